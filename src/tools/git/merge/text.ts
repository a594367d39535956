// The three-way merge of one file's lines.
import type { ToolContext } from '../../../commands/tool-context.js';
import type { Change } from '../../../text/edit-script.js';
import { compareLines, type LineOptions, splitLines } from '../diff/lines.js';

export interface Labels {
  base: string;
  ours: string;
  theirs: string;
}

export interface TextMergeOptions {
  labels: Labels;
  /** What to take where both sides changed the same lines. */
  favor?: 'ours' | 'theirs' | 'union';
  /** The setting `merge.conflictStyle`. */
  style?: string;
  markerSize?: number;
}

/** Lines that are settled, or a conflict. `isChange` is set where one side's change was taken. */
type Piece = { lines: string[]; isChange?: boolean } | Conflict;
type Conflict = { base: string[]; ours: string[]; theirs: string[] };

const COMPARING: LineOptions = { algorithm: 'histogram', ignoresIndentation: true };
// So few lines between two conflicts are easier to read as part of one.
const LONGEST_BRIDGE = 3;

function alignChanges(base: string[], sides: string[][], changes: Change[][]): Piece[] {
  const pieces: Piece[] = [];
  const [next, shift] = [
    [0, 0],
    [0, 0],
  ];
  for (let done = 0; ; ) {
    const start = Math.min(...changes.map((list, side) => list[next[side]]?.start ?? Infinity));
    pieces.push({ lines: base.slice(done, start) });
    if (start === Infinity) return pieces;
    const [taken, from] = [[...next], shift.map((lines) => start + lines)];
    done = start;
    // Changes that overlap or touch belong together.
    for (let side; (side = changes.findIndex((list, at) => list[next[at]]?.start <= done)) >= 0; ) {
      const { end, newEnd } = changes[side][next[side]++];
      shift[side] = newEnd - end;
      done = Math.max(done, end);
    }
    const [ours, theirs] = sides.map((lines, side) => lines.slice(from[side], done + shift[side]));
    if (next[0] === taken[0] || next[1] === taken[1])
      pieces.push({ lines: next[0] === taken[0] ? theirs : ours, isChange: true });
    else
      pieces.push(
        ours.join('') === theirs.join('') ? { lines: ours } : { base: base.slice(start, done), ours, theirs },
      );
  }
}

/** Takes what the two sides agree on out of a conflict. */
async function narrow(ctx: ToolContext, { base, ours, theirs }: Conflict, onlyEnds: boolean): Promise<Piece[]> {
  let changes = await compareLines(ctx, ours, theirs, COMPARING);
  if (onlyEnds) changes = [{ ...changes[changes.length - 1], start: changes[0].start, newStart: changes[0].newStart }];
  const pieces = changes.flatMap(({ start, end, newStart, newEnd }, at) => [
    { lines: ours.slice(changes[at - 1]?.end ?? 0, start) },
    { base, ours: ours.slice(start, end), theirs: theirs.slice(newStart, newEnd) },
  ]);
  return [...pieces, { lines: ours.slice(changes[changes.length - 1].end) }];
}

function joinNearConflicts(pieces: Piece[]): Piece[] {
  const joined: Piece[] = [];
  for (const piece of pieces) {
    const at = 'lines' in piece ? -1 : joined.findLastIndex((other) => !('lines' in other) || other.isChange);
    const previous = joined[at];
    const bridge = at < 0 ? [] : joined.slice(at + 1).flatMap((other) => ('lines' in other ? other.lines : []));
    if (at < 0 || 'lines' in piece || 'lines' in previous || bridge.length > LONGEST_BRIDGE) joined.push(piece);
    else
      joined.splice(at, Infinity, {
        base: [],
        ours: [...previous.ours, ...bridge, ...piece.ours],
        theirs: [...previous.theirs, ...bridge, ...piece.theirs],
      });
  }
  return joined;
}

export async function mergeText(
  ctx: ToolContext,
  texts: [base: string, ours: string, theirs: string],
  options: TextMergeOptions,
): Promise<{ text: string; isClean: boolean }> {
  const { labels, favor, style = 'merge', markerSize = 7 } = options;
  const [base, ...sides] = texts.map(splitLines);
  const changes = [
    await compareLines(ctx, base, sides[0], COMPARING),
    await compareLines(ctx, base, sides[1], COMPARING),
  ];
  let pieces: Piece[] = [];
  for (const piece of alignChanges(base, sides, changes)) {
    for (const part of 'lines' in piece || style === 'diff3' ? [piece] : await narrow(ctx, piece, style === 'zdiff3'))
      pieces.push(part);
  }
  if (style === 'merge') pieces = joinNearConflicts(pieces);
  const newline =
    base[0]?.endsWith('\r\n') && sides.every(([line]) => !line?.endsWith('\n') || line.endsWith('\r\n'))
      ? '\r\n'
      : '\n';
  const whole = (lines: string[]): string =>
    lines.join('') + (lines.length === 0 || lines[lines.length - 1].endsWith('\n') ? '' : newline);
  const marker = (sign: string, label?: string): string =>
    sign.repeat(markerSize) + (label ? ` ${label}` : '') + newline;
  const show = (piece: Piece): string => {
    if ('lines' in piece) return piece.lines.join('');
    if (favor) return favor === 'union' ? whole(piece.ours) + piece.theirs.join('') : piece[favor].join('');
    const original = style === 'merge' ? '' : marker('|', labels.base) + whole(piece.base);
    return (
      marker('<', labels.ours) +
      whole(piece.ours) +
      original +
      marker('=') +
      whole(piece.theirs) +
      marker('>', labels.theirs)
    );
  };
  return { text: pieces.map(show).join(''), isClean: !!favor || pieces.every((piece) => 'lines' in piece) };
}
