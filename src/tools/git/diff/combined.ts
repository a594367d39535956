// The diff of a merge against all its parents at once, which shows only where the result differs from every one.
import { decode } from '../../../text/bytes.js';
import { formatMode } from '../store/formats.js';
import { compareLines, looksBinary, splitLines } from './lines.js';
import { contentOf, type Side } from './pairs.js';
import type { DiffPrinter } from './printer.js';

/** A line of the result, or the end of the file. Sets of parents are bits. */
interface Row {
  /** The parents that lack this line. */
  newTo: number;
  /** The parents' lines that are gone just before it. */
  lost: { line: string; from: number }[];
  isShown: boolean;
}

async function buildRows({ git, settings }: DiffPrinter, parents: string[][], result: string[]): Promise<Row[]> {
  const rows = Array.from({ length: result.length + 1 }, (): Row => ({ newTo: 0, lost: [], isShown: false }));
  for (const [nth, lines] of parents.entries()) {
    for (const { start, end, newStart, newEnd } of await compareLines(git.ctx, lines, result, settings)) {
      for (let at = newStart; at < newEnd; at++) rows[at].newTo |= 1 << nth;
      const [{ lost }, gone] = [rows[newStart], lines.slice(start, end)];
      const differences = await compareLines(
        git.ctx,
        lost.map(({ line }) => line),
        gone,
        { algorithm: 'minimal' },
      );
      lost.forEach(
        (entry, at) => (entry.from |= differences.some((each) => at >= each.start && at < each.end) ? 0 : 1 << nth),
      );
      for (const each of differences.toReversed())
        lost.splice(each.end, 0, ...gone.slice(each.newStart, each.newEnd).map((line) => ({ line, from: 1 << nth })));
    }
  }
  return rows;
}

/** Marks the changes, with context, but for those where the result just takes one side. */
function chooseRows(rows: Row[], everyParent: number, context: number): void {
  const changed = [...rows.keys()].filter((at) => rows[at].newTo || rows[at].lost.length > 0);
  const endOf = (at: number): number => (rows[at].newTo ? at + 1 : at);
  for (let first = 0, last = 0; first < changed.length; first = ++last) {
    while (changed[last + 1] < endOf(changed[last]) + context) last++;
    const group = rows.slice(changed[first], changed[last] + 1);
    const sets = new Set(group.flatMap(({ newTo, lost }) => [newTo, ...lost.map(({ from }) => from)]).filter(Boolean));
    if (sets.size === 1 && !sets.has(everyParent)) continue;
    const from = Math.max(0, changed[first] - context);
    for (const row of rows.slice(from, Math.max(changed[last] + 1, endOf(changed[last]) + context))) row.isShown = true;
  }
}

export async function formatCombined(
  printer: DiffPrinter,
  path: string,
  parents: (Side | undefined)[],
  result: Side | undefined,
): Promise<string> {
  const { paint, context, prefixes } = printer.settings;
  const contents = await Promise.all([...parents, result].map((side) => contentOf(printer.objects, side)));
  const ids = await Promise.all(
    [...parents, result].map((side) => printer.shortId(side?.load ? undefined : side?.oid)),
  );
  const header = [`diff --cc ${printer.quote(path)}`, `index ${ids.slice(0, -1).join(',')}..${ids.at(-1)}`];
  const [isNew, modes] = [!parents.some(Boolean), parents.map((side) => formatMode(side?.mode)).join(',')];
  const modeDiffers = parents.some((side) => side?.mode !== result?.mode);
  if (modeDiffers)
    header.push(
      isNew
        ? `new file mode ${formatMode(result?.mode)}`
        : result
          ? `mode ${modes}..${formatMode(result.mode)}`
          : `deleted file mode ${modes}`,
    );
  const title = (): string => header.map((line) => `${paint('bold', line)}\n`).join('');
  if (contents.some(looksBinary)) return `${title()}Binary files differ\n`;
  header.push(
    `--- ${isNew ? '/dev/null' : printer.quote(prefixes[0] + path)}`,
    `+++ ${result ? printer.quote(prefixes[1] + path) : '/dev/null'}`,
  );
  const texts = contents.map((bytes) => splitLines(decode(bytes)));
  const lines = texts.pop() as string[];
  const rows = await buildRows(printer, texts, lines);
  chooseRows(rows, 2 ** parents.length - 1, context);

  const marks = (set: number, sign: string): string =>
    parents.map((_, nth) => (set & (1 << nth) ? sign : ' ')).join('');
  const countIn = (from: number, to: number, nth: number): number =>
    rows
      .slice(from, to)
      .reduce(
        (sum, { newTo, lost }, at) =>
          sum +
          lost.filter((each) => each.from & (1 << nth)).length +
          Number(from + at < lines.length && !(newTo & (1 << nth))),
        0,
      );
  let body = '';
  for (let start = 0, end = 0; start < rows.length; start = end + 1) {
    const skippedFrom = start;
    while (start < rows.length && !rows[start].isShown) start++;
    for (end = start; rows[end]?.isShown; ) end++;
    if (end === start) break;
    const fence = '@'.repeat(parents.length + 1);
    const ranges = parents.map((_, nth) => `-${countIn(0, start, nth) + 1},${countIn(start, end, nth)}`);
    const heading = lines
      .slice(Math.max(0, skippedFrom - 1), start)
      .findLast((line) => /^[A-Za-z_$]/.test(line))
      ?.slice(0, 40)
      .trimEnd()
      .slice(0, -1);
    body += `${paint('cyan', `${fence} ${ranges.join(' ')} +${start + 1},${Math.min(end, lines.length) - start} ${fence}`)}${heading ? ` ${heading}` : ''}\n`;
    for (let at = start; at < end; at++) {
      const { lost, newTo } = rows[at];
      for (const { line, from } of lost) body += `${paint('red', marks(from, '-') + line.replace(/\n$/, ''))}\n`;
      if (at < lines.length)
        body += `${paint(newTo ? 'green' : '', marks(newTo, '+') + lines[at].replace(/\n$/, ''))}\n`;
    }
  }
  return body || modeDiffers || result?.load ? title() + body : '';
}
