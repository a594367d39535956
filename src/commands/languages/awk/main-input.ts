import { VFSError } from '../../../kernel/errors.js';
import { CommandError } from '../../failure.js';
import { fileOf } from '../../inputs.js';
import type { InPlace } from './in-place.js';
import { isReserved, unescapeString } from './lexer.js';
import { RecordReader } from './record-reader.js';
import type { Global, Runtime } from './runtime.js';
import type { Streams } from './streams.js';
import { Fatal, fromInput, scalar, toNumber, TypedRegex } from './values.js';

/** Carries out `name=value` from the command line. Says whether the word had that form. */
export function assignFromArgument(runtime: Runtime, word: string): boolean {
  const [, name, text] = /^(?:awk::)?((?:[A-Za-z_]\w*::)?[A-Za-z_]\w*)=(.*)$/s.exec(word) ?? [];
  if (name === undefined) return false;
  if (isReserved(name)) throw new Fatal(`cannot use awk builtin \`${name}' as variable name`);
  scalar(runtime.global(name).value);
  if (/^@\/.*\/$/s.test(text)) {
    runtime.set(name, new TypedRegex(runtime.coding.fromText(text.slice(2, -1))));
    return true;
  }
  const value = unescapeString(text, (message) => runtime.ctx.warn(`warning: ${message}`));
  runtime.set(name, fromInput(runtime.coding.fromText(value)));
  return true;
}

/** The records of the files in ARGV, or of stdin if it names none. */
export class MainInput {
  /** Runs the program's BEGINFILE or ENDFILE actions. */
  onFileEdge: (section: 'BEGINFILE' | 'ENDFILE') => Promise<void> = async () => {};
  readonly inPlace: InPlace | undefined;
  readonly #runtime: Runtime;
  readonly #streams: Streams;
  readonly #number: Global;
  readonly #numberInFile: Global;
  #reader: RecordReader | undefined;
  #close: (() => void) | undefined;
  #nextArgument = 1;
  #sawFile = false;
  #skipping = false;

  constructor(runtime: Runtime, streams: Streams, inPlace: InPlace | undefined) {
    this.inPlace = inPlace;
    this.#runtime = runtime;
    this.#streams = streams;
    this.#number = runtime.global('NR');
    this.#numberInFile = runtime.global('FNR');
  }

  skipFile(): void {
    this.#skipping = true;
  }

  /** The next record, if it is at hand. */
  ready(): string | undefined {
    return this.#skipping ? undefined : this.#counted(this.#reader?.ready());
  }

  /** The next record, or `undefined` after the last. */
  async next(): Promise<string | undefined> {
    while (this.#reader ?? (await this.#openNext())) {
      const reader = this.#reader as RecordReader;
      if (fileOf(reader.input).position === undefined) await this.#streams.flush();
      const record = this.#skipping ? undefined : await reader.next();
      if (record !== undefined) return this.#counted(record);
      this.#close?.();
      this.#reader = this.#close = undefined;
      await this.inPlace?.end();
      await this.onFileEdge('ENDFILE');
    }
    return undefined;
  }

  #counted(record: string | undefined): string | undefined {
    if (record !== undefined) {
      this.#number.value = toNumber(this.#number.value) + 1;
      this.#numberInFile.value = toNumber(this.#numberInFile.value) + 1;
    }
    return record;
  }

  async #openNext(): Promise<boolean> {
    const runtime = this.#runtime;
    while (this.#nextArgument < toNumber(runtime.global('ARGC').value)) {
      const index = this.#nextArgument++;
      const word = runtime.outsideText(runtime.table('ARGV').get(index));
      await runtime.ctx.tick();
      if (word === '' || assignFromArgument(runtime, word)) continue;
      runtime.set('ARGIND', index);
      if (await this.#open(word)) return true;
    }
    return !this.#sawFile && this.#open('-');
  }

  async #open(path: string): Promise<boolean> {
    const runtime = this.#runtime;
    const { ctx } = runtime;
    let failure = ctx.vfs.tryStat(path)?.type === 'directory' && path !== '-' ? new VFSError('EISDIR') : undefined;
    try {
      const input = path === '-' || failure ? undefined : ctx.openInput(path);
      this.#close = input && (() => input.close());
      if (!failure) this.#reader = input ? new RecordReader(runtime, input) : this.#streams.stdin;
    } catch (error) {
      if (!(error instanceof VFSError)) throw error;
      failure = error;
    }
    this.#sawFile = true;
    this.#skipping = false;
    runtime.set('FILENAME', runtime.coding.fromText(path));
    runtime.set('FNR', 0);
    runtime.set('ERRNO', failure?.description ?? '');
    if (!failure && path !== '-') await this.inPlace?.begin(path);
    await this.onFileEdge('BEGINFILE');
    if (!failure || this.#skipping) return !failure;
    if (failure.code !== 'EISDIR') {
      throw new CommandError(`fatal: cannot open file \`${path}' for reading: ${failure.description}`);
    }
    ctx.warn(`warning: command line argument \`${path}' is a directory: skipped`);
    return false;
  }
}
