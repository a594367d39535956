// The lines of a file, as offsets into its text. Only those that are printed become strings.
import { LimitError } from '../../../kernel/limits.js';
import type { ToolContext } from '../../tool-context.js';

/** What the comparison takes for each line, over all of its arrays. */
const LINE_BYTES = 48;
const LINES_PER_STEP = 1 << 14;

/** Lines with their newlines, so that a last line without one stays different. */
export class Lines {
  /** A byte string. */
  readonly text: string;
  /** Where each line starts, and then where the last ends. */
  readonly starts: Int32Array;
  readonly length: number;

  private constructor(text: string, starts: Int32Array) {
    this.text = text;
    this.starts = starts;
    this.length = starts.length - 1;
  }

  static *of(text: string, { limits, memory }: ToolContext): Generator<void, Lines> {
    let starts = new Int32Array(64);
    let count = 0;
    while (starts[count] < text.length) {
      if (count + 1 === starts.length) {
        const larger = new Int32Array(4 * starts.length);
        larger.set(starts);
        starts = larger;
      }
      count = findStarts(text, starts, count, Math.min(starts.length - 1, count + LINES_PER_STEP));
      if (count > limits.arrayLength) throw new LimitError(limits, 'arrayLength');
      memory.ensureRoom(2 * (LINE_BYTES * count + text.length));
      yield;
    }
    return new Lines(text, starts.subarray(0, count + 1));
  }

  at(index: number): string {
    return this.text.slice(this.starts[index], this.starts[index + 1]);
  }

  slice(start: number, end: number): string[] {
    const lines: string[] = [];
    for (let index = start; index < end; index++) lines.push(this.at(index));
    return lines;
  }

  every(start: number, end: number, test: (line: string) => boolean): boolean {
    for (let index = start; index < end; index++) if (!test(this.at(index))) return false;
    return true;
  }
}

function findStarts(text: string, starts: Int32Array, from: number, most: number): number {
  let count = from;
  for (let at = starts[from]; count < most && at < text.length; )
    starts[++count] = at = text.indexOf('\n', at) + 1 || text.length;
  return count;
}
