import { LimitError, type Limits } from '../../kernel/limits.js';
import { type Match, nextCharacter, type Regex } from '../../text/regex/index.js';
import { changeCase } from './change-case.js';

/** Text, a group's number, or a change of case such as sed's `\U`. */
export type ReplacementPart = string | number | { conversion: string };

/** What sed's `s` and awk's `sub` put in place of matches. */
export class Replacement {
  /** How many matches the latest `apply` replaced. */
  count = 0;
  readonly #parts: readonly ReplacementPart[];
  /** The same in native syntax, if it can be said there. */
  readonly #template: string | undefined;
  readonly #highestGroup: number;

  constructor(parts: readonly ReplacementPart[]) {
    this.#parts = parts;
    this.#highestGroup = parts.reduce(
      (most: number, part) => (typeof part === 'number' ? Math.max(most, part) : most),
      0,
    );
    this.#template = parts.every((part) => typeof part !== 'object')
      ? parts
          .map((part) => (typeof part === 'string' ? part.split('$').join('$$') : part ? `$0${part}` : '$&'))
          .join('')
      : undefined;
  }

  /** Replaces the match numbered `first`, and with `global` all after it. Gives `undefined` if there was none. */
  apply(text: string, regex: Regex, first: number, global: boolean, limits: Limits): string | undefined {
    let result = '';
    let copied = 0;
    this.count = 0;
    for (let from = 0, seen = 0, previousEnd = -1, match; (match = regex.exec(text, from)); ) {
      const { start, end } = match;
      from = end > start ? end : nextCharacter(text, end);
      // An empty match right after another match does not count.
      if (end === previousEnd) continue;
      previousEnd = end;
      if (++seen < first) continue;
      result += text.slice(copied, start) + this.#expand(match);
      if (result.length + text.length - end > limits.stringLength) throw new LimitError(limits, 'stringLength');
      copied = end;
      this.count++;
      if (!global) break;
    }
    return this.count > 0 ? result + text.slice(copied) : undefined;
  }

  /** Replaces every match. It is faster than `apply`, but keeps no count. */
  applyToAll(text: string, regex: Regex, limits: Limits): string | undefined {
    const template = this.#highestGroup <= regex.groupCount ? this.#template : undefined;
    if (template !== undefined && text.length * (template.length + 1) <= limits.stringLength) {
      const result = regex.tryReplaceAll(text, template);
      if (result !== undefined) return result !== text || regex.test(text) ? result : undefined;
    }
    return this.apply(text, regex, 1, true, limits);
  }

  #expand(match: Match): string {
    let result = '';
    let lasting = 'E';
    let once = '';
    for (const part of this.#parts) {
      if (typeof part === 'object') {
        if ('ul'.includes(part.conversion)) once = part.conversion;
        else lasting = part.conversion;
        continue;
      }
      let text = typeof part === 'string' ? part : (match.group(part) ?? '');
      if (lasting !== 'E') text = changeCase(text, lasting === 'U');
      if (once !== '' && text !== '') {
        const rest = nextCharacter(text, 0);
        text = changeCase(text.slice(0, rest), once === 'u') + text.slice(rest);
        once = '';
      }
      result += text;
    }
    return result;
  }
}
