// Brace expansion works on a word's text, before any other expansion, which is why `$a{1,2}` reads `$a1`.
import { LimitError, type Limits } from '../../kernel/limits.js';
import { skipQuoting } from '../syntax/parser.js';

const NUMBERS = /^([-+]?\d+)\.\.([-+]?\d+)(?:\.\.([-+]?\d+))?$/;
const LETTERS = /^([A-Za-z])\.\.([A-Za-z])(?:\.\.([-+]?\d+))?$/;

/** The words of an expansion. Each is made only when it is asked for, so that making them all can pause. */
export interface Words {
  readonly count: number;
  at(index: number): string;
}

const single = (text: string): Words => ({ count: 1, at: () => text });

function sequence(body: string, limits: Limits): Words | undefined {
  const numbers = NUMBERS.exec(body);
  const [, from, to, increment = '1'] = numbers ?? LETTERS.exec(body) ?? [];
  if (from === undefined) return undefined;
  const [first, last] = [from, to].map((bound) => BigInt(numbers ? bound : bound.charCodeAt(0)));
  if ([first, last].some((bound) => BigInt.asIntN(64, bound) !== bound)) return undefined;
  const step = (BigInt(increment.replace(/^[-+]/, '')) || 1n) * (last < first ? -1n : 1n);
  const count = Number((last - first) / step) + 1;
  if (count > limits.braceWords) throw new LimitError(limits, 'braceWords');
  const [start, stride] = [Number(first), Number(step)];
  if (!numbers) {
    const letter = (index: number): string => String.fromCharCode(start + index * stride).replace(/[\\`]/, '\\$&');
    return { count, at: letter };
  }
  const exact = Number.isSafeInteger(start) && Number.isSafeInteger(Number(last));
  const width = [from, to].some((bound) => /^-?0\d/.test(bound)) ? Math.max(from.length, to.length) : 0;
  const at = (index: number): string => {
    const text = String(exact ? start + index * stride : first + BigInt(index) * step);
    if (width === 0) return text;
    return text[0] === '-' ? `-${text.slice(1).padStart(width - 1, '0')}` : text.padStart(width, '0');
  };
  return { count, at };
}

/** The words of each option in turn. */
function choice(options: Words[]): Words {
  let count = 0;
  const ends = options.map((option) => (count += option.count));
  const at = (index: number): string => {
    let low = 0;
    for (let high = ends.length - 1; low < high; ) {
      const middle = (low + high) >> 1;
      if (ends[middle] > index) high = middle;
      else low = middle + 1;
    }
    return options[low].at(index - ends[low] + options[low].count);
  };
  return { count, at };
}

/** Every way to take one word from each part, with the last part changing fastest. */
function product(parts: Words[], count: number): Words {
  if (parts.length === 1) return parts[0];
  const pieces = parts.map(() => '');
  const at = (index: number): string => {
    for (let part = parts.length - 1, rest = index; part >= 0; rest = Math.floor(rest / parts[part--].count)) {
      pieces[part] = parts[part].at(rest % parts[part].count);
    }
    return pieces.join('');
  };
  return { count, at };
}

/** The pieces between the top-level commas of the braces that open at `open`, and where they close. */
function splitBraces(text: string, open: number): { pieces: string[]; close: number } | undefined {
  const pieces: string[] = [];
  for (let at = open + 1, start = at, depth = 0; at < text.length; at++) {
    at = skipQuoting(text, at);
    const char = text[at];
    if (char === '{') depth++;
    else if (char === '}' && depth > 0) depth--;
    else if (
      depth === 0 &&
      (char === ',' || (char === '}' && (pieces.length > 0 || text.slice(start, at).includes('..'))))
    ) {
      pieces.push(text.slice(start, at));
      start = at + 1;
      if (char === '}') return { pieces, close: at };
    }
  }
  return undefined;
}

export function expandBraces(text: string, limits: Limits, depth = 0): Words {
  if (depth > limits.parseDepth) throw new LimitError(limits, 'parseDepth');
  const parts: Words[] = [];
  let count = 1;
  let done = 0;
  for (let at = 0; (at = skipQuoting(text, at)) < text.length; at++) {
    const braces = text[at] === '{' && !(at === 0 && text[1] === '}') ? splitBraces(text, at) : undefined;
    if (!braces) continue;
    const { pieces, close } = braces;
    const items =
      pieces.length > 1
        ? choice(pieces.map((piece) => expandBraces(piece, limits, depth + 1)))
        : sequence(pieces[0], limits);
    if (!items) continue;
    if ((count *= items.count) > limits.braceWords) throw new LimitError(limits, 'braceWords');
    if (at > done) parts.push(single(text.slice(done, at)));
    parts.push(items);
    at = close;
    done = close + 1;
  }
  if (done < text.length) parts.push(single(text.slice(done)));
  return product(parts, count);
}
