// What each line at a prompt did to files, so that it can be taken back.
import { Emitter } from '../../defer/emitter.js';
import { Blocks, type Readable } from '../vfs/content.js';
import type { Volume } from '../vfs/volume.js';
import { type Change, changesBelow, type PathChange, summarize } from './changes.js';
import type { Journal } from './journal.js';

const MOST_LINES = 20;
/** About what a journal's note of one name or file takes. */
const BYTES_PER_ENTRY = 400;
/** A line's diff leaves out what it made of a larger file, which would have to be kept only to be shown. */
const LARGEST_SHOWN = 1024 * 1024;

export interface Line {
  /** Rises from line to line. */
  readonly id: number;
  readonly text: string;
  /** With paths of the sandbox. */
  readonly changes: Change[];
  /** The mounts that it wrote straight to. */
  readonly outside: string[];
  /** For the diff. */
  readonly shown: PathChange[];
  readonly isShownWhole: boolean;
  /** Undoing it takes the line back, or if it is `undone` puts it back. Without one, the line was too large to keep. */
  journal: Journal | undefined;
  undone: boolean;
  bytes: number;
}

/** What the journal keeps alive that the filesystem itself does not. */
function weigh({ images, steps }: Journal): number {
  const apart = (content: Readable, kept?: Readable): number =>
    content instanceof Blocks ? content.bytesApart(kept) : 0;
  let bytes = (images.size + steps.size) * BYTES_PER_ENTRY;
  for (const [inode, { edits, created }] of images) {
    if (inode.isUnlinked) bytes += apart(inode.content);
    if (!created) for (const { before } of edits) bytes += apart(before.content, inode.content);
  }
  return bytes;
}

const histories = new WeakMap<object, UndoHistory>();

/** A terminal has one once it has had a prompt. With `volume`, it is made if need be. */
export function undoHistoryOf(terminal: object, volume: Volume): UndoHistory;
export function undoHistoryOf(terminal: object | undefined): UndoHistory | undefined;
export function undoHistoryOf(terminal: object | undefined, volume?: Volume): UndoHistory | undefined {
  if (terminal && volume && !histories.has(terminal)) histories.set(terminal, new UndoHistory(volume));
  return terminal && histories.get(terminal);
}

/** The lines of one terminal, oldest first. */
export class UndoHistory {
  readonly lines: Line[] = [];
  /** Fires when a line is added, undone or put back. */
  readonly changed: Emitter<void> = new Emitter();
  readonly #volume: Volume;
  #lastId = 0;

  constructor(volume: Volume) {
    this.#volume = volume;
  }

  /** The line that `undo` would take back. */
  get latest(): Line | undefined {
    return this.lines.findLast(({ undone }) => !undone);
  }

  /** The line that `undo --redo` would put back. */
  get latestUndone(): Line | undefined {
    return this.lines.find(({ undone }) => undone);
  }

  /** Closes a line's journal, and keeps it if it changed anything. */
  add(text: string, journal: Journal): Line | undefined {
    const volume = this.#volume;
    volume.end(journal, true);
    const found = changesBelow(volume.root, journal);
    if (found.length === 0 && journal.outside.size === 0) return undefined;
    const shown = found.filter(({ after }) => (after?.content.size ?? 0) <= LARGEST_SHOWN);
    const shownBytes = shown.reduce((sum, { after }) => sum + (after?.content.size ?? 0), 0);
    const { undoBytes } = volume.limits;
    const bytes = weigh(journal);
    // What is only shown may take a tenth of the room.
    const showsAll = bytes <= undoBytes && shownBytes <= Math.min(undoBytes / 10, undoBytes - bytes);
    const line: Line = {
      id: ++this.#lastId,
      text,
      changes: summarize(found),
      outside: [...journal.outside],
      shown: showsAll ? shown : [],
      isShownWhole: showsAll && shown.length === found.length,
      journal: bytes <= undoBytes ? journal : undefined,
      undone: false,
      bytes: bytes <= undoBytes ? bytes + (showsAll ? shownBytes : 0) : 0,
    };
    // As in an editor, new work ends the chance to put back what was undone.
    const kept = this.lines.filter(({ undone }) => !undone);
    this.lines.splice(0, Infinity, ...kept.slice(1 - MOST_LINES), line);
    while (this.lines.reduce((sum, other) => sum + other.bytes, 0) > undoBytes) this.lines.shift();
    this.changed.fire();
    return line;
  }

  /** Takes a line back, or puts it back. It gives the paths that were left alone, as others have changed them since. */
  toggle(line: Line, within?: Journal): string[] {
    const volume = this.#volume;
    let conflicts: string[] = [];
    if (line.journal) {
      const undoing = volume.begin('line', within?.transaction);
      conflicts = volume.undo(line.journal, undoing);
      volume.end(undoing, true);
      line.journal = undoing;
    }
    line.undone = !line.undone;
    this.changed.fire();
    return conflicts;
  }
}
