import { LimitError, type Limits } from '../../../kernel/limits.js';
import { type Match, nextCharacter, type Regex } from '../../../text/regex/index.js';
import { changeCase } from '../change-case.js';
import type { ReplacementPart, Substitution } from './script.js';

function expand(parts: readonly ReplacementPart[], match: Match): string {
  let result = '';
  let lasting = 'E';
  let once = '';
  for (const part of parts) {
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

/** The text after the substitution, or `undefined` if nothing was replaced. */
export function substitute(text: string, regex: Regex, substitution: Substitution, limits: Limits): string | undefined {
  const { replacement, occurrence, global } = substitution;
  let result: string | undefined;
  let copied = 0;
  let previousEnd = -1;
  for (let from = 0, count = 0, match; (match = regex.exec(text, from)); ) {
    const { start, end } = match;
    from = end > start ? end : nextCharacter(text, end);
    // An empty match right after another match does not count.
    if (end === previousEnd) continue;
    previousEnd = end;
    if (++count < occurrence) continue;
    result = (result ?? '') + text.slice(copied, start) + expand(replacement, match);
    if (result.length > limits.stringLength) throw new LimitError(limits, 'stringLength');
    copied = end;
    if (!global) break;
  }
  return result === undefined ? undefined : result + text.slice(copied);
}
