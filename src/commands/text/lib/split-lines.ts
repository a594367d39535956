import { LimitError } from '../../../kernel/limits.js';
import { ITEM_BYTES } from '../../../kernel/memory.js';
import type { ToolContext } from '../../tool-context.js';

/** Lines with their newlines, so that a last line without one stays different. */
export function splitLines(text: string, { limits, memory }: ToolContext): string[] {
  const lines: string[] = [];
  for (let start = 0; start < text.length; ) {
    lines.push(text.slice(start, (start = text.indexOf('\n', start) + 1 || text.length)));
    if (lines.length > limits.arrayLength) throw new LimitError(limits, 'arrayLength');
    memory.ensureRoom(2 * ITEM_BYTES * lines.length);
  }
  return lines;
}
