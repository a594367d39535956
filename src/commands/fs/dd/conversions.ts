import { concatBytes, NO_BYTES } from '../../../text/bytes.js';
import type { Transfer } from './operands.js';

/** Converts one block. It may hold bytes back, and gives them up when `isEnd`. */
type Step = (block: Uint8Array, isEnd: boolean) => Uint8Array;

const NEWLINE = 10;
const SPACE = 32;

const spaces = (count: number): Uint8Array => new Uint8Array(Math.max(0, count)).fill(SPACE);

function changeCase(firstLetter: string): Step {
  const first = firstLetter.charCodeAt(0);
  return (block) => block.map((byte) => (byte >= first && byte < first + 26 ? byte ^ 0x20 : byte));
}

/** Hands `convert` only whole units of `size` bytes, until the end. */
function inUnits(size: number, convert: (units: Uint8Array) => Uint8Array): Step {
  let held = NO_BYTES;
  return (block, isEnd) => {
    const all = concatBytes([held, block]);
    const whole = isEnd ? all.length : all.length - (all.length % size);
    held = all.subarray(whole);
    return convert(all.subarray(0, whole));
  };
}

const swapPairs = (bytes: Uint8Array): Uint8Array => bytes.map((byte, at) => bytes[at ^ 1] ?? byte);

function recordsToLines(records: Uint8Array, size: number): Uint8Array {
  const lines: Uint8Array[] = [];
  for (let at = 0; at < records.length; at += size) {
    const record = records.subarray(at, at + size);
    lines.push(record.subarray(0, record.findLastIndex((byte) => byte !== SPACE) + 1), Uint8Array.of(NEWLINE));
  }
  return concatBytes(lines);
}

function linesToRecords(size: number, onTruncated: () => void): Step {
  let column = 0;
  return (block, isEnd) => {
    const pieces: Uint8Array[] = [];
    for (let at = 0; at < block.length; ) {
      const newline = block.indexOf(NEWLINE, at);
      const text = block.subarray(at, newline < 0 ? undefined : newline);
      pieces.push(text.subarray(0, Math.max(0, size - column)));
      if (column <= size && column + text.length > size) onTruncated();
      column += text.length;
      at += text.length + 1;
      if (newline < 0) break;
      pieces.push(spaces(size - column));
      column = 0;
    }
    if (isEnd && column > 0) pieces.push(spaces(size - column));
    return concatBytes(pieces);
  };
}

/** All that `conv=` asks to be done to the data, in dd's order. */
export function createConverter({ has, inSize, recordSize }: Transfer, onTruncated: () => void): Step {
  const [blocks, unblocks] = ['conv=block', 'conv=unblock'].map((word) => recordSize > 0 && has(word));
  const fill: Step = (block, isEnd) =>
    isEnd ? block : concatBytes([block, new Uint8Array(inSize - block.length).fill(blocks || unblocks ? SPACE : 0)]);
  const steps = [
    has('conv=sync') && fill,
    has('conv=lcase') && changeCase('A'),
    has('conv=ucase') && changeCase('a'),
    has('conv=swab') && inUnits(2, swapPairs),
    blocks && linesToRecords(recordSize, onTruncated),
    unblocks && inUnits(recordSize, (records) => recordsToLines(records, recordSize)),
  ].filter((step) => step !== false);
  return (block, isEnd) => steps.reduce((bytes, step) => step(bytes, isEnd), block);
}
