import { upperCaseAscii } from '../lib/byte-strings.js';
import { type Change, findChanges } from '../../../text/edit-script.js';

export interface Equivalence {
  ignoreCase: boolean;
  ignoreAllSpace: boolean;
  ignoreSpaceChange: boolean;
  ignoreTrailingSpace: boolean;
  ignoreTabExpansion: boolean;
  minimal: boolean;
}

const LINES_PER_STEP = 8192;

export function expandTabs(line: string): string {
  let added = 0;
  return line.replace(/\t/g, (_, at: number) => {
    const spaces = 8 - ((at + added) % 8);
    added += spaces - 1;
    return ' '.repeat(spaces);
  });
}

function normalized(line: string, rules: Equivalence): string {
  const text = rules.ignoreCase ? upperCaseAscii(line) : line;
  if (rules.ignoreAllSpace) return text.replace(/[ \t-\r]+/g, '');
  if (rules.ignoreSpaceChange) return text.replace(/[ \t-\r]+/g, ' ').replace(/ $/, '');
  const expanded = rules.ignoreTabExpansion ? expandTabs(text) : text;
  return rules.ignoreTrailingSpace ? expanded.replace(/(?<![ \t-\r])[ \t-\r]+$/, '') : expanded;
}

/** Of the lines that both files start and end with, only the `horizon` nearest the differences are looked at. */
export function* compareLines(
  before: string[],
  after: string[],
  rules: Equivalence,
  horizon: number,
): Generator<void, Change[]> {
  const shortest = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shortest && before[head] === after[head]) head++;
  head = Math.max(0, head - horizon);
  while (head + tail < shortest && before[before.length - 1 - tail] === after[after.length - 1 - tail]) tail++;
  tail = Math.max(0, tail - horizon);

  const numbers = new Map<string, number>();
  const files: Int32Array[] = [];
  for (const lines of [before, after]) {
    const numbered = new Int32Array(lines.length - head - tail);
    for (let at = 0; at < numbered.length; at++) {
      const key = normalized(lines[head + at], rules);
      numbered[at] = numbers.get(key) ?? numbers.set(key, numbers.size).size - 1;
      if (at % LINES_PER_STEP === 0) yield;
    }
    files.push(numbered);
  }
  const changes = yield* findChanges(files, numbers.size, rules.minimal);
  return changes.map(({ start, end, newStart, newEnd }) => ({
    start: start + head,
    end: end + head,
    newStart: newStart + head,
    newEnd: newEnd + head,
  }));
}
