import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import { wordsOf } from './lib/byte-builder.js';
import { textToByteString } from './lib/byte-strings.js';

const CLASSES = new Map(
  Object.entries({
    alnum: /[A-Za-z\d]/,
    alpha: /[A-Za-z]/,
    blank: /[ \t]/,
    cntrl: /[\0-\x1f\x7f]/,
    digit: /\d/,
    graph: /[!-~]/,
    lower: /[a-z]/,
    print: /[ -~]/,
    punct: /[!-/:-@[-`{-~]/,
    space: /[ \t-\r]/,
    upper: /[A-Z]/,
    xdigit: /[\dA-Fa-f]/,
  }),
);
const ESCAPES: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 };
const ALL_BYTES = Array.from({ length: 256 }, (_, byte) => byte);
const LONGEST_REPEAT = 1 << 16;

const CHAR = String.raw`\\[0-3][0-7]{2}|\\[0-7]{1,2}|\\.|.`;
const ELEMENT = new RegExp(String.raw`\[(${CHAR})\*(\d*)\]|\[:(.*?):\]|\[=(${CHAR})=\]|(${CHAR})(?:-(${CHAR}))?`, 'gs');

interface ByteSet {
  bytes: number[];
  /** Where each named class begins. */
  classes: Map<number, string>;
  /** A `[c*]`, which grows until the set is as long as the first. */
  filler?: { at: number; byte: number };
}

function byteOf(char: string): number {
  if (char.length === 1) return char.charCodeAt(0);
  return /[0-7]/.test(char[1]) ? parseInt(char.slice(1), 8) : (ESCAPES[char[1]] ?? char.charCodeAt(1));
}

function parseSet(text: string): ByteSet {
  const set: ByteSet = { bytes: [], classes: new Map() };
  for (const [whole, repeated, count, className, equivalent, first, last] of textToByteString(text).matchAll(ELEMENT)) {
    if (repeated !== undefined) {
      const times = Math.min(parseInt(count || '0', count[0] === '0' ? 8 : 10), LONGEST_REPEAT);
      if (times === 0 && set.filler) throw new CommandError('only one [c*] repeat construct may appear in string2');
      if (times === 0) set.filler = { at: set.bytes.length, byte: byteOf(repeated) };
      for (let copy = 0; copy < times; copy++) set.bytes.push(byteOf(repeated));
    } else if (className !== undefined) {
      const members = CLASSES.get(className);
      if (!members) throw new CommandError(`invalid character class ‘${className}’`);
      set.classes.set(set.bytes.length, className);
      set.bytes.push(...ALL_BYTES.filter((byte) => members.test(String.fromCharCode(byte))));
    } else {
      const [from, to] = [byteOf(equivalent ?? first), byteOf(last ?? equivalent ?? first)];
      if (to < from) throw new CommandError(`range-endpoints of '${whole}' are in reverse collating sequence order`);
      set.bytes.push(...ALL_BYTES.slice(from, to + 1));
    }
  }
  return set;
}

/** Fills out `to`, and gives what each byte becomes. */
function translation(from: ByteSet, to: ByteSet, truncate: boolean): Uint8Array {
  const isCase = (name?: string): boolean => name === 'upper' || name === 'lower';
  for (const [at, name] of to.classes) {
    if (!isCase(name)) {
      throw new CommandError(
        "when translating, the only character classes that may appear in\nstring2 are 'upper' and 'lower'",
      );
    }
    if (!to.filler && at < from.bytes.length && !isCase(from.classes.get(at))) {
      throw new CommandError('misaligned [:upper:] and/or [:lower:] construct');
    }
  }
  if (to.filler) {
    const filling = Array<number>(Math.max(0, from.bytes.length - to.bytes.length)).fill(to.filler.byte);
    to.bytes = to.bytes.slice(0, to.filler.at).concat(filling, to.bytes.slice(to.filler.at));
  }
  if (!truncate && to.bytes.length === 0 && from.bytes.length > 0) {
    throw new CommandError('when not truncating set1, string2 must be non-empty');
  }
  const table = Uint8Array.from(ALL_BYTES);
  const mapped = truncate ? from.bytes.slice(0, to.bytes.length) : from.bytes;
  mapped.forEach((byte, index) => (table[byte] = to.bytes[Math.min(index, to.bytes.length - 1)]));
  return table;
}

function membership(bytes: readonly number[]): Uint8Array {
  const table = new Uint8Array(256);
  for (const byte of bytes) table[byte] = 1;
  return table;
}

function translate(chunk: Uint8Array, table: Uint8Array): void {
  const words = wordsOf(chunk);
  let at = 0;
  for (const last = chunk.length - 4; at <= last; at += 4) {
    const word = words.getInt32(at, true);
    const low = table[word & 0xff] | (table[(word >> 8) & 0xff] << 8);
    words.setInt32(at, low | (table[(word >> 16) & 0xff] << 16) | (table[word >>> 24] << 24), true);
  }
  for (; at < chunk.length; at++) chunk[at] = table[chunk[at]];
}

// These two write every byte and then decide whether to move on, since a branch on it would often be mispredicted.
function remove(chunk: Uint8Array, doomed: Uint8Array): Uint8Array {
  let size = 0;
  for (let at = 0; at < chunk.length; at++) size += 1 - doomed[(chunk[size] = chunk[at])];
  return chunk.subarray(0, size);
}

function squeeze(chunk: Uint8Array, squeezed: Uint8Array, before: number): Uint8Array {
  let size = 0;
  for (let at = 0, previous = before; at < chunk.length; at++) {
    const byte = (chunk[size] = chunk[at]);
    // The top bit is set just when the two are the same.
    size += 1 - (squeezed[byte] & (((byte ^ previous) - 1) >>> 31));
    previous = byte;
  }
  return chunk.subarray(0, size);
}

function checkOperands(operands: string[], deletes: boolean, squeezes: boolean): void {
  if (operands.length === 1 && deletes === squeezes) {
    const task = deletes ? 'both deleting and squeezing repeats' : 'translating';
    throw new UsageError(`missing operand after ‘${operands[0]}’\nTwo strings must be given when ${task}.`);
  }
  if (operands.length === 2 && deletes && !squeezes) {
    throw new UsageError(
      `extra operand ‘${operands[1]}’\nOnly one string may be given when deleting without squeezing repeats.`,
    );
  }
}

export default defineCommand({
  name: 'tr',
  summary: 'translate, squeeze or delete bytes',
  usage: '[OPTION]... SET1 [SET2]',
  description: `A SET holds characters, escapes such as \\n and \\177, ranges such as a-z, classes such as [:digit:],
and in SET2 the repeats [c*N] and [c*]. As in GNU tr, each byte of a wider character counts separately.`,
  optionsAt: 'first',
  operands: { min: 1, max: 2 },
  options: {
    complement: { short: 'cC', help: 'use the bytes that are not in SET1' },
    delete: { short: 'd', help: 'delete the bytes in SET1' },
    squeezeRepeats: { short: 's', help: 'shorten runs of a byte in the last SET to one' },
    truncateSet1: { short: 't', help: 'cut SET1 to the length of SET2' },
  },
  async run(ctx, { options, operands }) {
    checkOperands(operands, options.delete, options.squeezeRepeats);
    const sets = operands.map(parseSet);
    const [first, second] = sets;
    if (first.filler) throw new CommandError('the [c*] repeat construct may not appear in string1');
    if (options.complement) {
      const listed = membership(first.bytes);
      first.bytes = ALL_BYTES.filter((byte) => listed[byte] === 0);
    }
    const doomed = options.delete && membership(first.bytes);
    const table = !doomed && sets.length === 2 && translation(first, second, options.truncateSet1);
    const squeezed = options.squeezeRepeats && membership(sets[sets.length - 1].bytes);
    for (let chunk, previous = 0x100; (chunk = await ctx.stdin.readBytes()); previous = chunk.at(-1) ?? previous) {
      if (table) translate(chunk, table);
      if (doomed) chunk = remove(chunk, doomed);
      if (squeezed) chunk = squeeze(chunk, squeezed, previous);
      await ctx.stdout.send(chunk);
    }
  },
});
