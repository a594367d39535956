// An expansion pours pieces into a sink, and the sink decides what quoting means: fields, text or a pattern.
import { expectLongWork } from '../../kernel/process/scheduler.js';
import { LONG_TEXT, slicesOf } from '../../text/slices.js';
import { ITEM_BYTES } from '../../kernel/memory.js';
import { eachInTurn, inSteps, type MaybeAsync } from '../../kernel/maybe-async.js';
import { escapeGlob } from '../../text/glob.js';
import { memoize } from '../memo.js';
import { readScalar } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import { expandPathnames, hasWildcard } from './pathnames.js';

export interface Sink {
  quoted(text: string): void;
  /** Unquoted text of the script itself: it can be a pattern, but is not split. */
  literal(text: string): void;
  /** The result of an unquoted expansion. */
  expansion(text: string): MaybeAsync<void>;
  /** `$@`, or with `star` `$*`, and their like for arrays. */
  list(items: readonly string[], star: boolean, quoted: boolean): MaybeAsync<void>;
  openQuotes(): void;
  closeQuotes(): void;
}

export type Emit = (shell: Shell, sink: Sink) => MaybeAsync<void>;

const ITEMS_PER_STEP = 1024;

export const DEFAULT_IFS = ' \t\n';

export function joinList(shell: Shell, items: readonly string[], star: boolean): string {
  const [separator = ''] = star ? (readScalar(shell, 'IFS') ?? ' ') : ' ';
  shell.checkLimit(
    'stringLength',
    items.reduce((length, item) => length + item.length, 0),
  );
  if (items.length > ITEMS_PER_STEP) expectLongWork();
  return items.join(separator);
}

/** Gathers one string. `escape` protects what was quoted, where the string is a pattern. */
export class TextSink implements Sink {
  text = '';
  readonly #shell: Shell;
  readonly #escape: ((text: string) => string) | undefined;

  constructor(shell: Shell, escape?: (text: string) => string) {
    this.#shell = shell;
    this.#escape = escape;
  }

  quoted(text: string): void {
    this.literal(this.#escape ? this.#escape(text) : text);
  }

  literal(text: string): void {
    this.#shell.checkLength(this.text.length + text.length);
    this.text += text;
  }

  expansion(text: string): void {
    this.literal(text);
  }

  list(items: readonly string[], star: boolean, quoted: boolean): void {
    const text = joinList(this.#shell, items, star);
    if (quoted) this.quoted(text);
    else this.literal(text);
  }

  openQuotes(): void {}

  closeQuotes(): void {}
}

export const Separator = { None: 0, Whitespace: 1, Other: 2 } as const;

/** Tells what each character of a text is to field splitting. */
export class Separators {
  readonly #ascii = new Uint8Array(128);
  readonly #others: string[] = [];

  constructor(ifs: string) {
    for (const char of ifs) {
      if (char > '\x7f') this.#others.push(char);
      else this.#ascii[char.charCodeAt(0)] = /\s/.test(char) ? Separator.Whitespace : Separator.Other;
    }
  }

  at(text: string, index: number): number {
    const code = text.charCodeAt(index);
    if (code < 128) return this.#ascii[code];
    return this.#others.some((char) => text.startsWith(char, index)) ? Separator.Other : Separator.None;
  }
}

const separatorsFor = memoize((ifs: string) => new Separators(ifs));

export function separatorsOf(shell: Shell): Separators {
  return separatorsFor(readScalar(shell, 'IFS') ?? DEFAULT_IFS);
}

export function charLength(text: string, index: number): number {
  return (text.codePointAt(index) as number) > 0xffff ? 2 : 1;
}

/** Splits what is poured in into fields, and expands those that are patterns. */
export class FieldSink implements Sink {
  readonly #shell: Shell;
  readonly #fields: string[];
  #text = '';
  /** The starts and ends of the quoted stretches of the text. */
  #quotedRanges: number[] | undefined;
  #mayBePattern = false;
  /** There is a field, even if it stays empty. */
  #started = false;
  /** Whitespace ended the last field, so another separator right after it belongs with it. */
  #afterWhitespace = false;
  #sawEmptyList = false;

  constructor(shell: Shell, fields: string[]) {
    this.#shell = shell;
    this.#fields = fields;
  }

  quoted(text: string): void {
    (this.#quotedRanges ??= []).push(this.#text.length, this.#text.length + text.length);
    this.#append(text);
  }

  literal(text: string): void {
    this.#mayBePattern ||= /[*?[(]/.test(text);
    this.#append(text);
  }

  expansion(text: string): MaybeAsync<void> {
    return text.length > LONG_TEXT ? inSteps(this.#shell.process, this.#splitInSteps(text)) : this.#split(text);
  }

  *#splitInSteps(text: string): Generator<void, void> {
    const { length } = this.#fields;
    for (const part of slicesOf(text)) {
      this.#split(part);
      this.#shell.memory.ensureRoom(ITEM_BYTES * (this.#fields.length - length));
      yield;
    }
  }

  #split(text: string): void {
    const separators = separatorsOf(this.#shell);
    let start = 0;
    for (let index = 0; index < text.length; index++) {
      const separator = separators.at(text, index);
      if (separator === Separator.None) continue;
      if (index > start) this.literal(text.slice(start, index));
      start = index + charLength(text, index);
      if (separator === Separator.Other) {
        this.#started ||= !this.#afterWhitespace;
        this.endField();
      } else if (this.#started) {
        this.endField();
        this.#afterWhitespace = true;
      }
    }
    if (start < text.length) this.literal(start === 0 ? text : text.slice(start));
  }

  list(items: readonly string[], star: boolean, quoted: boolean): MaybeAsync<void> {
    if (quoted && star) return this.quoted(joinList(this.#shell, items, true));
    if (!quoted && readScalar(this.#shell, 'IFS') !== '') return this.expansion(joinList(this.#shell, items, true));
    if (items.length === 0) this.#sawEmptyList = true;
    return eachInTurn(items, (item, index) => {
      if (index > 0) this.endField();
      if (quoted) this.quoted(item);
      else this.#split(item);
      return index % ITEMS_PER_STEP === ITEMS_PER_STEP - 1 ? this.#shell.process.checkpoint() : undefined;
    });
  }

  openQuotes(): void {
    this.#sawEmptyList = false;
  }

  // Empty quotes make a field, except those around an empty "$@".
  closeQuotes(): void {
    if (!this.#sawEmptyList) this.#append('');
  }

  endField(): void {
    const shell = this.#shell;
    const fields = this.#fields;
    if (this.#started) {
      const pattern = this.#mayBePattern && !shell.options.noglob ? this.#pattern() : undefined;
      const paths = pattern && hasWildcard(shell, pattern) ? expandPathnames(shell, pattern, this.#text) : undefined;
      if (!paths) fields.push(this.#text);
      else for (const path of paths) fields.push(path);
      shell.checkItems(fields.length);
    }
    this.#text = '';
    this.#quotedRanges = undefined;
    this.#started = this.#mayBePattern = this.#afterWhitespace = false;
  }

  #append(text: string): void {
    this.#shell.checkLength(this.#text.length + text.length);
    this.#text += text;
    this.#started = true;
    this.#afterWhitespace = false;
  }

  #pattern(): string {
    const bounds = [0, ...(this.#quotedRanges ?? []), this.#text.length];
    let pattern = '';
    for (let index = 0; index + 1 < bounds.length; index++) {
      const piece = this.#text.slice(bounds[index], bounds[index + 1]);
      pattern += index % 2 === 1 ? escapeGlob(piece) : piece;
    }
    return pattern;
  }
}
