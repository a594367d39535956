import { startTimer } from '../../../kernel/process/scheduler.js';
import { SIGINT } from '../../../kernel/process/signals.js';
import { compileRegex, type Regex, RegexError } from '../../../text/regex/index.js';
import type { ToolContext } from '../../tool-context.js';
import { BOLD, columnOf, fit, inverse, PLAIN } from '../lib/cells.js';
import { type Frame, FullScreen } from '../lib/full-screen.js';
import { keyMap } from '../lib/keys.js';
import { ask } from '../lib/prompt.js';
import type { Source } from './source.js';
import { searchable, Viewport } from './viewport.js';

export interface PagerSettings {
  lineNumbers?: boolean;
  chop?: boolean;
  /** `smart` minds case only if the pattern has a capital. */
  ignoreCase?: 'smart' | 'always';
  tabSize?: number;
  quitIfOneScreen?: boolean;
  /** On reaching the end, or on trying to go past it. */
  quitAt?: 'end' | 'beyond';
  quitOnInterrupt?: boolean;
  /** The last page stays on the terminal. */
  leavesPage?: boolean;
  prompt?: 'long' | 'more';
  /** What follows the `+` of an argument such as `+G`. */
  firstCommand?: string;
}

export const PAGER_KEYS = `j, down, Enter   a line down         k, up       a line up
Space, f, PgDn   a screen down       b, PgUp     a screen up
d                half a screen down  u           half a screen up
g, Home          the start           G, End      the end
NUMBER g         that line           NUMBER %    that far in
left, right      scroll sideways     F           follow the end until a key
/PATTERN         search down         ?PATTERN    search up
n                search again        N           search the other way
Esc u            hide the matches    =           show the position
:n               the next file       :p          the previous file
-N, -S, -i       switch that option  Ctrl-C      stop reading or searching
h                list the keys       q           quit`;

// How long a pipe may be silent before a key that is waiting ends the wait, and how often a followed file is read.
const PATIENCE_MS = 200;

export class Pager {
  readonly #ctx: ToolContext;
  readonly #settings: PagerSettings;
  readonly #screen: FullScreen;
  readonly #documents: { source: Source; viewport: Viewport }[];
  readonly #patterns: string[] = [];
  #current = 0;
  #shift = 0;
  #search: { pattern: string; direction: number } | undefined;
  #highlight: Regex | undefined;
  #message: string | undefined;
  #count = '';
  #isFresh = true;
  #isFilling = false;
  #interrupted = false;
  #done = false;

  constructor(ctx: ToolContext, sources: Source[], settings: PagerSettings) {
    this.#ctx = ctx;
    this.#settings = settings;
    this.#screen = new FullScreen(ctx, () => this.#frame());
    this.#documents = sources.map((source) => ({
      source,
      viewport: new Viewport(source.lines, () => ({
        columns: this.#screen.columns,
        height: this.#height,
        lineNumbers: !!settings.lineNumbers,
        chop: !!settings.chop,
        shift: this.#shift,
        tabSize: settings.tabSize ?? 8,
        highlight: this.#highlight,
      })),
    }));
  }

  get #source(): Source {
    return this.#documents[this.#current].source;
  }

  get #viewport(): Viewport {
    return this.#documents[this.#current].viewport;
  }

  get #height(): number {
    return Math.max(1, this.#screen.rows - 1);
  }

  get #showsEnd(): boolean {
    return this.#source.ended && this.#viewport.page().atEnd;
  }

  async run(): Promise<void> {
    const { quitIfOneScreen, quitOnInterrupt, leavesPage, firstCommand } = this.#settings;
    if (quitIfOneScreen && this.#documents.length === 1) {
      while (!this.#source.ended && this.#viewport.page().atEnd) await this.#source.readMore();
      if (this.#showsEnd) return this.#leavePage();
    }
    if (!quitOnInterrupt)
      this.#screen.onSignal(SIGINT, () => {
        this.#interrupted = true;
        this.#screen.redraw();
      });
    this.#screen.refresh();
    await this.#reach(1);
    if (firstCommand) await this.#runFirst(firstCommand);
    while (!this.#done) await this.#obey(await this.#screen.readCommand());
    if (leavesPage) this.#leavePage();
  }

  #leavePage(): void {
    this.#screen.close();
    for (const row of this.#viewport.page().rows) this.#ctx.stdout.write(`${row}\n`);
  }

  #runFirst(command: string): unknown {
    if (/^[/?]/.test(command)) return this.#startSearch(command.slice(1), command[0] === '/' ? 1 : -1);
    return command === 'F' ? this.#follow() : this.#goTo(parseInt(command) || (command === 'G' ? Infinity : 1));
  }

  readonly #actions = keyMap<(count: number | undefined) => unknown>({
    'j e down enter ^E ^N': (count) => this.#scroll(count ?? 1),
    'k y up ^Y ^P ^K': (count) => this.#scroll(-(count ?? 1)),
    'space f z pagedown ^F ^V': (count) => this.#scroll(count ?? this.#height),
    'b w pageup ^B M-v': (count) => this.#scroll(-(count ?? this.#height)),
    'd ^D': (count) => this.#scroll(count ?? this.#screen.rows >> 1),
    'u ^U': (count) => this.#scroll(-(count ?? this.#screen.rows >> 1)),
    'g < home M-<': (count) => this.#goTo(count ?? 1),
    'G > end M->': (count) => this.#goTo(count ?? Infinity),
    'p %': async (count = 0) => {
      await this.#reach(Infinity);
      this.#viewport.showLine(Math.floor((this.#source.lines.length * count) / 100));
    },
    right: (count) => (this.#shift += count ?? this.#screen.columns >> 1),
    left: (count) => (this.#shift = Math.max(0, this.#shift - (count ?? this.#screen.columns >> 1))),
    F: () => this.#follow(),
    '/': () => this.#askSearch('/', 1),
    '?': () => this.#askSearch('?', -1),
    n: () => this.#searchAgain(1),
    N: () => this.#searchAgain(-1),
    'M-u': () => (this.#highlight = undefined),
    '= ^G': () => (this.#message = this.#position()),
    'r R ^R': () => this.#screen.redraw(),
    'h H': () => this.#screen.showText(PAGER_KEYS),
    '-': async () => this.#switchOption(await this.#secondKey('-')),
    ':': async () => {
      const key = await this.#secondKey(':');
      if (key === 'n' || key === 'p') this.#switchFile(key === 'n' ? 1 : -1);
      this.#done = key === 'q';
    },
    Z: async () => (this.#done = (await this.#secondKey('Z')) === 'Z'),
    'q Q M-q': () => (this.#done = true),
  });

  async #obey(key: string): Promise<void> {
    this.#message = undefined;
    this.#interrupted = this.#isFresh = false;
    if (/^\d$/.test(key)) return void (this.#count += key);
    const count = this.#count === '' ? undefined : Number(this.#count);
    this.#count = '';
    await this.#actions.get(key)?.(count);
  }

  async #secondKey(first: string): Promise<string> {
    this.#count = first;
    const key = await this.#screen.readKey();
    this.#count = '';
    return key;
  }

  #switchOption(letter: string): void {
    const settings = this.#settings;
    if (letter === 'N') settings.lineNumbers = !settings.lineNumbers;
    else if (letter === 'S') settings.chop = !settings.chop;
    else if (letter === 'i' || letter === 'I') {
      settings.ignoreCase = settings.ignoreCase ? undefined : letter === 'i' ? 'smart' : 'always';
      this.#message = settings.ignoreCase ? 'Searches ignore case' : 'Searches mind case';
    } else this.#message = 'Only -N, -S, -i and -I can be switched';
  }

  #switchFile(step: number): void {
    if (!this.#documents[this.#current + step]) this.#message = `No ${step > 0 ? 'next' : 'previous'} file`;
    else [this.#current, this.#isFresh] = [this.#current + step, true];
  }

  /** Reads until there are `count` lines. Ctrl-C ends the wait, and so does any key once the input has stalled. */
  async #reach(count: number, onData?: () => void): Promise<void> {
    const source = this.#source;
    while (source.lines.length < count && !source.ended && !this.#interrupted) {
      let cancel = (): void => {};
      const stall = new Promise<'stalled'>((resolve) => (cancel = startTimer(PATIENCE_MS, () => resolve('stalled'))));
      const outcome = await this.#ctx.process.waitFor(Promise.race([source.readMore(), stall])).finally(cancel);
      if (outcome === 'stalled' && this.#screen.hasKey) return;
      onData?.();
    }
  }

  async #scroll(count: number): Promise<void> {
    const { quitAt } = this.#settings;
    const wasAtEnd = this.#showsEnd;
    await this.#reach(this.#viewport.top.line + count + this.#height + 1);
    this.#viewport.scroll(count);
    if (count <= 0 || !quitAt || !this.#showsEnd) return;
    if (this.#current === this.#documents.length - 1) this.#done = wasAtEnd || quitAt === 'end';
    else if (wasAtEnd) this.#switchFile(1);
  }

  async #goTo(lineNumber: number): Promise<void> {
    await this.#reach(lineNumber);
    this.#viewport.showLine(lineNumber - 1);
  }

  async #follow(): Promise<void> {
    const show = (): void => {
      this.#viewport.showEnd();
      this.#screen.refresh();
      this.#interrupted ||= this.#screen.hasKey;
    };
    this.#message = 'Waiting for data... (any key stops)';
    while (!this.#interrupted) {
      await this.#reach(Infinity, show);
      show();
      await this.#ctx.sleep(PATIENCE_MS);
      if (this.#source.ended) await this.#source.readMore();
    }
    this.#message = undefined;
  }

  async #askSearch(label: string, direction: number): Promise<void> {
    const pattern = await ask(this.#screen, { label: () => label, row: -1, backsOut: true, history: this.#patterns });
    this.#interrupted = false;
    if (pattern === '' && this.#search) this.#search.direction = direction;
    if (pattern !== undefined) await (pattern === '' ? this.#searchAgain(1) : this.#startSearch(pattern, direction));
  }

  #startSearch(pattern: string, direction: number): Promise<void> {
    this.#search = { pattern, direction };
    return this.#find(pattern, direction > 0 ? this.#viewport.top.line : this.#viewport.page().lastLine, direction);
  }

  async #searchAgain(sense: number): Promise<void> {
    if (!this.#search) return void (this.#message = 'No previous regular expression');
    const direction = this.#search.direction * sense;
    await this.#find(this.#search.pattern, this.#viewport.top.line + direction, direction);
  }

  async #find(pattern: string, from: number, direction: number): Promise<void> {
    const { lines } = this.#source;
    const casing = this.#settings.ignoreCase;
    try {
      const ignoreCase = casing === 'always' || (casing === 'smart' && pattern === pattern.toLowerCase());
      const regex = (this.#highlight = compileRegex(pattern, { syntax: 'extended', ignoreCase, lenient: true }));
      for (let line = from; line >= 0 && !this.#interrupted; line += direction) {
        // One more than is needed, since the last line may be only the start of one.
        const pause = line + 2 > lines.length ? this.#reach(line + 2) : this.#ctx.checkpoint();
        if (pause) await pause;
        if (line >= lines.length) break;
        if (regex.test(searchable(lines[line]))) return this.#viewport.showLine(line);
      }
      this.#message = this.#interrupted ? 'Search interrupted' : 'Pattern not found';
    } catch (error) {
      if (!(error instanceof RegexError)) throw error;
      this.#message = error.message;
    }
  }

  #percent(): string | undefined {
    const { lineCount } = this.#source;
    return lineCount ? `${Math.floor(((this.#viewport.page().lastLine + 1) * 100) / lineCount)}%` : undefined;
  }

  #title(): string | undefined {
    const { length } = this.#documents;
    return length > 1 ? `${this.#source.name ?? '-'} (file ${this.#current + 1} of ${length})` : this.#source.name;
  }

  #position(): string {
    const { ended, lines } = this.#source;
    const range = `${this.#viewport.top.line + 1}-${this.#viewport.page().lastLine + 1}`;
    const progress = this.#showsEnd ? '(END)' : this.#percent();
    return [this.#title(), `lines ${range}${ended ? `/${lines.length}` : ''}`, progress].filter(Boolean).join(' ');
  }

  #status(): string {
    if (this.#showsEnd && this.#source.failure) return `The rest cannot be read: ${this.#source.failure}`;
    if (this.#settings.prompt === 'long') return this.#position();
    if (this.#settings.prompt === 'more') return `--More--${this.#percent() ? `(${this.#percent()})` : ''}`;
    const next = this.#documents[this.#current + 1]?.source;
    const end = this.#showsEnd && (next ? `(END) - Next: ${next.name ?? '-'}` : '(END)');
    return [this.#isFresh && this.#title(), end].filter(Boolean).join(' ');
  }

  #frame(): Frame {
    const { rows, atEnd } = this.#viewport.page();
    const source = this.#source;
    if (atEnd && !source.ended) this.#fill(source);
    while (rows.length < this.#height) rows.push(source.ended ? `${BOLD}~${PLAIN}` : '');
    const notice = this.#count ? '' : fit(this.#message ?? this.#status(), this.#screen.columns - 1);
    const prompt = notice || fit(/^\D/.test(this.#count) ? this.#count : `:${this.#count}`, this.#screen.columns - 1);
    return {
      rows: [...rows, notice ? inverse(notice) : prompt],
      cursor: { row: rows.length, column: columnOf(prompt, prompt.length) },
    };
  }

  /** Shows more of a screen that is not full as it comes. An abort reaches the command by its own wait. */
  #fill(source: Source): void {
    if (this.#isFilling) return;
    this.#isFilling = true;
    const show = (): void => {
      this.#isFilling = false;
      this.#screen.refresh();
    };
    source.readMore().then(show, () => {});
  }
}
