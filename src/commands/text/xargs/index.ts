import type { Input } from '../../../kernel/io/input.js';
import { byteLength, StreamDecoder } from '../../../text/bytes.js';
import { expandEscapes } from '../../../text/escapes.js';
import { defineCommand } from '../../define.js';
import { CommandError, UsageError } from '../../failure.js';
import { orFail } from '../../tool-context.js';
import { type Item, splitAt, type Splitter, splitWords } from './items.js';
import { Launcher } from './launcher.js';

const DEFAULT_LINE_BYTES = 128 * 1024;
// With -P0, leaves most of limits.processes to what the commands themselves start.
const SHARE_OF_PROCESSES = 8;

interface Batching {
  command: string[];
  placeholder: string | undefined;
  maxArgs: number;
  maxLines: number;
  maxBytes: number;
  /** Fail rather than run fewer arguments than were asked for. */
  strict: boolean;
}

const sizeOf = (words: string[]): number => words.reduce((size, word) => size + byteLength(word) + 1, 0);

/** Gathers items into command lines. */
class Batcher {
  readonly #batching: Batching;
  readonly #baseSize: number;
  #args: string[] = [];
  #size = 0;
  #lines = 0;

  constructor(batching: Batching) {
    this.#batching = batching;
    this.#baseSize = sizeOf(batching.command);
    if (this.#baseSize > batching.maxBytes)
      throw new CommandError('cannot fit single argument within argument list size limit');
  }

  /** Gives the command lines that the item completes. */
  *add({ text, endsLine }: Item): Generator<string[]> {
    const { command, placeholder, maxArgs, maxLines, maxBytes, strict } = this.#batching;
    if (placeholder !== undefined) {
      const argv = command.map((word, index) => (index === 0 ? word : word.split(placeholder).join(text)));
      if (sizeOf(argv) > maxBytes) throw new CommandError('argument list too long');
      yield argv;
      return;
    }
    const size = byteLength(text) + 1;
    if (this.#baseSize + size > maxBytes) throw new CommandError('argument line too long');
    if (this.#baseSize + this.#size + size > maxBytes) {
      const full = this.take() as string[];
      if (strict) throw new CommandError('argument list too long');
      yield full;
    }
    this.#args.push(text);
    this.#size += size;
    if (endsLine) this.#lines++;
    if (this.#args.length >= maxArgs || this.#lines >= maxLines) yield this.take() as string[];
  }

  take(): string[] | undefined {
    const argv = this.#args.length > 0 ? this.#batching.command.concat(this.#args) : undefined;
    this.#args = [];
    this.#size = this.#lines = 0;
    return argv;
  }
}

async function* commandLines(
  input: Input,
  split: Splitter,
  batcher: Batcher,
  endMark?: string,
): AsyncGenerator<string[]> {
  const decoder = new StreamDecoder();
  async function* texts(): AsyncGenerator<string> {
    for (let chunk; (chunk = await input.readBytes()); ) yield* [decoder.push(chunk)].filter(Boolean);
    yield* [decoder.flush()].filter(Boolean);
    yield '';
  }
  try {
    for await (const text of texts()) {
      for (const item of split(text)) {
        if (item.text === endMark) return;
        for (const argv of batcher.add(item)) yield argv;
      }
    }
  } catch (error) {
    // What was read before the bad input still runs.
    const rest = error instanceof CommandError && batcher.take();
    if (rest) yield rest;
    throw error;
  }
}

function parseLimit(text: string | undefined, letter: string, min: number): number | undefined {
  if (text === undefined) return undefined;
  if (!/^[+-]?\d+$/.test(text)) throw new UsageError(`invalid number "${text}" for -${letter} option`);
  if (Number(text) < min) throw new UsageError(`value ${text} for -${letter} option should be >= ${min}`);
  return Number(text);
}

function parseDelimiter(text: string): string {
  const delimiter = text.length > 1 ? expandEscapes(text, 'format').text : text;
  if (byteLength(delimiter) === 1) return delimiter;
  throw new CommandError(
    `Invalid input delimiter specification ${text}: the delimiter must be either a single character or an escape sequence starting with \\.`,
  );
}

const MODES: Record<string, 'replace' | 'lines' | 'args' | undefined> = {
  replace: 'replace',
  replaceWith: 'replace',
  lines: 'lines',
  maxLines: 'lines',
  maxArgs: 'args',
};

/** Of -I, -L and -n the last one counts, except that `-n1` adds nothing to -I. */
function chooseMode(given: { name: string; value?: string }[]): { mode?: string; value?: string } {
  let chosen: { mode?: string; value?: string } = {};
  for (const { name, value } of given) {
    const mode = MODES[name];
    if (mode && !(chosen.mode === 'replace' && mode === 'args' && value === '1')) chosen = { mode, value };
  }
  return chosen;
}

export default defineCommand({
  name: 'xargs',
  summary: 'run a command with arguments read from the input',
  usage: '[OPTION]... [COMMAND [ARGUMENT]...]',
  description: `COMMAND is echo unless given. The exit status is 123 if a command failed, 124 if one exited with 255,
125 if one was killed, 126 if it could not be run and 127 if it was not found.`,
  optionsAt: 'first',
  options: {
    null: { short: '0', help: 'items end with NUL, and quotes are not special' },
    argFile: { short: 'a', value: 'FILE', help: 'read the items from FILE' },
    delimiter: { short: 'd', value: 'CHAR', help: 'items end with CHAR, and quotes are not special' },
    endMark: { short: 'E', long: false, value: 'WORD', help: 'stop at an item that is WORD' },
    eof: { short: 'e', value: 'WORD', implied: '', help: 'the same as -E' },
    replaceWith: { short: 'I', long: false, value: 'MARK', help: 'run once for each line, with it in place of MARK' },
    replace: { short: 'i', value: 'MARK', implied: '{}', help: 'the same as -I, with {} by default' },
    lines: { short: 'L', long: false, value: 'N', help: 'use at most N lines for each command' },
    maxLines: { short: 'l', value: 'N', implied: '1', help: 'the same as -L, with 1 by default' },
    maxArgs: { short: 'n', value: 'N', help: 'use at most N items for each command' },
    openTty: { short: 'o', help: 'let the commands read the terminal' },
    maxProcs: { short: 'P', value: 'N', help: 'run up to N commands at once; 0 for many' },
    interactive: { short: 'p', help: 'ask before each command' },
    processSlotVar: { value: 'NAME', help: "put each command's slot number in the variable NAME" },
    noRunIfEmpty: { short: 'r', help: 'run nothing if there are no items' },
    maxChars: { short: 's', value: 'N', help: 'keep each command line within N bytes' },
    verbose: { short: 't', help: 'print each command on stderr first' },
    exit: { short: 'x', help: 'fail if the items asked for do not fit one command line' },
  },
  refused: '--show-limits',
  async run(ctx, { options, operands, given }) {
    const { mode, value } = chooseMode(given);
    const command = operands.length > 0 ? operands : ['echo'];
    const maxBytes = Math.min(parseLimit(options.maxChars, 's', 1) ?? DEFAULT_LINE_BYTES, ctx.limits.stringLength);
    const batcher = new Batcher({
      command,
      placeholder: mode === 'replace' ? value : undefined,
      maxArgs: (mode === 'args' && parseLimit(value, 'n', 1)) || Infinity,
      maxLines: (mode === 'lines' && parseLimit(value, 'L', 1)) || Infinity,
      maxBytes,
      strict: mode === 'lines' || (options.exit && mode === 'args'),
    });
    const delimiter =
      options.delimiter === undefined ? (options.null ? '\0' : undefined) : parseDelimiter(options.delimiter);
    const split = delimiter === undefined ? splitWords(mode === 'replace', maxBytes) : splitAt(delimiter, maxBytes);
    const endMark = (delimiter === undefined && (options.endMark ?? options.eof)) || undefined;
    const { argFile = '-' } = options;
    const input = orFail(`Cannot open input file ‘${argFile}’`, () => ctx.openInput(argFile));
    const launcher = new Launcher(ctx, {
      slots: (parseLimit(options.maxProcs, 'P', 0) ?? 1) || ctx.limits.processes / SHARE_OF_PROCESSES,
      slotVariable: options.processSlotVar,
      verbose: options.verbose,
      interactive: options.interactive,
      input: options.openTty ? 'terminal' : argFile === '-' ? 'none' : 'shared',
    });
    let owesRun = !options.noRunIfEmpty && mode !== 'replace';
    try {
      for await (const argv of commandLines(input, split, batcher, endMark)) {
        owesRun = false;
        await launcher.launch(argv);
      }
      const rest = batcher.take();
      if (rest ?? owesRun) await launcher.launch(rest ?? command);
    } finally {
      await launcher.finish();
    }
    return launcher.status;
  },
});
