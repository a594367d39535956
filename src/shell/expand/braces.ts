// Brace expansion works on a word's text, before any other expansion, which is why `$a{1,2}` reads `$a1`.
import { LimitError, type Limits } from '../../kernel/limits.js';
import { skipQuoting } from '../syntax/parser.js';

const NUMBERS = /^([-+]?\d+)\.\.([-+]?\d+)(?:\.\.([-+]?\d+))?$/;
const LETTERS = /^([A-Za-z])\.\.([A-Za-z])(?:\.\.([-+]?\d+))?$/;

function sequence(body: string, limits: Limits): string[] | undefined {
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
    return Array.from({ length: count }, (_, index) => letter(index));
  }
  const exact = Number.isSafeInteger(start) && Number.isSafeInteger(Number(last));
  const width = [from, to].some((bound) => /^-?0\d/.test(bound)) ? Math.max(from.length, to.length) : 0;
  const items: string[] = [];
  for (let index = 0; index < count; index++) {
    const text = String(exact ? start + index * stride : first + BigInt(index) * step);
    items.push(text[0] === '-' ? `-${text.slice(1).padStart(width - 1, '0')}` : text.padStart(width, '0'));
  }
  return items;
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

export function expandBraces(text: string, limits: Limits, depth = 0): string[] {
  if (depth > limits.parseDepth) throw new LimitError(limits, 'parseDepth');
  let words = [''];
  let done = 0;
  for (let at = 0; (at = skipQuoting(text, at)) < text.length; at++) {
    const braces = text[at] === '{' && !(at === 0 && text[1] === '}') ? splitBraces(text, at) : undefined;
    if (!braces) continue;
    const { pieces, close } = braces;
    const items =
      pieces.length > 1
        ? pieces.flatMap((piece) => expandBraces(piece, limits, depth + 1))
        : sequence(pieces[0], limits);
    if (!items) continue;
    if (words.length * items.length > limits.braceWords) throw new LimitError(limits, 'braceWords');
    const prefix = text.slice(done, at);
    words = done === 0 && at === 0 ? items : words.flatMap((word) => items.map((item) => word + prefix + item));
    at = close;
    done = close + 1;
  }
  return done === text.length ? words : words.map((word) => word + text.slice(done));
}
