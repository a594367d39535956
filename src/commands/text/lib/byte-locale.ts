// The two ways in which a tool can read text: as UTF-8, or in the C locale as one character for each byte.
import type { Input } from '../../../kernel/io/input.js';
import { byteLength } from '../../../text/bytes.js';
import {
  byteStringToText,
  fromByteString,
  lowerCaseAscii,
  readByteBlock,
  textToByteString,
  upperCaseAscii,
} from './byte-strings.js';
import { changeCase } from './change-case.js';

/** Whether the locale asked for is C, where a character is one byte. */
export function isByteLocale(env: Record<string, string>): boolean {
  return /^(C|POSIX)$/.test(env.LC_ALL || env.LC_CTYPE || env.LANG);
}

/** The form in which a tool holds its strings. Whatever comes in or goes out must pass through it once. */
export interface Coding {
  /** The strings are byte strings. */
  readonly bytes: boolean;
  /** As many whole lines as are ready. */
  readonly readBlock: (input: Input, delimiter?: string) => Promise<string | null>;
  /** From and to ordinary text, such as an argument, a file's name or a message. */
  readonly fromText: (text: string) => string;
  readonly toText: (held: string) => string;
  readonly toOutput: (held: string) => string | Uint8Array;
  readonly byteLength: (held: string) => number;
  readonly changeCase: (held: string, toUpper: boolean) => string;
}

const unchanged = (text: string): string => text;

const CHARACTERS: Coding = {
  bytes: false,
  readBlock: (input, delimiter) => input.readText(delimiter),
  fromText: unchanged,
  toText: unchanged,
  toOutput: unchanged,
  byteLength,
  changeCase,
};

const BYTES: Coding = {
  bytes: true,
  readBlock: readByteBlock,
  fromText: textToByteString,
  toText: byteStringToText,
  toOutput: fromByteString,
  byteLength: (held) => held.length,
  changeCase: (held, toUpper) => (toUpper ? upperCaseAscii(held) : lowerCaseAscii(held)),
};

export function codingOf(bytes: boolean): Coding {
  return bytes ? BYTES : CHARACTERS;
}
