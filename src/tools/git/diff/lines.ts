// Compares two texts line by line. Many edit scripts are equally short, and this picks the one that git picks.
import type { ToolContext } from '../../../commands/tool-context.js';
import { type Change, listChanges, markEdits, slideRuns } from '../../../text/edit-script.js';
import { byIndentation } from './placement.js';

export interface LineOptions {
  algorithm?: 'myers' | 'minimal' | 'histogram' | 'patience';
  /** Lines that this makes equal count as the same. */
  normalize?: (line: string) => string;
  /** Leave a block that could slide at its last place, as merges do. */
  ignoresIndentation?: boolean;
}

const [UNMATCHED, ORDINARY, COMMON] = [0, 1, 2];
const NEIGHBOURHOOD = 100;
const MOST_OCCURRENCES = 64;

/** With their newlines. */
export function splitLines(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

export function looksBinary(bytes: Uint8Array): boolean {
  return bytes.subarray(0, 8000).includes(0);
}

/** Whether a very common line stands among so many unmatched ones that to pair it would only split the hunk. */
function isStranded(kinds: Uint8Array, at: number): boolean {
  let [unmatched, common] = [0, 2];
  for (const step of [-1, 1]) {
    const before = unmatched;
    for (
      let near = at + step;
      Math.abs(near - at) <= NEIGHBOURHOOD && (kinds[near] ?? ORDINARY) !== ORDINARY;
      near += step
    ) {
      if (kinds[near] === UNMATCHED) unmatched++;
      else common++;
    }
    if (unmatched === before) return false;
  }
  return common * 3 < unmatched;
}

function* markByMyers(files: Int32Array[], changed: Uint8Array[], isMinimal: boolean): Generator<void> {
  const [a, b] = files;
  const shorter = Math.min(a.length, b.length);
  let [head, tail] = [0, 0];
  while (head < shorter && a[head] === b[head]) head++;
  while (head + tail < shorter && a[a.length - 1 - tail] === b[b.length - 1 - tail]) tail++;
  const searched = files.map((lines, side) => {
    const counts = new Map<number, number>();
    for (const line of files[1 - side]) counts.set(line, (counts.get(line) ?? 0) + 1);
    const many = Math.min(1024, 2 ** Math.ceil(lines.length.toString(2).length / 2));
    const kinds = Uint8Array.from(lines.subarray(head, lines.length - tail), (line) =>
      !counts.has(line) ? UNMATCHED : counts.get(line)! < many ? ORDINARY : COMMON,
    );
    changed[side].fill(1, head, lines.length - tail);
    return [...kinds.keys()]
      .filter((at) => kinds[at] === ORDINARY || (kinds[at] === COMMON && !isStranded(kinds, at)))
      .map((at) => head + at);
  });
  const [left, right] = searched.map((places, side) => Int32Array.from(places, (at) => files[side][at]));
  const marks = searched.map(({ length }) => new Uint8Array(length));
  yield* markEdits(left, right, marks, isMinimal ? Infinity : undefined);
  searched.forEach((places, side) => places.forEach((at, nth) => (changed[side][at] = marks[side][nth])));
}

/** The shared run whose rarest line is rarest, and then the longest. `rarity` is missing if no line is shared. */
function rarestRun(a: Int32Array, b: Int32Array): { start: number; newStart: number; length: number; rarity?: number } {
  const places = new Map<number, number[]>();
  a.forEach((line, at) => (places.get(line) ?? places.set(line, []).get(line))?.push(at));
  let best: ReturnType<typeof rarestRun> = { start: 0, newStart: 0, length: 1 };
  for (let at = 0, next = 1; at < b.length; at = next++) {
    const candidates = places.get(b[at]);
    if (!candidates || candidates.length > (best.rarity ??= MOST_OCCURRENCES + 1)) continue;
    let end = 0;
    for (const place of candidates) {
      if (place < end) continue;
      let [start, newStart, rarity] = [place, at, candidates.length];
      for (; start > 0 && newStart > 0 && a[start - 1] === b[newStart - 1]; newStart--) start--;
      for (end = start; end < a.length && a[end] === b[newStart + end - start]; end++)
        rarity = Math.min(rarity, places.get(a[end])!.length);
      next = Math.max(next, newStart + end - start);
      if (end - start > best.length || rarity < best.rarity!) best = { start, newStart, length: end - start, rarity };
    }
  }
  return best;
}

function* markByHistogram(files: Int32Array[], changed: Uint8Array[]): Generator<void> {
  const pending = [[0, files[0].length, 0, files[1].length]];
  for (let part; (part = pending.pop()); ) {
    const [from, to, newFrom, newTo] = part;
    const lines = [files[0].subarray(from, to), files[1].subarray(newFrom, newTo)];
    const marks = [changed[0].subarray(from, to), changed[1].subarray(newFrom, newTo)];
    const { start, newStart, length, rarity } = rarestRun(lines[0], lines[1]);
    if (rarity === undefined) for (const each of marks) each.fill(1);
    else if (rarity > MOST_OCCURRENCES) yield* markByMyers(lines, marks, false);
    else
      pending.push(
        [from, from + start, newFrom, newFrom + newStart],
        [from + start + length, to, newFrom + newStart + length, newTo],
      );
    yield;
  }
}

/** The longest series of lines that each file has just once, in the same order, as pairs of places. */
function uniqueAnchors(a: Int32Array, b: Int32Array): [number, number][] {
  const [inOld, inNew] = [a, b].map((lines) => {
    const places = new Map<number, number>();
    lines.forEach((line, at) => places.set(line, places.has(line) ? -1 : at));
    return places;
  });
  type Link = { pair: [number, number]; previous?: Link };
  // For each length, the series that ends earliest in the new file.
  const ends: Link[] = [];
  for (const [line, at] of inOld) {
    const newAt = inNew.get(line) ?? -1;
    if (at < 0 || newAt < 0) continue;
    const length = ends.findLastIndex(({ pair }) => pair[1] < newAt) + 1;
    ends[length] = { pair: [at, newAt], previous: ends[length - 1] };
  }
  const anchors: [number, number][] = [];
  for (let link = ends.at(-1); link; link = link.previous) anchors.push(link.pair);
  return anchors.reverse();
}

function* markByPatience([a, b]: Int32Array[], changed: Uint8Array[]): Generator<void> {
  const anchors = uniqueAnchors(a, b);
  if (anchors.length === 0) return yield* markByMyers([a, b], changed, false);
  let [from, newFrom] = [0, 0];
  for (const [at, newAt] of [...anchors, [a.length, b.length]]) {
    let [to, newTo] = [at, newAt];
    for (; at < a.length && to > from && newTo > newFrom && a[to - 1] === b[newTo - 1]; newTo--) to--;
    for (; from < to && newFrom < newTo && a[from] === b[newFrom]; newFrom++) from++;
    const between = <T extends Int32Array | Uint8Array>([old, now]: T[]): T[] =>
      [old.subarray(from, to), now.subarray(newFrom, newTo)] as T[];
    if (from < to || newFrom < newTo) yield* markByPatience(between([a, b]), between(changed));
    [from, newFrom] = [at + 1, newAt + 1];
  }
}

export async function compareLines(
  ctx: ToolContext,
  before: readonly string[],
  after: readonly string[],
  options: LineOptions = {},
): Promise<Change[]> {
  const { algorithm, normalize, ignoresIndentation } = options;
  const numbers = new Map<string, number>();
  const numberOf = (line: string): number => numbers.get(line) ?? numbers.set(line, numbers.size).size - 1;
  const texts = [before, after];
  const files = texts.map((lines) => new Int32Array((normalize ? lines.map(normalize) : lines).map(numberOf)));
  const changed = files.map(({ length }) => new Uint8Array(length));
  const steps = (algorithm === 'histogram' ? markByHistogram : algorithm === 'patience' ? markByPatience : markByMyers)(
    files,
    changed,
    algorithm === 'minimal',
  );
  while (!steps.next().done) {
    const pause = ctx.checkpoint();
    if (pause) await pause;
  }
  for (const side of [0, 1])
    slideRuns(
      files[side],
      changed[side],
      changed[1 - side],
      ignoresIndentation ? undefined : byIndentation(texts[side]),
    );
  return listChanges(changed[0], changed[1]);
}
