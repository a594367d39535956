// What sort does without holding all of its input: checking that it is in order, and merging inputs that are.
import type { Input } from '../../../kernel/io/input.js';
import type { Output } from '../../../kernel/io/output.js';
import { decode } from '../../../text/bytes.js';
import type { ToolContext } from '../../tool-context.js';
import { ByteBuilder } from '../lib/byte-builder.js';
import { runSteps } from '../lib/steps.js';
import type { Collation } from './keys.js';
import { joinBlocks, type LineTable, readBlock } from '../lib/line-table.js';

export interface Job {
  ctx: ToolContext;
  collation: Collation;
  delimiter: string;
  unique: boolean;
}

/** A line of one block of an input. */
interface Place {
  lines: LineTable;
  keys: LineTable;
  index: number;
}

/** The first line of the next block. */
async function nextBlock({ ctx, collation, delimiter }: Job, input: Input): Promise<Place | null> {
  const block = await readBlock(input, delimiter);
  if (!block) return null;
  const lines = await runSteps(ctx, joinBlocks([block], delimiter));
  const keys = await runSteps(
    ctx,
    collation.keysOf(lines, (bytes) => ctx.memory.ensureRoom(bytes)),
  );
  return { lines, keys, index: 0 };
}

function compare({ keysDescend, lastResort }: Collation, left: Place, right: Place): number {
  const difference = left.keys.compare(left.index, right.keys, right.index);
  if (difference !== 0 || !lastResort) return keysDescend ? -difference : difference;
  return left.lines.compare(left.index, right.lines, right.index) * (lastResort === 'descending' ? -1 : 1);
}

export async function check(job: Job, input: Input, path: string, quiet: boolean): Promise<number> {
  let previous: Place | undefined;
  let number = 0;
  for (let place; (place = await nextBlock(job, input)); ) {
    for (; place.index < place.lines.count; place.index++) {
      number++;
      if (previous && compare(job.collation, previous, place) >= (job.unique ? 0 : 1)) {
        const { bytes, starts } = place.lines;
        const line = decode(bytes.subarray(starts[place.index], starts[place.index + 1] - 1));
        if (!quiet) job.ctx.warn(`${path}:${number}: disorder: ${line}`);
        return 1;
      }
      if (previous && place.index > 0) previous.index = place.index;
      else previous = { ...place };
    }
  }
  return 0;
}

export async function merge(job: Job, inputs: Iterable<Input>, output: Output): Promise<void> {
  const out = new ByteBuilder();
  const heads: { input: Input; place: Place }[] = [];
  for (const input of inputs) {
    const place = await nextBlock(job, input);
    if (place) heads.push({ input, place });
  }
  for (let previous: Place | undefined; heads.length > 0; ) {
    let least = heads[0];
    for (let index = 1; index < heads.length; index++) {
      if (compare(job.collation, heads[index].place, least.place) < 0) least = heads[index];
    }
    const { place } = least;
    const isRepeat = previous && compare(job.collation, previous, place) === 0;
    if (!isRepeat) place.lines.copyTo(out, place.index);
    if (job.unique) previous = { ...place };
    const isSpent = ++place.index === place.lines.count;
    if (isSpent || out.full) await out.sendTo(output);
    if (!isSpent) continue;
    const next = await nextBlock(job, least.input);
    if (next) least.place = next;
    else heads.splice(heads.indexOf(least), 1);
  }
}
