// `!!` and its relatives, as bash has them.
import { singleQuote } from '../../text/quote.js';
import { splitWords } from './words.js';

export class HistoryError extends Error {}

export interface Expanded {
  text: string;
  /** `:p` asks for the line to be shown and remembered, but not run. */
  printOnly: boolean;
}

const EVENT = /^!(?:[!#]|-?\d+|\?[^?\n]*\??|(?=[:$^*%])|[^\s:$^*%;&|()<>"'`]+)/;
const WORDS = /^(?::(?=[\d$^*%-])|(?=[$^*%-]))(\*|%|(?:\d+|[$^])?(?:\*|-(?:\d+|[$^])?)?)/;
const HERE_DOCUMENT = /^<<(?!<)-?[ \t]*((?:[^\s;&|()<>])+)/;
const TRIMMERS: Record<string, (text: string) => string> = {
  h: (text) => text.replace(/\/[^/]*$/, ''),
  t: (text) => text.slice(text.lastIndexOf('/') + 1),
  r: (text) => text.replace(/\.[^.]*$/, ''),
  e: (text) => text.slice(Math.max(0, text.lastIndexOf('.'))),
  q: singleQuote,
  x: (text) => text.split(/\s+/).map(singleQuote).join(' '),
};

/** Expands lines, and remembers the latest search and substitution from one to the next. */
export class HistoryExpander {
  readonly #history: readonly string[];
  #substitution: [old: string, replacement: string] | undefined;
  #searched = '';
  #printOnly = false;

  constructor(history: readonly string[]) {
    this.#history = history;
  }

  expand(line: string): Expanded {
    const source = line[0] === '^' ? `!!:s${line}` : line;
    const delimiters: string[] = [];
    let text = '';
    let quoted = false;
    this.#printOnly = false;
    for (let at = 0; at < source.length; ) {
      const rest = source.slice(at);
      if (rest[0] === '!' && !isLiteral(source, at, quoted)) {
        const [replacement, length] = this.#expandOne(rest, text);
        text += replacement;
        at += length;
        continue;
      }
      if (rest[0] === '"') quoted = !quoted;
      const delimiter = quoted ? undefined : HERE_DOCUMENT.exec(rest)?.[1];
      if (delimiter && source[at - 1] !== '<') delimiters.push(delimiter.replace(/["'\\]/g, ''));
      let length = rest[0] === '\\' ? 2 : 1;
      if (!quoted && rest[0] === '\n') length = bodiesLength(rest, delimiters.splice(0));
      else if (!quoted && rest[0] === "'")
        length = (source[at - 1] === '$' ? /^'(\\[^]|[^'])*'?/ : /^'[^']*'?/).exec(rest)?.[0].length ?? 1;
      else if (!quoted && rest[0] === '#' && /^[\s;&|(]?$/.test(source[at - 1] ?? ''))
        length = `${rest}\n`.indexOf('\n');
      text += rest.slice(0, length);
      at += length;
    }
    return { text, printOnly: this.#printOnly };
  }

  /** The expansion of the `!` that `rest` begins with, and how much of `rest` that takes up. */
  #expandOne(rest: string, soFar: string): [string, number] {
    const event = EVENT.exec(rest)?.[0] ?? '!';
    let text = event === '!#' ? soFar : this.#findEvent(event);
    const designator = WORDS.exec(rest.slice(event.length));
    if (designator) text = this.#selectWords(text, designator[1], designator[0]);
    let length = event.length + (designator?.[0].length ?? 0);
    while (rest[length] === ':' && /\S/.test(rest[length + 1] ?? '')) {
      const [modified, used] = this.#modify(text, rest.slice(length));
      text = modified;
      length += used;
    }
    return [text, length];
  }

  #findEvent(event: string): string {
    const history = this.#history;
    const name = event.slice(1);
    let entry: string | undefined;
    if (name === '' || name === '!') entry = history.at(-1);
    else if (/^-?\d+$/.test(name)) entry = history[name[0] === '-' ? history.length + Number(name) : Number(name) - 1];
    else if (name[0] === '?') {
      this.#searched = name.replaceAll('?', '') || this.#searched;
      entry = history.findLast((line) => line.includes(this.#searched));
    } else entry = history.findLast((line) => line.startsWith(name));
    if (entry === undefined) throw new HistoryError(`${event === '!' ? '!!' : event}: event not found`);
    return entry;
  }

  #selectWords(entry: string, range: string, typed: string): string {
    const words = splitWords(entry).map(({ text }) => text);
    if (range === '*') return words.slice(1).join(' ');
    if (range === '%') return words.findLast((word) => word.includes(this.#searched)) ?? '';
    const indexOf = (mark: string): number => (mark === '^' ? 1 : mark === '$' ? words.length - 1 : Number(mark));
    const [from, to = from] = range.replace('*', '-$').split('-');
    const [first, last] = [indexOf(from), to === '' ? words.length - 2 : indexOf(to)];
    if (first > last || first >= words.length || last >= words.length) {
      throw new HistoryError(`${typed}: bad word specifier`);
    }
    return words.slice(first, last + 1).join(' ');
  }

  #modify(text: string, rest: string): [string, number] {
    const everywhere = /[ga]/.test(rest[1]);
    let length = everywhere ? 3 : 2;
    const letter = rest[length - 1];
    if (letter === 'p') this.#printOnly = true;
    if (letter === 'p' || Object.hasOwn(TRIMMERS, letter)) return [TRIMMERS[letter]?.(text) ?? text, length];
    if (letter === 's') length += this.#readSubstitution(rest.slice(length));
    else if (letter !== '&') throw new HistoryError(`${letter}: unrecognized history modifier`);
    const typed = rest.slice(0, length);
    const [old, replacement] = this.#substitution ?? ['', ''];
    if (old === '') throw new HistoryError(`${typed}: no previous substitution`);
    if (!text.includes(old)) throw new HistoryError(`${typed}: substitution failed`);
    const filled = (): string => replacement.replace(/\\?&/g, (mark) => (mark === '&' ? old : '&'));
    return [everywhere ? text.replaceAll(old, filled) : text.replace(old, filled), length];
  }

  /** Reads `/old/new/`, with any delimiter, and gives its length. */
  #readSubstitution(rest: string): number {
    const [delimiter] = rest;
    const parts = [''];
    let at = 1;
    for (; at < rest.length && parts.length < 3; at++) {
      if (rest[at] === delimiter) parts.push('');
      else parts[parts.length - 1] += rest[at] === '\\' && rest[at + 1] === delimiter ? rest[++at] : rest[at];
    }
    this.#substitution = [parts[0] || (this.#substitution?.[0] ?? this.#searched), parts[1] ?? ''];
    return at;
  }
}

/** Whether a `!` is the shell's own: negation, `!=`, `$!`, `${!name}`, `[!set]` or `!(pattern)`. */
function isLiteral(source: string, at: number, quoted: boolean): boolean {
  const after = source.slice(at + 1);
  if (/^($|[\s=(;&|)<>])/.test(after) || (quoted && after[0] === '"') || source[at - 1] === '$') return true;
  return (source[at - 1] === '[' && after.includes(']')) || (source.startsWith('${', at - 2) && after.includes('}'));
}

/** How far the here-documents reach that begin after the newline at the start of `rest`. */
function bodiesLength(rest: string, delimiters: string[]): number {
  let length = 1;
  for (const line of delimiters.length > 0 ? rest.slice(1).split('\n') : []) {
    length += line.length + 1;
    if (line.replace(/^\t+/, '') === delimiters[0]) delimiters.shift();
    if (delimiters.length === 0) break;
  }
  return length;
}

const expanders = new WeakMap<readonly string[], HistoryExpander>();

/** The one expander of a shell's history. */
export function expanderOf(history: readonly string[]): HistoryExpander {
  if (!expanders.has(history)) expanders.set(history, new HistoryExpander(history));
  return expanders.get(history) as HistoryExpander;
}
