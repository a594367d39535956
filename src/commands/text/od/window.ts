import type { Input } from '../../../kernel/io/input.js';
import { CommandError } from '../../failure.js';
import { parseSize } from '../../sizes.js';

// Formatting is slow enough that a whole chunk would overrun the time slice.
const BYTES_PER_STEP = 4096;

export function parseOffset(text: string, option: string): number {
  const size = /^0x[\da-f]+$/i.test(text) ? Number(text) : /^0[0-7]+$/.test(text) ? parseInt(text, 8) : parseSize(text);
  if (size === undefined) throw new CommandError(`invalid ${option} argument '${text}'`);
  return size;
}

/** Visits the part of the input that is to be dumped. The counts go down, to carry on in the next input. */
export async function readWindow(
  input: Input,
  window: { skip: number; left: number },
  visit: (chunk: Uint8Array) => Promise<void>,
): Promise<void> {
  for (let chunk; window.skip > 0 && (chunk = await input.readBytes(window.skip)); ) window.skip -= chunk.length;
  while (window.skip === 0 && window.left > 0) {
    const chunk = await input.readBytes(Math.min(window.left, BYTES_PER_STEP));
    if (!chunk) return;
    window.left -= chunk.length;
    await visit(chunk);
  }
}
