// The ways to order a key. Each turns the key into a value once, and then compares values.
import { compareByteStrings } from '../lib/byte-strings.js';

export interface Order<Value = never> {
  parse(key: string): unknown;
  compare(left: Value, right: Value): number;
}

function order<Value>(parse: (key: string) => Value, compare: (left: Value, right: Value) => number): Order {
  return { parse, compare };
}

const subtract = (left: number, right: number): number => (left < right ? -1 : left > right ? 1 : 0);
const DECIMAL = /^[ \t\n]*(-?\d*(?:\.\d*)?)(.?)/s;
const EXACT_DIGITS = 15;

/** A number where a double is exact and prints without an exponent, and otherwise the digits. */
function parseDecimal(key: string): number | string {
  let value = 0;
  let at = 0;
  for (let digit; at < key.length && (digit = key.charCodeAt(at) - 48) >= 0 && digit <= 9; at++)
    value = value * 10 + digit;
  if (at > 0 && at <= EXACT_DIGITS && key[at] !== '.') return value;
  const [, digits] = DECIMAL.exec(key) as RegExpExecArray;
  return digits.length > EXACT_DIGITS || digits.includes('.000000') ? digits : Number(digits) || 0;
}

function compareDecimals(left: number | string, right: number | string): number {
  if (typeof left === 'number' && typeof right === 'number') return left - right;
  const [a, b] = [left, right].map((number) => partsOf(`${number}`));
  if (a.sign !== b.sign) return a.sign - b.sign;
  const order = a.whole.length - b.whole.length || compareByteStrings(a.whole, b.whole);
  const places = Math.max(a.fraction.length, b.fraction.length);
  return a.sign * (order || compareByteStrings(a.fraction.padEnd(places, '0'), b.fraction.padEnd(places, '0')));
}

function partsOf(numeral: string): { sign: number; whole: string; fraction: string } {
  const [whole, fraction = ''] = numeral.replace(/^-?0*/, '').split('.');
  return { sign: /[1-9]/.test(numeral) ? (numeral[0] === '-' ? -1 : 1) : 0, whole, fraction };
}

function parseHuman(key: string): { power: number; amount: number | string } {
  const [, digits, suffix] = DECIMAL.exec(key) as RegExpExecArray;
  const power = suffix === '' ? 0 : 'KMGTPEZY'.indexOf(suffix === 'k' ? 'K' : suffix) + 1;
  return { power: power * Math.sign(Number(digits) || 0), amount: parseDecimal(key) };
}

/** Text that is no number comes first, then NaN, then the numbers. */
function parseFloating(key: string): { rank: number; value: number } {
  const [, sign, body] = /^\s*([+-]?)(0x[\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf|nan)/i.exec(key) ?? [];
  if (!body || /nan/i.test(body)) return { rank: body ? 1 : 0, value: 0 };
  return { rank: 2, value: (sign === '-' ? -1 : 1) * (/inf/i.test(body) ? Infinity : Number(body)) };
}

const MONTHS = ['JAN', 'FEB', 'MAR', 'APR', 'MAY', 'JUN', 'JUL', 'AUG', 'SEP', 'OCT', 'NOV', 'DEC'];

function randomOrder(): Order {
  const ranks = new Map<string, number>();
  return order((key) => ranks.get(key) ?? (ranks.set(key, Math.random()).get(key) as number), subtract);
}

export const ORDERS = {
  text: () => order((key) => key, compareByteStrings),
  n: () => order(parseDecimal, compareDecimals),
  g: () => order(parseFloating, (a, b) => a.rank - b.rank || subtract(a.value, b.value)),
  h: () => order(parseHuman, (a, b) => a.power - b.power || compareDecimals(a.amount, b.amount)),
  M: () => order((key) => MONTHS.indexOf(key.trimStart().slice(0, 3).toUpperCase()), subtract),
  V: () => order((key) => key, compareVersions),
  R: randomOrder,
} satisfies Record<string, () => Order>;

const isDigit = (code: number): boolean => code >= 48 && code <= 57;

/** `~` comes before even the end, and letters come before other characters. */
function versionRank(text: string, at: number): number {
  if (at >= text.length) return -1;
  const code = text.charCodeAt(at);
  if (isDigit(code)) return 0;
  if (code === 126) return -2;
  return (code | 32) >= 97 && (code | 32) <= 122 ? code : code + 256;
}

/** Passes quickly over most of a long start that both share, and stops outside any number. */
function sharedStart(a: string, b: string): number {
  const stride = 4096;
  let at = 0;
  while (at + stride < a.length && a.slice(at, at + stride) === b.slice(at, at + stride)) at += stride;
  while (at > 0 && isDigit(a.charCodeAt(at - 1))) at--;
  return at;
}

function compareVersionRuns(a: string, b: string): number {
  let i = sharedStart(a, b);
  let j = i;
  while (i < a.length || j < b.length) {
    for (; (i < a.length && !isDigit(a.charCodeAt(i))) || (j < b.length && !isDigit(b.charCodeAt(j))); i++, j++) {
      const difference = versionRank(a, i) - versionRank(b, j);
      if (difference !== 0) return difference;
    }
    while (a[i] === '0') i++;
    while (b[j] === '0') j++;
    let firstDifference = 0;
    for (; isDigit(a.charCodeAt(i)) && isDigit(b.charCodeAt(j)); i++, j++) {
      firstDifference ||= a.charCodeAt(i) - b.charCodeAt(j);
    }
    if (isDigit(a.charCodeAt(i))) return 1;
    if (isDigit(b.charCodeAt(j))) return -1;
    if (firstDifference !== 0) return firstDifference;
  }
  return 0;
}

function withoutExtensions(name: string): string {
  let end = name.length;
  for (let dot; (dot = name.lastIndexOf('.', end - 1)) > 0; end = dot) {
    if (!/^[A-Za-z~][A-Za-z\d~]*$/.test(name.slice(dot + 1, end))) break;
  }
  return name.slice(0, end);
}

/** GNU's version order: hidden names first, digits as numbers, and extensions only to break a tie. */
export function compareVersions(left: string, right: string): number {
  const group = (name: string): number =>
    name === '' ? 0 : name[0] !== '.' ? 4 : name === '.' ? 1 : name === '..' ? 2 : 3;
  return (
    group(left) - group(right) ||
    compareVersionRuns(withoutExtensions(left), withoutExtensions(right)) ||
    compareVersionRuns(left, right)
  );
}
