import { byteToChar } from '../bytes.js';
import { RegexError } from './types.js';

const ALPHA = '\\p{Alphabetic}';
const GRAPH = '\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}\\p{Cf}\\p{Co}\\xa0';

/** The classes of the C.UTF-8 locale, as the insides of JavaScript brackets. */
const NAMED_CLASSES = new Map([
  ['alnum', `${ALPHA}\\p{Nd}`],
  ['alpha', ALPHA],
  ['blank', ' \\t\\u1680\\u2000-\\u2006\\u2008-\\u200a\\u205f\\u3000'],
  ['cntrl', '\\p{Cc}'],
  ['digit', '0-9'],
  ['graph', GRAPH],
  ['lower', '\\p{Lowercase}'],
  ['print', `${GRAPH}\\p{Zs}`],
  ['punct', '\\p{P}\\p{S}'],
  ['space', ' \\t-\\r\\u1680\\u2000-\\u2006\\u2008-\\u200a\\u2028\\u2029\\u205f\\u3000'],
  ['upper', '\\p{Uppercase}'],
  ['xdigit', '0-9A-Fa-f'],
]);

export const WORD_MEMBERS = `${ALPHA}\\p{Nd}_`;

export function namedClass(name: string): string {
  const members = NAMED_CLASSES.get(name);
  if (!members) throw new RegexError('Invalid character class name');
  return members;
}

/** A character as native syntax, good inside and outside brackets. */
export function escapeCode(code: number): string {
  return code < 0x80 ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u{${code.toString(16)}}`;
}

/** In a mask, the bits below this one are the ASCII characters, and this one stands for all the others. */
export const BEYOND_ASCII = 1n << 128n;

const ALL_BYTES = Array.from({ length: 0x100 }, (_, byte) => byteToChar(byte)).join('');
const isLetter = (code: number): boolean => (code | 0x20) >= 0x61 && (code | 0x20) <= 0x7a;

/** What one step of a pattern accepts. The platform's tables decide membership and case folding. */
export class CharSet {
  /** Native syntax that matches one member. */
  readonly source: string;
  readonly ignoreCase: boolean;
  /** Its character, when it was written as one. */
  readonly literal: number | undefined;
  /** `literal` is its only member. */
  readonly isExact: boolean;
  #native: RegExp | undefined;
  #ascii: Uint8Array | undefined;
  #mask: bigint | undefined;

  constructor(source: string, ignoreCase: boolean, literal?: number, isExact: boolean = !ignoreCase) {
    this.source = source;
    this.ignoreCase = ignoreCase;
    this.literal = literal;
    this.isExact = literal !== undefined && (isExact || (literal < 0x80 && !isLetter(literal)));
  }

  /**
   * The same set for a text with a character for each byte. A byte beyond ASCII is a member if it would be one as
   * a stray byte in UTF-8, so it has no case and belongs to no named class.
   */
  forBytes(): CharSet {
    const { literal, ignoreCase } = this;
    if (literal !== undefined && (literal < 0x80 || (literal >= 0xdc80 && literal <= 0xdcff))) {
      const byte = literal & 0xff;
      if (!ignoreCase || !isLetter(byte)) return new CharSet(escapeCode(byte), false, byte);
      return new CharSet(`[${escapeCode(byte)}${escapeCode(byte ^ 0x20)}]`, false, byte | 0x20, false);
    }
    const found = this.#membersAmong(ALL_BYTES);
    const has = (byte: number): boolean => found[byte] === 1;
    let members = '';
    for (let first = 0, last = 0; first <= 0xff; first = ++last) {
      if (!has(first)) continue;
      while (has(last + 1)) last++;
      if (last - first === 0xff) return new CharSet('[^]', false);
      members += `${escapeCode(first)}-${escapeCode(last)}`;
    }
    return new CharSet(`[${members}]`, false);
  }

  has(code: number): boolean {
    if (this.isExact) return code === this.literal;
    if (code >= 0x80) return this.#ask(code);
    this.#ascii ??= this.#membersAmong(ALL_BYTES.slice(0, 0x80));
    return this.#ascii[code] === 1;
  }

  get reachesBeyondAscii(): boolean {
    return /\\[upP]|\^/.test(this.source);
  }

  /** Two sets whose masks share no bit share no character. */
  get mask(): bigint {
    if (this.#mask !== undefined) return this.#mask;
    const beyond = this.reachesBeyondAscii ? BEYOND_ASCII : 0n;
    if (this.isExact && !beyond) return (this.#mask = 1n << BigInt(this.literal as number));
    let binary = '0b';
    for (let code = 0x7f; code >= 0; code--) binary += this.has(code) ? '1' : '0';
    return (this.#mask = beyond | BigInt(binary));
  }

  /** A 1 for each character of `text` that is a member, found in one search. */
  #membersAmong(text: string): Uint8Array {
    const members = new Uint8Array(text.length);
    const runs = new RegExp(`(?:${this.source})+`, this.ignoreCase ? 'giu' : 'gu');
    for (let run; (run = runs.exec(text)); ) members.fill(1, run.index, runs.lastIndex);
    return members;
  }

  #ask(code: number): boolean {
    this.#native ??= new RegExp(this.source, this.ignoreCase ? 'iu' : 'u');
    return this.#native.test(String.fromCodePoint(code));
  }
}

/** The code point that ends just before `at`, which must be above 0. */
export function codeBefore(text: string, at: number): number {
  const pair = at > 1 ? (text.codePointAt(at - 2) as number) : 0;
  return pair > 0xffff ? pair : text.charCodeAt(at - 1);
}
