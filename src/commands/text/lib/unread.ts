import type { Input } from '../../../kernel/io/input.js';
import { byteLength } from '../../../text/bytes.js';
import { fileOf } from '../../inputs.js';

/** Gives back text that was read ahead, if the input can seek, so that the next command starts there. */
export function unread(input: Input, text: string): void {
  const file = fileOf(input);
  if (file.position !== undefined) file.position = Math.max(0, file.position - byteLength(text));
}
