import { untilLoaded } from '../../../kernel/vfs/loading.js';
import { MemoryMeter } from '../lib/memory-meter.js';
import { defineCommand } from '../../define.js';
import { CommandError, UsageError } from '../../failure.js';
import { lastGiven } from '../../options.js';
import { orFail } from '../../tool-context.js';
import { isOperand, joinArguments, readVariables } from './arguments.js';
import { Halt, Raised } from './engine/errors.js';
import { CALL_DEPTH_FACTOR, type Emit, type Filter, Machine } from './engine/machine.js';
import { Inputs } from './inputs.js';
import { JsonSyntaxError } from './json/reader.js';
import { isTruthy, type Value } from './json/values.js';
import { Linker } from './modules.js';
import { colorsFrom, Printer } from './printer.js';
import { CompileError } from './syntax/tree.js';

const [USAGE_FAILURE, COMPILE_FAILURE, NO_OUTPUT, RUN_FAILURE] = [2, 3, 4, 5];

// Comparing and merging recurse on the host's stack, which only absurd nesting can exhaust.
const isStackOverflow = (error: unknown): boolean =>
  error instanceof Error && /call stack|too much recursion/i.test(error.message);

function compile(linker: Linker, text: string): Filter {
  try {
    return linker.compile(text);
  } catch (error) {
    if (!(error instanceof CompileError || error instanceof JsonSyntaxError) && !isStackOverflow(error)) throw error;
    const problem = isStackOverflow(error) ? 'the program is nested too deeply' : (error as Error).message;
    throw new CommandError(`error: ${problem}\njq: 1 compile error`, COMPILE_FAILURE);
  }
}

/** Runs the filter on each input. As in jq, the status is that of the last. */
async function runAll(machine: Machine, filter: Filter, next: Machine['host']['next'], emit: Emit): Promise<number> {
  const { host } = machine;
  let status = 0;
  for (let input; (input = next()) !== undefined; ) {
    if (input instanceof Promise) {
      await input;
      continue;
    }
    try {
      status = 0;
      machine.start(filter, input, emit);
      for (let pause; (pause = machine.proceed()); ) await pause;
    } catch (error) {
      if (!(error instanceof Raised) && !isStackOverflow(error)) throw error;
      const value = error instanceof Raised ? error.value : 'a value is nested too deeply';
      const place = host.filename === null ? '<unknown>' : `${host.filename}:${host.lineNumber}`;
      host.printError(
        `jq: error (at ${place})${typeof value === 'string' ? '' : ' (not a string)'}: ${machine.toText(value)}\n`,
      );
      status = RUN_FAILURE;
    }
  }
  return status;
}

function indentation(style: string | undefined, width: string): string | undefined {
  if (!/^(-1|[0-7])$/.test(width)) throw new UsageError('--indent takes a number between -1 and 7');
  if (style === 'compactOutput') return undefined;
  return style === 'tab' || width === '-1' ? '\t' : ' '.repeat(Number(width));
}

export default defineCommand({
  name: 'jq',
  summary: 'query and transform JSON',
  usage: [
    '[OPTION]... FILTER [FILE]...',
    '[OPTION]... FILTER --args [STRING]...',
    '[OPTION]... FILTER --jsonargs [JSON]...',
  ],
  description: `FILTER is in the language of jq 1.8. Regular expressions have Perl's syntax, and there is no l flag.
Calls may nest ${CALL_DEPTH_FACTOR} times as deep as limits.callDepth, and tail calls without limit.
The exit status is 2 for bad usage, 3 for a bad FILTER and 5 for an error while running it.`,
  failureStatus: USAGE_FAILURE,
  options: {
    nullInput: { short: 'n', help: 'run once, with null as the input' },
    rawInput: { short: 'R', help: 'read each line as a string' },
    slurp: { short: 's', help: 'read all inputs into one array, or with -R one string' },
    stream: { help: 'read [path, leaf] events rather than whole values' },
    streamErrors: { help: 'as --stream, with a syntax error as a last event' },
    seq: { help: 'read and write values that start with a record separator' },
    compactOutput: { short: 'c', help: 'print each result on one line' },
    rawOutput: { short: 'r', help: 'print strings without quotes or escapes' },
    rawOutput0: { help: 'as -r, with NUL after each result' },
    joinOutput: { short: 'j', help: 'as -r, with nothing after each result' },
    asciiOutput: { short: 'a', help: 'escape all characters outside ASCII' },
    sortKeys: { short: 'S', help: 'print keys in order' },
    colorOutput: { short: 'C', help: 'use colour, even if not on a terminal' },
    monochromeOutput: { short: 'M', help: 'do not use colour' },
    tab: { help: 'indent with tabs' },
    indent: { value: 'N', default: '2', help: 'indent with N spaces' },
    unbuffered: { help: 'write each result at once' },
    binary: { short: 'b', help: 'has no effect' },
    fromFile: { short: 'f', help: 'FILTER names a file that holds the filter' },
    libraryPath: { short: 'L', value: 'DIR', multiple: true, help: 'look for modules in DIR' },
    arg: { value: 'NAME VALUE', help: 'set $NAME to a string' },
    argjson: { value: 'NAME JSON', help: 'set $NAME to a JSON value' },
    slurpfile: { value: 'NAME FILE', help: 'set $NAME to an array of the values in FILE' },
    rawfile: { value: 'NAME FILE', help: 'set $NAME to the text of FILE' },
    args: { value: 'STRING...', help: 'put the operands that follow in $ARGS.positional' },
    jsonargs: { value: 'JSON...', help: 'as --args, for JSON values' },
    exitStatus: { short: 'e', help: 'exit with 1 if the last result is false or null, or 4 if there is none' },
    help: { short: 'h', help: 'show this help' },
    version: { short: 'V', help: 'show the version of the language' },
  },
  isOperand,
  rewrite: joinArguments,
  async run(ctx, { options, operands, given }) {
    if (options.version) return ctx.stdout.write('jq-1.8.2 (defersh)\n');
    if (operands.length === 0 && (options.fromFile || (ctx.stdin.isTTY && ctx.stdout.isTTY)))
      throw new UsageError('missing filter');
    const [source = '.', ...paths] = operands;
    const text = options.fromFile
      ? await orFail(`Could not open ${source}`, () => ctx.openInput(source)).readAll()
      : source;
    const colored = !options.monochromeOutput && (options.colorOutput || (ctx.stdout.isTTY && !ctx.env.NO_COLOR));
    const printer = new Printer(ctx, {
      indent: indentation(lastGiven(given, 'compactOutput', 'tab', 'indent'), options.indent),
      sortKeys: options.sortKeys,
      ascii: options.asciiOutput,
      colors: colored ? colorsFrom(ctx) : undefined,
      raw: options.rawOutput || options.rawOutput0 || options.joinOutput,
      before: options.seq ? '\x1e' : '',
      after: options.rawOutput0 ? '\0' : options.joinOutput ? '' : '\n',
      eager: options.unbuffered || ctx.stdout.isTTY,
    });
    const variables = await readVariables(ctx, given);
    const [linker, filter] = await untilLoaded(ctx.process, () => {
      const attempt = new Linker(ctx, options.libraryPath, variables);
      return [attempt, compile(attempt, text)] as const;
    });
    const meter = new MemoryMeter(ctx);
    const inputs = new Inputs(ctx, meter, paths, options, () => printer.flush());
    const machine = new Machine(
      ctx,
      {
        get filename() {
          return inputs.filename;
        },
        get lineNumber() {
          return inputs.lineNumber;
        },
        next: () => inputs.next(),
        printError: (message) => printer.printError(message),
        describeModule: (name) => linker.describe(name),
        searchList: linker.searchList,
      },
      meter,
    );

    let verdict = NO_OUTPUT;
    const emit: Emit = (value) => {
      verdict = Number(!isTruthy(value));
      const pause = printer.print(value);
      if (pause) machine.wait(pause);
    };
    const nullInput: Value[] = [null];
    try {
      const status = await runAll(machine, filter, () => (options.nullInput ? nullInput.pop() : inputs.next()), emit);
      return inputs.failed ? USAGE_FAILURE : status || (options.exitStatus ? verdict : 0);
    } catch (error) {
      if (error instanceof Halt) return error.status;
      throw error instanceof JsonSyntaxError ? new CommandError(`parse error: ${error.message}`, RUN_FAILURE) : error;
    } finally {
      await printer.flush();
    }
  },
});
