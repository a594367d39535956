// What the panel shows of changes to files, as plain data. It is worked out in the tab that has the sandbox.
import { type Change, diffOf, type PathChange } from '../../kernel/history/changes.js';
import { countChanges, drawbacksOf } from '../../kernel/history/take-back.js';
import { undoHistoryOf } from '../../kernel/history/undo.js';
import { type DiffLine, readableLines } from '../../text/readable-diff.js';
import type { Occupant } from '../workspace/index.js';

export interface ChangesView {
  /** This terminal's, newest first. */
  lines: LineView[];
  folders: FolderView[];
}

export interface Listing {
  /** Such as `2 added, 1 removed`. */
  summary: string;
  changes: Change[];
  unlisted: number;
}

export interface LineView extends Listing {
  id: number;
  text: string;
  undone: boolean;
  /** How many lines its button takes or puts back, since later work stands on earlier work. */
  reach: number;
  drawbacks: string[];
}

export interface FolderView extends Listing {
  path: string;
  handle: FileSystemDirectoryHandle;
}

export interface Review extends Listing {
  diff: DiffLine[];
  isDiffWhole: boolean;
}

const ON_A_CARD = 4;
const IN_A_REVIEW = 1000;
// A page takes seconds to lay out much more than this.
const MOST_DIFF_LINES = 5000;
const LONGEST_DIFF_LINE = 1000;
const MOST_COMPARED_BYTES = 4 * 1024 * 1024;

function listingOf(changes: Change[], most: number): Listing {
  return { summary: countChanges(changes), changes: changes.slice(0, most), unlisted: changes.length - most };
}

export function changesViewOf({ workspace: { sandbox, folders }, tty }: Occupant): ChangesView {
  const all = undoHistoryOf(tty)?.lines ?? [];
  const lines = all.map((line) => ({
    ...listingOf(line.changes, ON_A_CARD),
    id: line.id,
    text: line.text.trim(),
    undone: line.undone,
    reach: all.filter(({ id, undone }) => undone === line.undone && (undone ? id <= line.id : id >= line.id)).length,
    drawbacks: drawbacksOf(line),
  }));
  const open = [...folders].filter(([path]) => sandbox.kernel.volume.mounts.has(path));
  return {
    lines: lines.reverse(),
    folders: open.map(([path, handle]) => ({ ...listingOf(sandbox.overlay(path).changes(), ON_A_CARD), path, handle })),
  };
}

export async function reviewOf(changes: Change[], found: readonly PathChange[], isWhole = true): Promise<Review> {
  let room = MOST_COMPARED_BYTES;
  const compared = found.slice(0, IN_A_REVIEW).filter(({ before, after }) => {
    const size = (before?.content.size ?? 0) + (after?.content.size ?? 0);
    if (size > room) return false;
    room -= size;
    return true;
  });
  const lines = readableLines(await diffOf(compared));
  const diff = lines.slice(0, MOST_DIFF_LINES).map(({ kind, text }) => ({
    kind,
    text: text.length > LONGEST_DIFF_LINE ? `${text.slice(0, LONGEST_DIFF_LINE)}…` : text,
  }));
  const isDiffWhole = isWhole && compared.length === found.length && diff.length === lines.length;
  return { ...listingOf(changes, IN_A_REVIEW), diff, isDiffWhole };
}
