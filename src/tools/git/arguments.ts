// Options as git reads them: anywhere before `--`, with letters bundled and `--no-` before any long name.
import { failure, GitError } from './errors.js';

interface Option {
  name: string;
  takes: 'nothing' | 'value' | 'attached';
}

export interface Given {
  name: string;
  value?: string;
  negated: boolean;
  /** How many operands came before it. */
  position: number;
}

/**
 * `declaration` is words such as `q|quiet`, `m|message=` for one that takes a value, and `color=?` for one whose value
 * is optional and attached. An option goes by its last name. `#` stands for a number, as in `-3`.
 */
function declare(declaration: string): Map<string, Option> {
  const options = new Map<string, Option>();
  for (const word of declaration.match(/\S+/g) ?? []) {
    const [spellings, suffix] = word.split('=');
    const names = spellings.split('|');
    const takes = suffix === undefined ? 'nothing' : suffix === '?' ? 'attached' : 'value';
    for (const name of names) options.set(name, { name: names[names.length - 1], takes });
  }
  return options;
}

export function describeOptions(declaration: string): string[] {
  return (declaration.match(/\S+/g) ?? []).map((word) => {
    const [spellings, suffix] = word.split('=');
    const names = spellings
      .split('|')
      .map((name) => (name === '#' ? '-<n>' : name.length > 1 ? `--${name}` : `-${name}`));
    return names.join(', ') + (suffix === undefined ? '' : suffix === '?' ? '[=<value>]' : ' <value>');
  });
}

export class Arguments {
  readonly given: Given[] = [];
  /** Those on both sides of `--`. */
  readonly operands: string[] = [];
  /** How many operands came before `--`, if it was given. */
  dashes: number | undefined;
  readonly #options: Map<string, Option>;
  readonly #usage: string;

  constructor(declaration: string, words: readonly string[], usage = '', stopAtOperand = false) {
    this.#options = declare(declaration);
    this.#usage = usage;
    const rest = words.toReversed();
    for (let word; (word = rest.pop()) !== undefined; ) {
      const isOver = this.dashes !== undefined || (stopAtOperand && this.operands.length > 0);
      if (isOver || word.length < 2 || word[0] !== '-') this.operands.push(word);
      else if (word === '--') this.dashes = this.operands.length;
      else if (word[1] === '-') this.#readLong(word, rest);
      else this.#readLetters(word, rest);
    }
  }

  /** The error for arguments that make no sense. */
  misuse(reason?: string): GitError {
    return new GitError(`${reason ? `error: ${reason}\n` : ''}usage: ${this.#usage}`, 129);
  }

  #add({ name }: Option, value?: string, negated = false): void {
    this.given.push({ name, value, negated, position: this.operands.length });
  }

  #readLong(word: string, rest: string[]): void {
    const [name, attached] = word.slice(2).split(/=(.*)/s) as [string, string?];
    const plain = name.length > 1 ? this.#options.get(name) : undefined;
    const option = plain ?? (/^no-../.test(name) ? this.#options.get(name.slice(3)) : undefined);
    if (!option) throw this.misuse(`option '--${name}' is unknown, or not supported by this git`);
    if (attached !== undefined && (!plain || option.takes === 'nothing'))
      throw failure(`option \`${name}' takes no value`, 129);
    if (!plain || option.takes !== 'value') return this.#add(option, attached, !plain);
    const value = attached ?? rest.pop();
    if (value === undefined) throw failure(`option \`${name}' requires a value`, 129);
    this.#add(option, value);
  }

  #readLetters(word: string, rest: string[]): void {
    for (let at = 1; at < word.length; at++) {
      const [digits] = /^\d+/.exec(word.slice(at)) ?? [];
      const numeric = this.#options.get('#');
      const option = this.#options.get(word[at]);
      if (digits && numeric) {
        this.#add(numeric, digits);
        at += digits.length - 1;
      } else if (!option) throw this.misuse(`option '-${word[at]}' is unknown, or not supported by this git`);
      else if (option.takes === 'nothing') this.#add(option);
      else {
        const value = word.slice(at + 1) || (option.takes === 'value' ? rest.pop() : undefined);
        if (value === undefined && option.takes === 'value')
          throw failure(`switch \`${word[at]}' requires a value`, 129);
        return this.#add(option, value);
      }
    }
  }

  /** The last given of these options. */
  last(...names: string[]): Given | undefined {
    return this.given.findLast(({ name }) => names.includes(name));
  }

  /** The name of the last given, unless it was negated. */
  which(...names: string[]): string | undefined {
    const last = this.last(...names);
    return last?.negated ? undefined : last?.name;
  }

  /** Nothing if it was not given, so that a setting can decide. */
  flag(name: string): boolean | undefined {
    const last = this.last(name);
    return last && !last.negated;
  }

  /** Whether any of these is on. */
  has(...names: string[]): boolean {
    return names.some((name) => this.flag(name));
  }

  count(name: string): number {
    return this.given.reduce((count, each) => (each.name !== name ? count : each.negated ? 0 : count + 1), 0);
  }

  value(name: string): string | undefined {
    return this.last(name)?.value;
  }

  values(name: string): string[] {
    return this.given.flatMap((each) => (each.name === name && each.value !== undefined ? [each.value] : []));
  }

  number(name: string): number | undefined {
    const value = this.value(name);
    if (value === undefined) return undefined;
    if (!/^-?\d+$/.test(value)) throw failure(`option \`${name}' expects a numerical value`, 129);
    return Number(value);
  }

  /** The operands, of which there must be `least` to `most`. */
  expect(least: number, most = least): string[] {
    if (this.operands.length < least || this.operands.length > most) throw this.misuse();
    return this.operands;
  }
}
