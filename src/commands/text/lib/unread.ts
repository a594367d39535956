import type { Input } from '../../../kernel/io/input.js';
import { fileOf } from '../../inputs.js';

/** Gives back bytes that were read ahead, if the input can seek, so that the next command starts there. */
export function unread(input: Input, count: number): void {
  const file = fileOf(input);
  if (file.position !== undefined) file.position = Math.max(0, file.position - count);
}
