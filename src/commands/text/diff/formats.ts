// The formats that list hunks. All text is byte strings.
import type { Change } from '../../../text/edit-script.js';
import type { Lines } from './lines.js';

export interface Comparison {
  before: Lines;
  after: Lines;
  changes: Change[];
  /** Whether a change is one that the user asked not to see. */
  isIgnorable: (change: Change) => boolean;
}

export interface Style {
  colored: boolean;
  expandTabs: boolean;
  initialTab: boolean;
  context: number;
  labels: string[];
  isHeading: ((line: string) => boolean) | undefined;
}

export type Format = (comparison: Comparison, style: Style) => Generator<string>;

export const [BOLD, RED, GREEN, CYAN] = ['1', '31', '32', '36'];

export function paint({ colored }: Style, color: string, text: string): string {
  return colored && color ? `\x1b[${color}m${text}\x1b[0m` : text;
}

export function expandTabs(line: string): string {
  let added = 0;
  return line.replace(/\t/g, (_, at: number) => {
    const spaces = 8 - ((at + added) % 8);
    added += spaces - 1;
    return ' '.repeat(spaces);
  });
}

/** A `mark` that ends in a space takes a tab there instead under -T. */
export function markedLine(style: Style, mark: string, color: string, line: string): string {
  const isEnded = line.endsWith('\n');
  if (isEnded && !style.colored && !style.initialTab && !style.expandTabs) return mark + line;
  const text = isEnded ? line.slice(0, -1) : line;
  const lead = style.initialTab ? `${mark.replace(/ $/, '')}\t` : mark;
  return `${paint(style, color, lead + (style.expandTabs ? expandTabs(text) : text))}\n${isEnded ? '' : '\\ No newline at end of file\n'}`;
}

export const inclusiveRange = (start: number, end: number): string =>
  end > start + 1 ? `${start + 1},${end}` : `${end}`;
export const countedRange = (start: number, end: number): string =>
  end === start + 1 ? `${end}` : `${end === start ? start : start + 1},${end - start}`;
const letterOf = ({ start, end, newStart, newEnd }: Change): string =>
  start === end ? 'a' : newStart === newEnd ? 'd' : 'c';
const shown = ({ changes, isIgnorable }: Comparison): Change[] => changes.filter((change) => !isIgnorable(change));

export const normalFormat: Format = function* (comparison, style) {
  for (const change of shown(comparison)) {
    const { start, end, newStart, newEnd } = change;
    yield `${paint(style, CYAN, inclusiveRange(start, end) + letterOf(change) + inclusiveRange(newStart, newEnd))}\n`;
    for (let at = start; at < end; at++) yield markedLine(style, '< ', RED, comparison.before.at(at));
    if (letterOf(change) === 'c') yield '---\n';
    for (let at = newStart; at < newEnd; at++) yield markedLine(style, '> ', GREEN, comparison.after.at(at));
  }
};

export const edFormat: Format = function* (comparison) {
  for (const change of shown(comparison).reverse()) {
    yield `${inclusiveRange(change.start, change.end)}${letterOf(change)}\n`;
    let isInserting = change.newEnd > change.newStart;
    for (const line of comparison.after.slice(change.newStart, change.newEnd)) {
      if (!isInserting) yield 'a\n';
      // A lone dot would end the insertion, so it goes in doubled and is then put right.
      isInserting = !/^\.\n?$/.test(line);
      yield isInserting ? line.replace(/\n?$/, '\n') : '..\n.\ns/.//\n';
    }
    if (isInserting) yield '.\n';
  }
};

export const rcsFormat: Format = function* (comparison) {
  for (const { start, end, newStart, newEnd } of shown(comparison)) {
    if (end > start) yield `d${start + 1} ${end - start}\n`;
    if (newEnd > newStart) yield `a${end} ${newEnd - newStart}\n`;
    yield* comparison.after.slice(newStart, newEnd);
  }
};

/** Groups changes whose context touches, and gives each group's extent with that context. */
function* hunks(
  { before, changes, isIgnorable }: Comparison,
  { context, isHeading }: Style,
): Generator<Change & { parts: Change[]; heading: string }> {
  let [heading, searched] = ['', 0];
  for (let first = 0, last = 0; first < changes.length; first = ++last) {
    for (
      let next;
      (next = changes[last + 1]) && next.start - changes[last].end < (isIgnorable(next) ? context : 2 * context + 1);
    )
      last++;
    const parts = changes.slice(first, last + 1);
    if (parts.every(isIgnorable)) continue;
    const lead = Math.min(context, changes[first].start, changes[first].newStart);
    const trail = Math.min(context, before.length - changes[last].end);
    const start = changes[first].start - lead;
    const line = isHeading && before.slice(searched, start).findLast(isHeading);
    if (line)
      heading = ` ${line
        .replace(/^[ \t]+/, '')
        .slice(0, 40)
        .trimEnd()}`;
    searched = start;
    yield {
      parts,
      heading,
      start,
      end: changes[last].end + trail,
      newStart: changes[first].newStart - lead,
      newEnd: changes[last].newEnd + trail,
    };
  }
}

export const unifiedFormat: Format = function* (comparison, style) {
  const { before, after } = comparison;
  yield `${paint(style, BOLD, `--- ${style.labels[0]}`)}\n${paint(style, BOLD, `+++ ${style.labels[1]}`)}\n`;
  for (const hunk of hunks(comparison, style)) {
    yield `${paint(style, CYAN, `@@ -${countedRange(hunk.start, hunk.end)} +${countedRange(hunk.newStart, hunk.newEnd)} @@`)}${hunk.heading}\n`;
    let at = hunk.start;
    for (const { start, end, newStart, newEnd } of hunk.parts) {
      while (at < start) yield markedLine(style, ' ', '', before.at(at++));
      while (at < end) yield markedLine(style, '-', RED, before.at(at++));
      for (let added = newStart; added < newEnd; added++) yield markedLine(style, '+', GREEN, after.at(added));
    }
    while (at < hunk.end) yield markedLine(style, ' ', '', before.at(at++));
  }
};

export const contextFormat: Format = function* (comparison, style) {
  function* half(
    lines: Lines,
    from: number,
    to: number,
    parts: Change[],
    mark: string,
    color: string,
  ): Generator<string> {
    if (parts.every(({ start, end }) => start === end)) return;
    let at = from;
    for (const part of parts) {
      while (at < part.start) yield markedLine(style, '  ', color, lines.at(at++));
      while (at < part.end) yield markedLine(style, letterOf(part) === 'c' ? '! ' : mark, color, lines.at(at++));
    }
    while (at < to) yield markedLine(style, '  ', color, lines.at(at++));
  }
  yield `${paint(style, BOLD, `*** ${style.labels[0]}`)}\n${paint(style, BOLD, `--- ${style.labels[1]}`)}\n`;
  for (const { start, end, newStart, newEnd, parts, heading } of hunks(comparison, style)) {
    yield `***************${heading}\n${paint(style, CYAN, `*** ${inclusiveRange(start, end)} ****`)}\n`;
    yield* half(comparison.before, start, end, parts, '- ', RED);
    yield `${paint(style, CYAN, `--- ${inclusiveRange(newStart, newEnd)} ----`)}\n`;
    const mirrored = parts.map((part) => ({
      start: part.newStart,
      end: part.newEnd,
      newStart: part.start,
      newEnd: part.end,
    }));
    yield* half(comparison.after, newStart, newEnd, mirrored, '+ ', GREEN);
  }
};
