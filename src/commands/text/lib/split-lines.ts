import { LimitError, type Limits } from '../../../kernel/limits.js';

/** Lines with their newlines, so that a last line without one stays different. */
export function splitLines(text: string, limits: Limits): string[] {
  const lines: string[] = [];
  for (let start = 0; start < text.length; ) {
    lines.push(text.slice(start, (start = text.indexOf('\n', start) + 1 || text.length)));
    if (lines.length > limits.arrayLength) throw new LimitError(limits, 'arrayLength');
  }
  return lines;
}
