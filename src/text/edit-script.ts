// Finds which lines to delete and insert. Lines are numbers here, equal for lines that count as the same.

/** Lines `start` up to `end` of the old file become `newStart` up to `newEnd` of the new one. */
export interface Change {
  start: number;
  end: number;
  newStart: number;
  newEnd: number;
}

// After this many edits the search settles for its best progress, which bounds the time for any input.
const MOST_EDITS = 1024;
const [KEPT, UNMATCHED, COMMON] = [0, 1, 2];

/** Roughly the square root, as a power of two. */
const coarseRoot = (value: number): number => 2 ** (Math.floor(Math.log2(Math.max(1, value))) >> 1);

/** In a run of unmatched lines, a few very common ones, such as blank lines, would only split the hunk. */
function settleRun(run: Uint8Array): void {
  if (!run.includes(COMMON)) return;
  const longest = coarseRoot(run.length >> 2);
  const tooMany = run.filter((kind) => kind === COMMON).length * 4 > run.length;
  for (let start = 0, end = 0; (start = run.indexOf(COMMON, end)) >= 0; ) {
    for (end = start; run[end] === COMMON; ) end++;
    if (tooMany || end - start > longest) run.fill(KEPT, start, end);
  }
  for (const [edge, direction] of [
    [0, 1],
    [run.length - 1, -1],
  ]) {
    for (let depth = 0, streak = 0; depth < run.length && streak < 3; depth++) {
      const at = edge + depth * direction;
      if (run[at] === UNMATCHED && depth >= 8) break;
      streak = run[at] === UNMATCHED ? streak + 1 : 0;
      if (run[at] === COMMON) run[at] = KEPT;
    }
  }
}

/** Marks the lines that need not take part in the search. */
function setAside(lines: Int32Array, other: Int32Array, kinds: number, minimal: boolean): Uint8Array {
  const counts = new Int32Array(kinds);
  for (let at = 0; at < other.length; at++) counts[other[at]]++;
  const common = minimal ? Infinity : 5 * coarseRoot(lines.length >> 6);
  const marks = new Uint8Array(lines.length);
  for (let at = 0; at < lines.length; at++) {
    const count = counts[lines[at]];
    marks[at] = count === 0 ? UNMATCHED : count > common ? COMMON : KEPT;
  }
  for (let at = 0; at < marks.length; at++) {
    if (marks[at] === COMMON) marks[at] = KEPT;
    if (marks[at] === KEPT) continue;
    let last = at;
    for (let ahead = at; ahead < marks.length && marks[ahead] > KEPT; ahead++)
      if (marks[ahead] === UNMATCHED) last = ahead;
    if (last > at) settleRun(marks.subarray(at, last + 1));
    at = last;
  }
  return marks;
}

function searchedLines(lines: Int32Array, marks: Uint8Array): Int32Array {
  const kept = new Int32Array(lines.length);
  let count = 0;
  for (let at = 0; at < lines.length; at++) if (marks[at] === KEPT) kept[count++] = lines[at];
  return kept.subarray(0, count);
}

/** Myers's search from both ends at once, for a point that a shortest edit script passes through. */
function* midpoint(a: Int32Array, b: Int32Array, mostEdits: number): Generator<void, [number, number]> {
  const reach = Math.min(a.length + b.length, mostEdits) + 2;
  const delta = a.length - b.length;
  // Each holds the furthest x on the diagonal x - y, which for `backward` is relative to `delta`.
  const forward = new Int32Array(2 * reach + 1).fill(-1);
  const backward = new Int32Array(2 * reach + 1).fill(0x7fffffff);
  forward[reach] = 0;
  backward[reach] = a.length;
  const highest = (center: number, edits: number): number =>
    Math.min(center + edits, a.length - ((a.length + center + edits) & 1));
  const search = (edits: number): [number, number] | undefined => {
    for (let k = highest(0, edits); k >= -edits && k >= -b.length; k -= 2) {
      let x = Math.max(forward[reach + k - 1] + 1, forward[reach + k + 1]);
      while (x < a.length && x - k < b.length && a[x] === b[x - k]) x++;
      forward[reach + k] = x;
      if (delta & 1 && Math.abs(k - delta) < edits && backward[reach + k - delta] <= x) return [x, x - k];
    }
    for (let k = highest(delta, edits); k >= delta - edits && k >= -b.length; k -= 2) {
      let x = Math.min(backward[reach + k - delta - 1], backward[reach + k - delta + 1] - 1);
      while (x > 0 && x - k > 0 && a[x - 1] === b[x - k - 1]) x--;
      backward[reach + k - delta] = x;
      if (!(delta & 1) && Math.abs(k) <= edits && x <= forward[reach + k]) return [x, x - k];
    }
    return undefined;
  };
  for (let edits = 1; edits <= mostEdits; edits++) {
    const found = search(edits);
    if (found) return found;
    if (edits % 64 === 0) yield;
  }
  let best: [number, number] = [1, 0];
  forward.forEach((x, slot) => {
    const y = x - (slot - reach);
    if (x >= 0 && x <= a.length && y >= 0 && y <= b.length && x + y > best[0] + best[1]) best = [x, y];
  });
  return best;
}

/** Sets `marks` for the lines of each file that a shortest edit script deletes or inserts. */
export function* markEdits(a: Int32Array, b: Int32Array, marks: Uint8Array[], mostEdits = MOST_EDITS): Generator<void> {
  const pending = [[0, a.length, 0, b.length]];
  for (let part; (part = pending.pop()); ) {
    let [start, end, newStart, newEnd] = part;
    for (; start < end && newStart < newEnd && a[start] === b[newStart]; newStart++) start++;
    for (; start < end && newStart < newEnd && a[end - 1] === b[newEnd - 1]; newEnd--) end--;
    if (start === end || newStart === newEnd) {
      marks[0].fill(1, start, end);
      marks[1].fill(1, newStart, newEnd);
      continue;
    }
    const [x, y] = yield* midpoint(a.subarray(start, end), b.subarray(newStart, newEnd), mostEdits);
    pending.push([start, start + x, newStart, newStart + y], [start + x, end, newStart + y, newEnd]);
    yield;
  }
}

/** Picks where a run of `length` lines should end, when it could end anywhere from `earliest` to `latest`. */
export type Placement = (length: number, earliest: number, latest: number) => number;

/**
 * Slides each run of changed lines so that it joins its neighbours. It ends up opposite a change, or else where `place`
 * says, which by default is last.
 */
export function slideRuns(lines: Int32Array, changed: Uint8Array, otherChanged: Uint8Array, place?: Placement): void {
  // Whether the other file has a change after its first so many unchanged lines.
  const changeAfter = new Uint8Array(otherChanged.length + 1);
  let unchanged = 0;
  for (let at = 0; at < otherChanged.length; at++) {
    if (otherChanged[at]) changeAfter[unchanged] = 1;
    else unchanged++;
  }
  let [start, end, kept] = [0, 0, 0];
  const up = (): void => {
    changed[--start] = 1;
    changed[--end] = 0;
    kept--;
  };
  for (; start < lines.length; start = end) {
    for (end = start; changed[end]; ) end++;
    if (end === start) {
      end++;
      kept++;
      continue;
    }
    let [opposite, earliest] = [Infinity, end];
    for (let length = 0; length !== end - start; ) {
      length = end - start;
      while (start > 0 && lines[start - 1] === lines[end - 1]) for (up(); changed[start - 1]; ) start--;
      opposite = changeAfter[kept] ? end : Infinity;
      earliest = end;
      while (end < lines.length && lines[start] === lines[end]) {
        changed[start++] = 0;
        for (changed[end] = 1; changed[end]; ) end++;
        if (changeAfter[++kept]) opposite = end;
      }
    }
    if (place && opposite === Infinity && earliest < end) opposite = place(end - start, earliest, end);
    while (end > opposite) up();
  }
}

/** `kinds` is one more than the highest line number. Unless `minimal`, a very costly script may not be the shortest. */
export function* findChanges(files: Int32Array[], kinds: number, minimal: boolean): Generator<void, Change[]> {
  const changed = files.map((lines, side) => setAside(lines, files[1 - side], kinds, minimal));
  const [a, b] = files.map((lines, side) => searchedLines(lines, changed[side]));
  const marks = [new Uint8Array(a.length), new Uint8Array(b.length)];
  yield* markEdits(a, b, marks, minimal ? Infinity : MOST_EDITS);
  changed.forEach((flags, side) => {
    for (let at = 0, searched = 0; at < flags.length; at++) flags[at] ||= marks[side][searched++];
  });
  slideRuns(files[0], changed[0], changed[1]);
  slideRuns(files[1], changed[1], changed[0]);
  return listChanges(changed[0], changed[1]);
}

/** The runs of marked lines in the two files, paired. */
export function listChanges(changed: Uint8Array, newChanged: Uint8Array): Change[] {
  const changes: Change[] = [];
  for (let end = 0, newEnd = 0; end < changed.length || newEnd < newChanged.length; end++, newEnd++) {
    const start = end;
    const newStart = newEnd;
    while (changed[end]) end++;
    while (newChanged[newEnd]) newEnd++;
    if (end > start || newEnd > newStart) changes.push({ start, end, newStart, newEnd });
  }
  return changes;
}
