import { LimitError, type Limits } from '../../../kernel/limits.js';
import { type Match, nextCharacter, type Regex } from '../../../text/regex/index.js';
import { flattened } from '../../../text/ropes.js';
import { changeCase } from './change-case.js';
import { LONG_TEXT } from './steps.js';

/** Text, a group's number, or a change of case such as sed's `\U`. */
export type ReplacementPart = string | number | { conversion: string };

/** How far the replacing in one text has got. */
interface Progress {
  readonly text: string;
  readonly global: boolean;
  readonly limits: Limits;
  toPass: number;
  from: number;
  previousEnd: number;
  copied: number;
  result: string;
  /** How long `result` may get. */
  room: number;
}

/** What sed's `s` and awk's `sub` put in place of matches. */
export class Replacement {
  /** How many matches the latest `apply` replaced. */
  count = 0;
  readonly hasNewline: boolean;
  readonly #parts: readonly ReplacementPart[];
  /** The same in native syntax, if it can be said there. */
  readonly #template: string | undefined;
  readonly #highestGroup: number;
  readonly #changeCase: typeof changeCase;

  constructor(parts: readonly ReplacementPart[], convertCase: typeof changeCase = changeCase) {
    this.#changeCase = convertCase;
    this.#parts = parts;
    this.hasNewline = parts.some((part) => typeof part === 'string' && part.includes('\n'));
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
    const progress = this.#begin(text, first, global, limits);
    while (this.#take(progress, regex.exec(text, progress.from)));
    return this.count > 0 ? progress.result + text.slice(progress.copied) : undefined;
  }

  /** `apply`, for a long text. */
  *applyInSteps(
    text: string,
    regex: Regex,
    first: number,
    global: boolean,
    limits: Limits,
  ): Generator<void, string | undefined> {
    const progress = this.#begin(text, first, global, limits);
    const parts: string[] = [];
    while (this.#take(progress, yield* regex.execInSteps(text, progress.from))) {
      yield;
      if (progress.result.length < LONG_TEXT) continue;
      // Joining up millions of pieces at once would be one long step.
      parts.push(flattened(progress.result));
      progress.room -= progress.result.length;
      progress.result = '';
    }
    return this.count > 0 ? parts.join('') + progress.result + text.slice(progress.copied) : undefined;
  }

  #begin(text: string, first: number, global: boolean, limits: Limits): Progress {
    this.count = 0;
    return {
      text,
      global,
      limits,
      toPass: first - 1,
      from: 0,
      previousEnd: -1,
      copied: 0,
      result: '',
      room: limits.stringLength,
    };
  }

  /** Says whether to look for another match. */
  #take(progress: Progress, match: Match | null): boolean {
    if (!match) return false;
    const { start, end } = match;
    const { text } = progress;
    progress.from = end > start ? end : nextCharacter(text, end);
    // An empty match right after another match does not count.
    if (end === progress.previousEnd) return true;
    progress.previousEnd = end;
    if (progress.toPass-- > 0) return true;
    progress.result += text.slice(progress.copied, start) + this.#expand(match);
    if (progress.result.length + text.length - end > progress.room)
      throw new LimitError(progress.limits, 'stringLength');
    progress.copied = end;
    this.count++;
    return progress.global;
  }

  /** Replaces every match. It is faster than `apply`, but keeps no count. */
  applyToAll(text: string, regex: Regex, limits: Limits): string | undefined {
    const template = this.#templateFor(text, regex, limits);
    if (template !== undefined) {
      const result = regex.tryReplaceAll(text, template);
      if (result !== undefined) return result !== text || regex.test(text) ? result : undefined;
    }
    return this.apply(text, regex, 1, true, limits);
  }

  /** Replaces in a whole block of lines, if that can be done at once. `regex` must be one that stays within lines. */
  tryOnLines(block: string, regex: Regex, global: boolean, limits: Limits): string | undefined {
    const template = this.#templateFor(block, regex, limits);
    return template === undefined ? undefined : regex.tryReplaceInLines(block, template, global);
  }

  #templateFor(text: string, regex: Regex, limits: Limits): string | undefined {
    const template = this.#highestGroup <= regex.groupCount ? this.#template : undefined;
    return template !== undefined && text.length * (template.length + 1) <= limits.stringLength ? template : undefined;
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
      if (lasting !== 'E') text = this.#changeCase(text, lasting === 'U');
      if (once !== '' && text !== '') {
        const rest = nextCharacter(text, 0);
        text = this.#changeCase(text.slice(0, rest), once === 'u') + text.slice(rest);
        once = '';
      }
      result += text;
    }
    return result;
  }
}
