// Recognises two pieces of wasi-libc by their code, since most tools are shipped without names.
import { leb128 } from '../workers/wasm-binary.js';

// The patterns match a function's body spelled in hex, with a space after each byte.
const NUMBER = '(?:[89a-f]. )*[0-7]. ';
const [GET, SET, TEE, CONSTANT] = ['20 ', '21 ', '22 ', '41 '];
const ADD_ONE = '41 01 6a ';
const LOOP = '03 40 ';
const REPEAT_IF_SLASH = '2d 00 00 41 2f 46 0d 00 0b ';
const LOAD_WORD = '28 02 ';
const [ENOENT, ENOMEM, ERANGE, ENOTCAPABLE] = ['41 2c ', '41 30 ', '41 c4 00 ', '41 cc 00 '];
const STORED = '(?:36|21) ';

// The loop that drops a path's leading slashes, as compilers write it: it steps before it reads, or after.
const SLASH_LOOP = new RegExp(
  `${LOOP}${GET}(${NUMBER})(?:(${ADD_ONE})${TEE}\\1|${TEE}(${NUMBER})${ADD_ONE}${SET}\\1${GET}\\3)${REPEAT_IF_SLASH}`,
  'g',
);
const NO_PREOPEN = new RegExp(`(?:${ENOENT}|${ENOTCAPABLE})${STORED}`);
const STATIC_LOAD = new RegExp(`${CONSTANT}(${NUMBER})${LOAD_WORD}(${NUMBER})`, 'g');
const SETS_BOTH_ERRORS = [ENOMEM, ERANGE].map((error) => new RegExp(error + STORED));

/** `getcwd`, and the joining of a path to the directory, are shorter than this unless they were inlined. */
const SHORT_FUNCTION_BYTES = 1000;

export interface SlashLoop {
  /** Where the loop starts in the body. */
  offset: number;
  /** Code that gives the address of the path there. */
  address: number[];
}

export interface Findings {
  loop?: SlashLoop;
  /** The addresses of the static words that the function reads, if it may be one that reads `__wasilibc_cwd`. */
  words: number[];
  /** How well the function fits: 2 is a short one that sets both errors, 1 a long one, 0 one that only has their numbers. */
  fit: number;
}

export function inspectFunction(body: Uint8Array): Findings | undefined {
  if (!mayBeOfInterest(body)) return undefined;
  const hex = Array.from(body, (byte) => HEX[byte]).join('');
  const hasErrors = hex.includes(ENOMEM) && hex.includes(ERANGE);
  const loads = hasErrors ? [...hex.matchAll(STATIC_LOAD)] : [];
  const setsErrors = SETS_BOTH_ERRORS.every((pattern) => pattern.test(hex));
  return {
    loop: findSlashLoop(hex),
    words: loads.map(([, base, offset]) => toNumber(base) + toNumber(offset)),
    fit: setsErrors ? (body.length < SHORT_FUNCTION_BYTES ? 2 : 1) : 0,
  };
}

const HEX = Array.from({ length: 256 }, (_, byte) => `${byte.toString(16).padStart(2, '0')} `);

/** A quick look for the loop's end, or for ERANGE, which spares nearly every function the patterns. */
function mayBeOfInterest(body: Uint8Array): boolean {
  for (let at = 0; at < body.length; at++) {
    if (body[at] !== 0x41) continue;
    if (body[at + 1] === 0xc4 && body[at + 2] === 0x00) return true;
    if (body[at + 1] === 0x2f && body[at + 2] === 0x46 && body[at + 3] === 0x0d) return true;
  }
  return false;
}

/** In `__wasilibc_find_abspath`, the loop comes before the error for a path that has no preopened directory. */
function findSlashLoop(hex: string): SlashLoop | undefined {
  const loops = [...hex.matchAll(SLASH_LOOP)].filter(({ index }) =>
    NO_PREOPEN.test(hex.slice(index, index + 3 * SHORT_FUNCTION_BYTES)),
  );
  if (loops.length !== 1) return undefined;
  const [{ index, 1: local, 2: stepsFirst }] = loops;
  return { offset: index / 3, address: [...toBytes(GET), ...leb128(toNumber(local)), ...toBytes(stepsFirst ?? '')] };
}

function toBytes(hex: string): number[] {
  return (hex.match(/\w\w/g) ?? []).map((byte) => parseInt(byte, 16));
}

function toNumber(hex: string): number {
  return toBytes(hex).reduceRight((value, byte) => value * 0x80 + (byte & 0x7f), 0);
}
