import { compareBytewise } from '../../../text/bytes.js';
import { AwkArray, type Key } from './array.js';
import type { Machine, Routine } from './machine.js';
import type { Runtime } from './runtime.js';
import { comparesAsText, Fatal, toNumber, type Value } from './values.js';

type Entry = [Key, Value];
type Comparison = (a: Entry, b: Entry) => number;

/** Sorts up to this size are left to the platform, which cannot be interrupted. */
const RUN_LENGTH = 16_384;

/** Numbers come before strings, and those before arrays. */
function rankOf(value: Value): number {
  return value instanceof AwkArray ? 2 : comparesAsText(value) ? 1 : 0;
}

function namedComparison(runtime: Runtime, order: string): Comparison | undefined {
  const [, what, direction] = /^@(ind_str|ind_num|val_type|val_str|val_num)_(asc|desc)$/.exec(order) ?? [];
  const asText = (a: Value, b: Value): number => runtime.compareText(runtime.text(a), runtime.text(b));
  const asNumbers = (a: Value, b: Value): number => toNumber(a) - toNumber(b) || asText(a, b);
  const byValue =
    (compare: (a: Value, b: Value) => number): Comparison =>
    ([keyA, a], [keyB, b]) =>
      (a instanceof AwkArray || b instanceof AwkArray ? rankOf(a) - rankOf(b) : compare(a, b)) ||
      compareBytewise(`${keyA}`, `${keyB}`);
  const comparisons: Record<string, Comparison | undefined> = {
    ind_str: ([a], [b]) => asText(a, b),
    ind_num: ([a], [b]) => asNumbers(a, b),
    val_type: byValue((a, b) => rankOf(a) - rankOf(b) || runtime.compare(a, b)),
    val_str: byValue(asText),
    val_num: byValue(asNumbers),
  };
  const compare = comparisons[what];
  return compare && direction === 'desc' ? (a, b) => compare(b, a) : compare;
}

async function mergeSort(
  runtime: Runtime,
  entries: Entry[],
  compare: (a: Entry, b: Entry) => number | Promise<number>,
  runLength: number,
): Promise<Entry[]> {
  await runtime.ctx.checkpoint();
  if (entries.length <= runLength) return entries.sort(compare as Comparison);
  const left = await mergeSort(runtime, entries.slice(0, entries.length >> 1), compare, runLength);
  const right = await mergeSort(runtime, entries.slice(entries.length >> 1), compare, runLength);
  const merged: Entry[] = [];
  let [a, b] = [0, 0];
  while (a < left.length && b < right.length) {
    const order = compare(left[a], right[b]);
    merged.push((typeof order === 'number' ? order : await order) > 0 ? right[b++] : left[a++]);
    const pause = runtime.ctx.tick();
    if (pause) await pause;
  }
  return merged.concat(left.slice(a), right.slice(b));
}

/** `order` is a name such as `@val_num_desc`, or that of a function of the program. */
export async function sortedEntries(
  machine: Machine,
  functions: ReadonlyMap<string, Routine>,
  array: AwkArray,
  order: string,
): Promise<Entry[]> {
  const { runtime } = machine;
  const entries: Entry[] = [];
  for (const entry of array) if (entries.push(entry) % RUN_LENGTH === 0) await runtime.ctx.checkpoint();
  if (order === '@unsorted') return entries;
  const named = namedComparison(runtime, order);
  if (named) return mergeSort(runtime, entries, named, RUN_LENGTH);
  const routine = functions.get(order);
  if (!routine) throw new Fatal(`sort comparison function \`${order}' is not defined`);
  const ask = async ([keyA, a]: Entry, [keyB, b]: Entry): Promise<number> =>
    toNumber(await machine.run(routine, machine.section, [`${keyA}`, a, `${keyB}`, b]));
  return mergeSort(runtime, entries, ask, 1);
}

/** Whole numbers go up, if all the keys are such. Other keys come in the order in which they were added. */
export function usualKeys(array: AwkArray): Key[] {
  const keys = array.keys();
  if (!keys.every((key) => typeof key === 'number')) return keys;
  return keys.every((key, index) => index === 0 || keys[index - 1] < key) ? keys : [...Uint32Array.from(keys).sort()];
}
