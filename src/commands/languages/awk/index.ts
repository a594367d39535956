import { Interrupt } from '../../../kernel/process/signals.js';
import { RegexError } from '../../../text/regex/index.js';
import { defineCommand } from '../../define.js';
import type { DefinedCommand } from '../../spec.js';
import { CommandError, UsageError } from '../../failure.js';
import { lastGiven, type ParsedArguments } from '../../options.js';
import type { ToolContext } from '../../tool-context.js';
import { codingOf, isByteLocale } from '../../text/lib/byte-locale.js';
import { versionText } from '../../versions.js';
import { AwkArray } from './array.js';
import { InPlace } from './in-place.js';
import { ProgramLoader } from './libraries.js';
import { Machine } from './machine.js';
import { assignFromArgument, MainInput } from './main-input.js';
import { runProgram } from './program.js';
import { Runtime } from './runtime.js';
import { Streams } from './streams.js';
import { Fatal, forgetMeasuredTexts, fromInput, toNumber } from './values.js';

const OPTIONS = {
  fieldSeparator: { short: 'F', value: 'FS', help: 'split fields at FS' },
  assign: { short: 'v', value: 'NAME=VALUE', multiple: true, help: 'set a variable before BEGIN' },
  file: { short: 'f', value: 'FILE', multiple: true, help: 'add the program in FILE' },
  source: { short: 'e', value: 'PROGRAM', multiple: true, help: 'add PROGRAM' },
  include: {
    short: 'i',
    value: 'LIBRARY',
    multiple: true,
    help: "add the program in LIBRARY; or with 'inplace', rewrite each file with its output",
  },
  load: { short: 'l', value: 'EXTENSION', multiple: true, help: 'make the functions of EXTENSION available' },
  dialect: {
    short: 'PcOsN',
    long: ['posix', 'traditional', 'optimize', 'no-optimize', 'use-lc-numeric'],
    help: "accepted; gawk's extensions stay available",
  },
  charactersAsBytes: { short: 'b', help: 'count and match bytes, as in the C locale' },
  csv: { short: 'k', help: 'read comma-separated values, with quoting' },
  reInterval: { short: 'r', help: 'accepted; {n,m} always works in patterns' },
  version: { short: 'V', help: 'show the version' },
} as const;

/** Says where a fault of the program happened, as gawk does. */
function located(error: unknown, { place, runtime }: Machine): unknown {
  if (!(error instanceof Fatal || error instanceof RegexError)) return error;
  const [file, line] = ['FILENAME', 'FNR'].map((name) => runtime.global(name).value);
  const record = toNumber(line) > 0 ? `(FILENAME=${runtime.text(file)} FNR=${runtime.text(line)}) ` : '';
  const problem = error instanceof RegexError ? `invalid regexp: ${error.message}` : error.message;
  return new CommandError(`${place ? `${place}: ` : ''}${runtime.outsideText(`${record}fatal: ${problem}`)}`);
}

async function awk(
  ctx: ToolContext,
  { options, operands, given }: ParsedArguments<typeof OPTIONS>,
): Promise<number | void> {
  if (options.version) return ctx.stdout.write(versionText(ctx.name));
  const loader = new ProgramLoader(ctx);
  for (const name of options.load) loader.load(name);
  for (const { name, value = '' } of given) {
    if (name === 'include') await loader.include(value);
    if (name === 'file') await loader.addFile(value);
    if (name === 'source') await loader.add({ name: 'cmd. line', text: value });
  }
  if (!lastGiven(given, 'file', 'source')) {
    const text = operands.shift();
    if (text === undefined) throw new UsageError('no program given', 1);
    await loader.add({ name: 'cmd. line', text });
  }

  const { program, editsInPlace } = loader;
  const runtime = new Runtime(ctx, options.csv, codingOf(options.charactersAsBytes || isByteLocale(ctx.env)));
  const streams = new Streams(runtime);
  const machine = new Machine(
    runtime,
    streams,
    new MainInput(runtime, streams, editsInPlace ? new InPlace(runtime, streams) : undefined),
  );
  runtime.set(
    'ARGV',
    new AwkArray([ctx.name, ...operands].map((word, index) => [index, fromInput(runtime.coding.fromText(word))])),
  );
  runtime.set('ARGC', operands.length + 1);
  try {
    for (const { name, value = '' } of given) {
      if (name === 'fieldSeparator') assignFromArgument(runtime, `FS=${value}`);
      if (name === 'assign' && !assignFromArgument(runtime, value)) {
        throw new UsageError(`\`${value}' argument to \`-v' not in \`var=value' form`, 1);
      }
    }
    const status = await runProgram(program, machine);
    await streams.closeAll();
    return status;
  } catch (error) {
    if (!(error instanceof Interrupt)) await streams.closeAll();
    throw located(error, machine);
  } finally {
    forgetMeasuredTexts();
  }
}

export function defineAwk(name: string): DefinedCommand {
  return defineCommand({
    name,
    summary: 'scan and process text with patterns and actions',
    usage: ['[OPTION]... PROGRAM [FILE | NAME=VALUE]...', '[OPTION]... -f FILE... [FILE | NAME=VALUE]...'],
    description: `The language is POSIX awk, with these parts of gawk: gensub, patsplit, match into an array, asort, asorti,
strftime, mktime, systime, strtonum, typeof, isarray, the bit functions, length of an array, arrays of arrays,
switch, nextfile, BEGINFILE, ENDFILE, |&, @f(), @/re/, @include, @namespace, RS as a pattern, RT, FPAT, FIELDWIDTHS,
IGNORECASE, ARGIND, ERRNO and PROCINFO["sorted_in"]. Programs and libraries are looked for along AWKPATH.
@load takes filefuncs (chdir, stat), ordchr (ord, chr), readfile and time (gettimeofday, sleep), before their use.

'for (k in a)' goes in the order of insertion, or upwards if every key is a whole number. rand() gives other
numbers than gawk's. There is no SYMTAB or arbitrary precision. Functions may nest 100 times as deep as limits.callDepth.`,
    options: OPTIONS,
    optionsAt: 'first',
    rewrite: (args) => (args[0] === '-W' && args.length > 1 ? [`--${args[1]}`, ...args.slice(2)] : args),
    failureStatus: 2,
    shortForms: { help: 'h' },
    refused: `-C --copyright -d --dump-variables -D --debug -E --exec -g --gen-pot -I --trace -L --lint -M --bignum -n
    --non-decimal-data -o --pretty-print -p --profile -S --sandbox -t --lint-old`,
    run: awk,
  });
}

export default defineAwk('awk');
