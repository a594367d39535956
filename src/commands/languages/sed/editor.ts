import { VFSError } from '../../../kernel/errors.js';
import { CHUNK_BYTES } from '../../../kernel/io/open-file.js';
import { LimitError } from '../../../kernel/limits.js';
import { recompose } from '../../../text/bytes.js';
import type { Regex } from '../../../text/regex/index.js';
import { Appender } from '../../../text/ropes.js';
import { CommandError } from '../../failure.js';
import { orFail, type ToolContext } from '../../tool-context.js';
import { occurrences } from '../../text/lib/count-byte.js';
import { convertInSteps, LONG_TEXT, runSteps } from '../../text/lib/steps.js';
import { type BlockEdit, gathersLines, planBlockEdit } from './blocks.js';
import { lister } from './escapes.js';
import { Ranges } from './ranges.js';
import { type Address, type Instruction, type Pattern, readsSpace, type Script, type Substitution } from './script.js';
import { type LineFormat, LineSink, LineSource } from './streams.js';

export interface EditorOptions extends LineFormat {
  readonly quiet: boolean;
  readonly lineLength: number;
  readonly posix: boolean;
}

/** Commands on a pattern space this long may be slow enough to read the clock after each. */
const SLOW_TEXT = 200;
/** A block times the commands of the script may come to this many characters, which take a few milliseconds. */
const MOST_AT_ONCE = 1 << 20;
/** A smaller block is not worth compiling the patterns again for. */
const SHORTEST_BLOCK = 1024;

/** Runs a script over input. It waits only when a stream or the scheduler asks it to. */
export class Editor {
  /** Set by `q` and `Q`. */
  exitStatus: number | undefined;
  readonly stdout: LineSink;
  readonly #ctx: ToolContext;
  readonly #script: Script;
  readonly #options: EditorOptions;
  readonly #sinks = new Map<string, LineSink>();
  readonly #lineFiles = new Map<string, LineSource>();
  readonly #appenders = { space: new Appender(), hold: new Appender() };
  /** These two are by instruction. */
  readonly #readsSpace: boolean[];
  readonly #gathers: boolean[];
  /** `null` once the script is known to need single lines. */
  #blockEdit: BlockEdit | null | undefined;
  #source!: LineSource;
  #sink: LineSink;
  #ranges!: Ranges;
  #space = '';
  #terminated = true;
  #hold = '';
  #holdTerminated = true;
  #lineNumber = 0;
  #replaced = false;
  #lastRegex: Pattern;
  #matchedAhead: { regex: Regex; matches: boolean } | undefined;
  /** Text, and files to copy, for the end of the cycle. */
  #appended: (string | { path: string })[] = [];

  constructor(ctx: ToolContext, script: Script, options: EditorOptions) {
    this.#ctx = ctx;
    this.#script = script;
    this.#options = options;
    this.#readsSpace = script.instructions.map(readsSpace);
    this.#gathers = script.instructions.map((_, index, all) => gathersLines(all, index, options.quiet));
    this.#sink = this.stdout = new LineSink(ctx.stdout, options);
    this.#sinks.set('/dev/stdout', this.stdout).set('/dev/stderr', new LineSink(ctx.stderr, options));
    for (const { name, text, substitution } of script.instructions) {
      const path = name === 'w' || name === 'W' ? text : substitution?.file;
      if (path === undefined || this.#sinks.has(path)) continue;
      const output = orFail(`couldn't open file ${path}`, () => ctx.openOutput(path), 4);
      this.#sinks.set(path, new LineSink(output, options));
    }
  }

  /** Edits one stream, in which lines count from 1. */
  async edit(source: LineSource, sink: LineSink): Promise<void> {
    const { instructions, costly } = this.#script;
    const ctx = this.#ctx;
    this.#begin(source, sink);
    for (let restart = false; restart || source.ready || (await this.#fill()); ) {
      if (this.#blockEdit !== null && this.#editBlock()) continue;
      if (!restart) this.#space = this.#readLine();
      restart = false;
      let print = !this.#options.quiet;
      cycle: for (let index = 0; index < instructions.length; ) {
        const pause =
          costly || (this.#space.length > SLOW_TEXT && this.#readsSpace[index]) ? ctx.checkpoint() : ctx.tick();
        if (pause) await pause;
        if (sink.pending.length > CHUNK_BYTES) await this.#flush();
        const instruction = instructions[index++];
        const { name, from, to } = instruction;
        if (from) {
          if (!source.ready && (from.kind === 'last' || to?.kind === 'last')) await this.#fill();
          if (this.#space.length > LONG_TEXT && this.#readsSpace[index - 1])
            await this.#matchAhead(to && this.#ranges.isOpen(index - 1) ? to : from);
          const applies = to ? this.#ranges.covers(index - 1, from, to, this.#lineNumber) : this.#matches(from);
          this.#matchedAhead = undefined;
          if (applies === instruction.negated) {
            if (name === '{') index = instruction.number as number;
            continue;
          }
        } else if (instruction.negated) {
          if (name === '{') index = instruction.number as number;
          continue;
        }
        switch (name) {
          case 's': {
            const waiting = this.#substitute(instruction.substitution as Substitution);
            if (waiting) await waiting;
            break;
          }
          case '{':
            break;
          case 'b':
            index = instruction.number as number;
            break;
          case 't':
          case 'T':
            if (this.#replaced === (name === 't')) index = instruction.number as number;
            this.#replaced = false;
            break;
          case 'c':
            if (!this.#ranges.isOpen(index - 1)) this.#insert(instruction.text);
            print = false;
            break cycle;
          case 'd':
            print = false;
            break cycle;
          case 'D': {
            const rest = this.#space.indexOf(this.#options.delimiter) + 1;
            this.#space = this.#space.slice(rest);
            restart = rest > 0;
            print = false;
            break cycle;
          }
          case 'n':
          case 'N':
            if (!source.ready && !(await this.#fill())) {
              if (name === 'N' && this.#options.posix) print = false;
              break cycle;
            }
            if (name === 'n' && print) sink.line(this.#space, this.#terminated);
            if (this.#appended.length > 0) await this.#writeAppended();
            if (this.#gathers[index - 1]) this.#gather('space');
            this.#space = name === 'n' ? this.#readLine() : this.#join('space', this.#space, this.#readLine());
            break;
          case 'q':
          case 'Q':
            this.exitStatus = instruction.number ?? 0;
            if (name === 'Q') return this.#flush();
            break cycle;
          case 'g':
          case 'G':
          case 'h':
          case 'H':
          case 'x':
            this.#exchange(name);
            if (this.#gathers[index - 1]) this.#gather('hold');
            break;
          default: {
            const waiting = this.#perform(instruction);
            if (waiting) await waiting;
          }
        }
      }
      if (print) sink.line(this.#space, this.#terminated);
      if (this.#appended.length > 0) await this.#writeAppended();
      if (this.exitStatus !== undefined) {
        sink.text('');
        break;
      }
    }
    await this.#flush();
  }

  #begin(source: LineSource, sink: LineSink): void {
    this.#source = source;
    this.#sink = sink;
    this.#lineNumber = 0;
    this.#hold = '';
    this.#ranges = new Ranges(this.#script.instructions, (address) => this.#matches(address));
    for (const file of this.#lineFiles.values()) file.close();
    this.#lineFiles.clear();
  }

  /** Edits all the lines at hand at once, if the script and they allow. */
  #editBlock(): boolean {
    const block = this.#source.untouchedBlock;
    if (block === undefined || block.length < SHORTEST_BLOCK) return false;
    if (block.length * this.#script.instructions.length > MOST_AT_ONCE) return false;
    const { delimiter, quiet } = this.#options;
    this.#blockEdit ??= (delimiter === '\n' && planBlockEdit(this.#script, quiet, this.#ctx.limits)) || null;
    const edited = this.#blockEdit?.(block);
    if (edited === undefined) return false;
    this.#source.dropBlock();
    if (edited !== '') this.#sink.text(edited);
    return true;
  }

  /** Adds the lines at hand to one of the spaces, all but the last, which may be that of the input. */
  #gather(target: 'space' | 'hold'): void {
    const lines = this.#source.takeAllButLast();
    if (lines === '') return;
    this.#lineNumber += occurrences(lines, this.#options.delimiter);
    if (target === 'space') this.#space = this.#join(target, this.#space, lines.slice(0, -1));
    else this.#hold = this.#join(target, this.#hold, lines.slice(0, -1));
  }

  #readLine(): string {
    const line = this.#source.take();
    this.#terminated = this.#source.terminated;
    this.#lineNumber++;
    this.#replaced = false;
    return line;
  }

  async #flush(): Promise<void> {
    if (this.#sink !== this.stdout) await this.#sink.flush();
    for (const sink of this.#sinks.values()) if (sink.pending !== '') await sink.flush();
  }

  async #fill(): Promise<boolean> {
    await this.#flush();
    return this.#source.fill();
  }

  #regex(pattern: Pattern): Regex {
    const regex = pattern ?? this.#lastRegex;
    if (!regex) throw new CommandError('no previous regular expression', 1);
    return (this.#lastRegex = regex);
  }

  /** Tries an address in steps, if it would be slow on a long pattern space. */
  async #matchAhead(address: Address): Promise<void> {
    const regex = address.kind === 'match' ? (address.pattern ?? this.#lastRegex) : undefined;
    if (!regex?.backtracks) return;
    this.#matchedAhead = { regex, matches: (await runSteps(this.#ctx, regex.execInSteps(this.#space))) !== null };
  }

  #matches(address: Address): boolean {
    const line = this.#lineNumber;
    if (address.kind === 'match') {
      const regex = this.#regex(address.pattern);
      return this.#matchedAhead?.regex === regex ? this.#matchedAhead.matches : regex.test(this.#space);
    }
    // Line 0 is only for `0r`, which acts before the first.
    if (address.kind === 'line') return line === (address.line || 1);
    if (address.kind === 'step') return line >= address.line && (line - address.line) % address.step === 0;
    return !this.#source.ready;
  }

  #join(target: 'space' | 'hold', first: string, second: string): string {
    const { limits } = this.#ctx;
    if (first.length + second.length >= limits.stringLength) throw new LimitError(limits, 'stringLength');
    return this.#appenders[target].append(first, this.#options.delimiter + second);
  }

  #append(item: string | { path: string }): void {
    const { limits } = this.#ctx;
    if (this.#appended.push(item) > limits.arrayLength) throw new LimitError(limits, 'arrayLength');
  }

  #insert(text: string): void {
    if (text !== '') this.#sink.line(text.slice(0, -1));
  }

  #writeTo(path: string, line: string, terminated: boolean): void {
    const sink = this.#sinks.get(path) as LineSink;
    sink.line(line, terminated);
    if (sink === this.#sink) return;
    this.stdout.release();
    sink.release();
  }

  #firstLine(): [line: string, terminated: boolean] {
    const end = this.#space.indexOf(this.#options.delimiter);
    return end < 0 ? [this.#space, this.#terminated] : [this.#space.slice(0, end), true];
  }

  /** The commands that leave the flow of control alone. */
  #perform({ name, text, number, translation, from, to }: Instruction): Promise<void> | void {
    const sink = this.#sink;
    switch (name) {
      case 'p':
        return sink.line(this.#space, this.#terminated);
      case 'P':
        return sink.line(...this.#firstLine());
      case 'w':
        return this.#writeTo(text, this.#space, this.#terminated);
      case 'W':
        return this.#writeTo(text, ...this.#firstLine());
      case 'a':
        return this.#append(text);
      case 'i':
        return this.#insert(text);
      case 'r':
        return from?.kind === 'line' && from.line === 0 && !to ? this.#copyFile(text) : this.#append({ path: text });
      case 'R':
        return this.#appendLineOf(text);
      case 'e':
        return text === '' ? this.#executeSpace() : this.#outputOf(text).then((output) => sink.text(output));
      case '=':
        return sink.line(`${this.#lineNumber}`);
      case 'F':
        return sink.line(this.#options.coding.fromText(this.#source.path));
      case 'l':
        return this.#convert(lister(number ?? this.#options.lineLength, this.#options), (shown) =>
          sink.line(`${shown}$`),
        );
      case 'y':
        return translation && this.#convert(translation.apply, (translated) => void (this.#space = translated));
      case 'z':
        this.#space = '';
    }
  }

  #convert(convert: (part: string) => string, use: (converted: string) => void): Promise<void> | void {
    if (this.#space.length <= LONG_TEXT) return use(convert(this.#space));
    return runSteps(this.#ctx, convertInSteps(this.#space, convert)).then(use);
  }

  #exchange(name: string): void {
    const space = this.#space;
    const terminated = this.#terminated;
    if (name !== 'h' && name !== 'H') {
      this.#space = name === 'G' ? this.#join('space', space, this.#hold) : this.#hold;
      this.#terminated = this.#holdTerminated;
    }
    if (name !== 'g' && name !== 'G') {
      this.#hold = name === 'H' ? this.#join('hold', this.#hold, space) : space;
      this.#holdTerminated = terminated;
    }
  }

  #substitute(substitution: Substitution): Promise<void> | void {
    const { pattern, replacement, occurrence, global } = substitution;
    const { limits } = this.#ctx;
    const regex = this.#regex(pattern);
    if (this.#space.length > LONG_TEXT) {
      const steps = replacement.applyInSteps(this.#space, regex, occurrence, global, limits);
      return runSteps(this.#ctx, steps).then((result) => this.#accept(substitution, result));
    }
    const result =
      global && occurrence === 1
        ? replacement.applyToAll(this.#space, regex, limits)
        : replacement.apply(this.#space, regex, occurrence, global, limits);
    return this.#accept(substitution, result);
  }

  #accept(substitution: Substitution, result: string | undefined): Promise<void> | void {
    if (result === undefined) return;
    this.#space = result;
    this.#replaced = true;
    if (substitution.execute) return this.#executeSpace().then(() => this.#announce(substitution));
    this.#announce(substitution);
  }

  #announce({ print, file }: Substitution): void {
    if (print) this.#sink.line(this.#space, this.#terminated);
    if (file !== undefined) this.#writeTo(file, this.#space, this.#terminated);
  }

  async #outputOf(command: string): Promise<string> {
    const { limits } = this.#ctx;
    let output = '';
    const onStdout = (text: string): void => {
      if ((output += text).length > limits.stringLength) throw new LimitError(limits, 'stringLength');
    };
    await this.#flush();
    await this.#ctx.exec(command, { onStdout });
    if (output.length > limits.stringLength) throw new LimitError(limits, 'stringLength');
    return this.#options.coding.fromText(output);
  }

  async #executeSpace(): Promise<void> {
    const output = await this.#outputOf(recompose(this.#options.coding.toText(this.#space)));
    this.#space = output.endsWith(this.#options.delimiter) ? output.slice(0, -1) : output;
  }

  async #appendLineOf(path: string): Promise<void> {
    let file = this.#lineFiles.get(path);
    if (!file)
      this.#lineFiles.set(path, (file = new LineSource(this.#ctx, [path], { ...this.#options, onError() {} })));
    if (await file.fill()) this.#append(file.take() + (file.terminated ? this.#options.delimiter : ''));
  }

  async #writeAppended(): Promise<void> {
    for (const item of this.#appended.splice(0)) {
      if (typeof item === 'string') this.#sink.text(item);
      else await this.#copyFile(item.path);
    }
  }

  /** A file that cannot be read counts as empty. */
  async #copyFile(path: string): Promise<void> {
    let input;
    this.#sink.text('');
    try {
      input = this.#ctx.openInput(path);
      for (let text; (text = await this.#options.coding.readBlock(input)); await this.#flush()) this.#sink.text(text);
    } catch (error) {
      if (!(error instanceof VFSError)) throw error;
    } finally {
      input?.close();
    }
  }
}
