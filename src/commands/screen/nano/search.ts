import { compileRegex, type Match, nextCharacter, type Regex } from '../../../text/regex/index.js';
import type { ToolContext } from '../../tool-context.js';
import type { TextBuffer } from './buffer.js';
import type { Dialogs } from './dialogs.js';

/** Finding and replacing. A pattern is plain text in any case, until its switches say otherwise. */
export class Search {
  /** The match to highlight. */
  found: [from: number, to: number] | undefined;
  readonly #ctx: ToolContext;
  readonly #buffer: TextBuffer;
  readonly #dialogs: Dialogs;
  readonly #patterns: string[] = [];
  #mindsCase = false;
  #isRegex = false;

  constructor(ctx: ToolContext, buffer: TextBuffer, dialogs: Dialogs) {
    this.#ctx = ctx;
    this.#buffer = buffer;
    this.#dialogs = dialogs;
  }

  async start(direction: number): Promise<void> {
    if (await this.#askPattern(direction < 0 ? ' [Backwards]' : '')) await this.again(direction);
  }

  async again(direction: number): Promise<void> {
    if (this.#patterns.length === 0) return void (this.#dialogs.message = 'No current search pattern');
    const { text, cursor } = this.#buffer;
    const regex = this.#compile();
    let match: Match | null | undefined;
    if (direction > 0) match = cursor < text.length ? regex.exec(text, nextCharacter(text, cursor)) : undefined;
    else match = (await this.#matches(0, cursor)).at(-1);
    const wraps = !match;
    match ??= direction > 0 ? regex.exec(text) : (await this.#matches(cursor, text.length + 1)).at(-1);
    if (!match) return this.#reportMissing();
    if (wraps) this.#dialogs.message = match.start === cursor ? 'This is the only occurrence' : 'Search Wrapped';
    this.#buffer.cursor = match.start;
    this.found = [match.start, match.end];
  }

  /** Goes through the selection, or else from the cursor round to the cursor. */
  async replace(): Promise<void> {
    const buffer = this.#buffer;
    if (!(await this.#askPattern(' (to replace)'))) return;
    const template = await this.#dialogs.ask({ label: () => 'Replace with: ' });
    if (template === undefined) return;
    const { cursor, selection, text } = buffer;
    const all = await this.#matches(...(selection ?? [0, text.length + Number(!text.endsWith('\n'))]));
    if (all.length === 0) return this.#reportMissing();
    const split = selection ? 0 : all.filter(({ start }) => start < cursor).length;
    let [count, answer]: [number, string | undefined] = [0, 'No'];
    for (const matches of [all.slice(split), all.slice(0, split)]) {
      let [growth, index] = [0, 0];
      for (; index < matches.length && answer !== undefined; index++) {
        const { start, end } = matches[index];
        this.found = [(buffer.cursor = start + growth), end + growth];
        if (answer !== 'All') answer = await this.#dialogs.choose('Replace this instance?', 'Yes', 'No', 'All');
        if (answer !== 'Yes' && answer !== 'All') continue;
        const chosen = answer === 'All' ? matches.slice(index) : [matches[index]];
        const [from, to] = [start + growth, chosen[chosen.length - 1].end + growth];
        const pieces = chosen.map(
          (match, at) => text.slice(chosen[at - 1]?.end ?? start, match.start) + this.#expand(template, match),
        );
        buffer.replace(from, to, pieces.join(''));
        growth += buffer.cursor - to;
        count += chosen.length;
        index += chosen.length - 1;
      }
    }
    this.found = undefined;
    this.#dialogs.message = `Replaced ${count} occurrence${count === 1 ? '' : 's'}`;
  }

  #expand(template: string, match: Match): string {
    return this.#isRegex ? template.replace(/\\(\d)/g, (_, group) => match.group(Number(group)) ?? '') : template;
  }

  #compile(): Regex {
    const syntax = this.#isRegex ? 'extended' : 'fixed';
    return compileRegex(this.#patterns.at(-1) ?? '', { syntax, ignoreCase: !this.#mindsCase, multiline: true });
  }

  /** Those that start from `from` and before `to`. */
  async #matches(from: number, to: number): Promise<Match[]> {
    const { text } = this.#buffer;
    const regex = this.#compile();
    const matches: Match[] = [];
    for (let at = from, match; at <= text.length && (match = regex.exec(text, at)) && match.start < to; ) {
      matches.push(match);
      at = match.end > match.start ? match.end : nextCharacter(text, match.end);
      const pause = this.#ctx.tick();
      if (pause) await pause;
    }
    return matches;
  }

  #reportMissing(): void {
    this.#dialogs.message = `"${this.#patterns.at(-1)}" not found`;
  }

  /** Whether there is a pattern to look for. An empty answer means the last one. */
  async #askPattern(purpose: string): Promise<boolean> {
    const last = this.#patterns.at(-1);
    const switches = (): string => (this.#mindsCase ? ' [Case Sensitive]' : '') + (this.#isRegex ? ' [Regexp]' : '');
    const onKey = (key: string): void => {
      if (key === 'M-c') this.#mindsCase = !this.#mindsCase;
      if (key === 'M-r') this.#isRegex = !this.#isRegex;
    };
    const label = (): string => `Search${switches()}${purpose}${last ? ` [${last}]` : ''}: `;
    const answer = await this.#dialogs.ask({ label, onKey, history: this.#patterns }, ['M-C Case', 'M-R Regexp']);
    return answer !== undefined && this.#patterns.length > 0;
  }
}
