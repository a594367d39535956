// The body of a patch: changes with their context, by line or by word.
import type { ToolContext } from '../../../commands/tool-context.js';
import { decode, encode } from '../../../text/bytes.js';
import type { Change } from '../../../text/edit-script.js';
import { type Paint, PLAIN } from '../colors.js';
import { compareLines } from './lines.js';
import type { DiffSettings } from './settings.js';

export interface Comparison {
  before: string[];
  after: string[];
  /** The changes of each hunk. */
  hunks: Change[][];
}

export async function compareTexts(
  ctx: ToolContext,
  before: string[],
  after: string[],
  settings: DiffSettings,
): Promise<Comparison> {
  const { args, context } = settings;
  const reach = 2 * context + (args.number('inter-hunk-context') ?? 0);
  const changes = await compareLines(ctx, before, after, settings);
  const isBlank = ({ start, end, newStart, newEnd }: Change): boolean =>
    [...before.slice(start, end), ...after.slice(newStart, newEnd)].every((line) =>
      settings.normalize ? !line.trim() : line === '\n',
    );
  const isNear = (a: Change | undefined, b: Change | undefined): boolean =>
    !!a && !!b && b.start - a.end < context && !(isBlank(a) && isBlank(b));
  const shown = args.has('ignore-blank-lines')
    ? changes.filter(
        (change, at) => !isBlank(change) || isNear(changes[at - 1], change) || isNear(change, changes[at + 1]),
      )
    : changes;
  const hunks: Change[][] = [];
  for (const change of shown) {
    const hunk = hunks.at(-1);
    const last = hunk?.at(-1);
    // A hunk must hold every change within it, or its counts would be wrong.
    if (hunk && last && change.start - last.end <= reach)
      hunk.push(
        ...(shown === changes ? [change] : changes.filter(({ start }) => start > last.start && start <= change.start)),
      );
    else hunks.push([change]);
  }
  return { before, after, hunks };
}

function range(start: number, count: number): string {
  return count === 1 ? `${start + 1}` : `${count === 0 ? start : start + 1},${count}`;
}

/** An added line, with the whitespace that git warns of picked out. */
function paintAdded(paint: Paint, text: string): string {
  const [trailing] = /(?<![ \t\r])[ \t\r]*$/.exec(text) as string[];
  const body = text.slice(0, text.length - trailing.length);
  const [indent] = /^(?:[ \t]*\t)?/.exec(body) as string[];
  const [rest, shownIndent] = [
    body.slice(indent.length),
    indent.replace(/ +/g, (spaces) => paint('normal red', spaces)),
  ];
  return (
    paint('green', '+') + shownIndent + (rest && paint('green', rest)) + (trailing && paint('normal red', trailing))
  );
}

function formatLine(paint: Paint, sign: string, line: string): string {
  const isWhole = line.endsWith('\n');
  if (paint === PLAIN && isWhole) return sign + line;
  const text = isWhole ? line.slice(0, -1) : line;
  const shown =
    sign === '+'
      ? paintAdded(paint, text)
      : paint(sign === '-' ? 'red' : '', sign + text.replace(/\r$/, '')) + (text.endsWith('\r') ? '\r' : '');
  return isWhole ? `${shown}\n` : `${shown}\n${paint('', '\\ No newline at end of file')}\n`;
}

async function formatWords(
  ctx: ToolContext,
  before: string,
  after: string,
  { paint, words }: DiffSettings,
): Promise<string> {
  const mark = (text: string, color: string, open: string, close: string): string =>
    text.replace(/[^\n]+/g, (piece) =>
      color ? paint(color, words === 'plain' ? open + piece + close : piece) : piece,
    );
  if (!after) return mark(before, 'red', '[-', '-]').replace(/[^\n]$/, '$&\n');
  const [old, now] = [before, after].map((text) => [...text.matchAll(/\S+/g)]);
  const endOf = (word: RegExpExecArray | undefined): number => (word ? word.index + word[0].length : 0);
  const changes = await compareLines(
    ctx,
    old.map(([word]) => word),
    now.map(([word]) => word),
    { ignoresIndentation: true },
  );
  let [text, shown] = ['', 0];
  for (const { start, end, newStart, newEnd } of changes) {
    const from = newEnd > newStart ? now[newStart].index : endOf(now[newStart - 1]);
    text += after.slice(shown, from);
    if (end > start) text += mark(before.slice(old[start].index, endOf(old[end - 1])), 'red', '[-', '-]');
    shown = endOf(now[newEnd - 1]);
    text += mark(after.slice(from, shown), 'green', '{+', '+}');
  }
  return (text + after.slice(shown)).replace(/[^\n]$/, '$&\n');
}

export async function formatHunks(
  ctx: ToolContext,
  { before, after, hunks }: Comparison,
  settings: DiffSettings,
): Promise<string> {
  const { context, paint, words } = settings;
  let [text, heading, searched] = ['', '', 0];
  const add = (sign: string, lines: string[], from: number, to: number): void => {
    for (let at = from; at < to; at++)
      text += words
        ? `${lines[at].replace(/[^\n]+/, (line) => paint('', line)).replace(/\n$/, '')}\n`
        : formatLine(paint, sign, lines[at]);
  };
  for (const hunk of hunks) {
    const [first, last] = [hunk[0], hunk[hunk.length - 1]];
    const lead = Math.min(context, first.start, first.newStart);
    const trail = Math.min(context, before.length - last.end, after.length - last.newEnd);
    const [start, newStart] = [first.start - lead, first.newStart - lead];
    const found = before.slice(searched, start).findLast((line) => /^[A-Za-z_$]/.test(line));
    if (found)
      heading = decode(encode(found).subarray(0, 80))
        .replace(/[\udc80-\udcff].*/su, '')
        .trimEnd();
    searched = start;
    text += paint(
      'cyan',
      `@@ -${range(start, last.end + trail - start)} +${range(newStart, last.newEnd + trail - newStart)} @@`,
    );
    text += `${heading && paint('', ' ') + paint('', heading)}\n`;
    let shown = newStart;
    for (const change of hunk) {
      add(' ', after, shown, change.newStart);
      shown = change.newEnd;
      if (words)
        text += await formatWords(
          ctx,
          before.slice(change.start, change.end).join(''),
          after.slice(change.newStart, shown).join(''),
          settings,
        );
      else {
        add('-', before, change.start, change.end);
        add('+', after, change.newStart, shown);
      }
    }
    add(' ', after, shown, shown + trail);
    await ctx.checkpoint();
  }
  return text;
}

/** What `--check` says of the added lines. */
export function whitespaceProblems(path: string, { before, after, hunks }: Comparison): string {
  let report = '';
  for (const { newStart, newEnd } of hunks.flat()) {
    for (let at = newStart; at < newEnd; at++) {
      const line = after[at].replace(/\n$/, '');
      const problems = [
        /[ \t\r]$/.test(line) && 'trailing whitespace',
        /^[ \t]* \t[ \t]*\S/.test(line) && 'space before tab in indent',
      ].filter(Boolean);
      if (/^([<=>|])\1{6}(\s|$)/.test(line)) report += `${path}:${at + 1}: leftover conflict marker\n`;
      if (problems.length > 0) report += `${path}:${at + 1}: ${problems.join(', ')}.\n+${line}\n`;
    }
  }
  const [old, now] = [before, after].map(
    (lines) => lines.length - 1 - lines.findLastIndex((line) => line.trim() !== ''),
  );
  return now > old ? `${report}${path}:${after.length - now + 1}: new blank line at EOF.\n` : report;
}
