// Binary patches: compressed content in base 85, whole or as a delta.
import { unzlibSync, zlibSync } from 'fflate';
import { concatBytes } from '../../../text/bytes.js';

const DIGITS = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz!#$%&()*+-;<=>?@^_`{|}~';
/** A line starts with the letter for how many bytes it holds. */
const LENGTHS = DIGITS.slice(10, 62);

export function formatLiteral(content: Uint8Array): string {
  const packed = zlibSync(content, { level: 1 });
  let text = `literal ${content.length}\n`;
  for (let start = 0; start < packed.length; start += LENGTHS.length) {
    const line = packed.subarray(start, start + LENGTHS.length);
    text += LENGTHS[line.length - 1];
    for (let at = 0; at < line.length; at += 4) {
      const word = [0, 1, 2, 3].reduce((sum, offset) => sum * 256 + (line[at + offset] ?? 0), 0);
      for (let power = 4; power >= 0; power--) text += DIGITS[Math.floor(word / 85 ** power) % 85];
    }
    text += '\n';
  }
  return `${text}\n`;
}

function decodeLine(line: string): Uint8Array {
  const view = new DataView(new ArrayBuffer(LENGTHS.length));
  for (const [at, group] of (line.slice(1).match(/.{5}/g) ?? []).entries()) {
    view.setUint32(
      4 * at,
      [...group].reduce((sum, digit) => sum * 85 + DIGITS.indexOf(digit), 0),
    );
  }
  return new Uint8Array(view.buffer, 0, LENGTHS.indexOf(line[0]) + 1);
}

function applyDelta(base: Uint8Array, delta: Uint8Array): Uint8Array {
  const pieces: Uint8Array[] = [];
  let at = 0;
  // It opens with the two sizes, of seven bits to a byte.
  for (let sizes = 0; sizes < 2 && at < delta.length; at++) if (delta[at] < 128) sizes++;
  while (at < delta.length) {
    const code = delta[at++];
    const field = (bits: number[]): number =>
      bits.reduce((sum, bit, nth) => sum + (code & bit ? delta[at++] * 256 ** nth : 0), 0);
    if (code < 128) pieces.push(delta.subarray(at, (at += code)));
    else {
      const start = field([1, 2, 4, 8]);
      pieces.push(base.subarray(start, start + (field([16, 32, 64]) || 0x10000)));
    }
  }
  return concatBytes(pieces);
}

/** `lines` start with `literal SIZE` or `delta SIZE`. The caller checks the result against the patch's id. */
export function applyBinaryHunk(base: Uint8Array, [title, ...lines]: string[]): Uint8Array {
  const [kind, size] = title.split(' ');
  const data = unzlibSync(concatBytes(lines.map(decodeLine)), { out: new Uint8Array(Number(size)) });
  return kind === 'delta' ? applyDelta(base, data) : data;
}
