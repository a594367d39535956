import type { Input } from '../../../kernel/io/input.js';
import { CHUNK_BYTES } from '../../../kernel/io/open-file.js';
import type { Output } from '../../../kernel/io/output.js';
import { CommandError } from '../../failure.js';
import { fileOf } from '../../inputs.js';
import { ByteBuilder } from '../lib/byte-builder.js';

/** Turns bare hex digits into bytes. Anything but white space between two digits drops the first. */
export async function revertPlain(input: Input, output: Output): Promise<void> {
  const out = new ByteBuilder();
  for (let high = -1, chunk; (chunk = await input.readBytes()); await out.sendTo(output)) {
    for (const byte of chunk) {
      const letter = byte | 32;
      const digit = byte >= 48 && byte <= 57 ? byte - 48 : letter >= 97 && letter <= 102 ? letter - 87 : -1;
      if (digit >= 0 && high >= 0) out.byte(high * 16 + digit);
      if (digit >= 0 || byte > 32) high = high >= 0 ? -1 : digit;
    }
  }
}

/** Puts each line's bytes at its offset. A gap is skipped in a file and filled with zeros elsewhere. */
export async function revertDump(input: Input, output: Output, columns: number, base: number): Promise<void> {
  const out = new ByteBuilder();
  const file = fileOf(output);
  let offset = 0;
  async function seek(wanted: number): Promise<void> {
    await out.sendTo(output);
    if (wanted < 0 || (wanted < offset && file.position === undefined))
      throw new CommandError('Sorry, cannot seek backwards.', 5);
    if (file.position !== undefined) file.position += wanted - offset;
    else
      for (; offset < wanted; offset += CHUNK_BYTES)
        await output.send(new Uint8Array(Math.min(CHUNK_BYTES, wanted - offset)));
    offset = wanted;
  }
  for (let lines; (lines = await input.readLines()); await out.sendTo(output)) {
    for (const line of lines) {
      const [start, address] = /^[^\da-f]*([\da-f]+)[^\da-f]+/i.exec(line) ?? [];
      if (start === undefined) continue;
      if (base + parseInt(address, 16) !== offset) await seek(base + parseInt(address, 16));
      const pair = /[^\da-f]?([\da-f]{2})/iy;
      pair.lastIndex = start.length;
      for (let count = 0, match; count < columns && (match = pair.exec(line)); count++, offset++)
        out.byte(parseInt(match[1], 16));
    }
  }
}
