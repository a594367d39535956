import type { Inode } from '../vfs/inode.js';
import type { Found, Location } from '../vfs/resolve.js';
import type { Attributes, Target } from '../vfs/store.js';
import { type Actor, HOST } from '../vfs/types.js';
import { earliestState, isContested, type Journal, type Slot, type State, type Step } from './journal.js';

/** What undoing needs of the volume. */
export interface Undoable {
  readonly root: Inode;
  /** The transactions that are open. */
  readonly journals: ReadonlySet<Journal>;
  attach(actor: Actor, at: Location, inode: Inode): unknown;
  detach(actor: Actor, at: Found): void;
  move(actor: Actor, from: Found, to: Location): void;
  restore(actor: Actor, target: Target, state: State): void;
  setAttributes(actor: Actor, target: Target, attributes: Attributes, version?: number): void;
}

/** What was left alone, because others had changed it too. */
export interface Conflicts {
  paths: Map<Inode, string>;
  /** Also those that there was no need to undo, because another has removed what they made. */
  steps: Step[];
}

const occupant = ({ parent, name }: Slot): Inode | undefined => parent.entries?.get(name);
const locate = (slot: Slot): Location => ({ ...slot, inode: occupant(slot), wantsDirectory: false });

function isInside(directory: Inode | undefined, ancestor: Inode): boolean {
  return directory !== undefined && (directory === ancestor || isInside(directory.parent, ancestor));
}

/** Whether undoing the step would still be a sound operation that takes nothing from anyone else. */
function canUndo(root: Inode, { inode, from, to }: Step, contested: boolean): boolean {
  if (to && (occupant(to) !== inode || (contested && inode.type !== 'directory') || inode.mounted)) return false;
  if (!from) return !inode.entries?.size;
  if (!to && inode.type === 'directory' && inode.parent) return false;
  return !occupant(from) && isInside(from.parent, root) && !isInside(from.parent, inode);
}

function undoStep(volume: Undoable, actor: Actor, { inode, from, to }: Step): void {
  if (from && to) volume.move(actor, locate(to) as Found, locate(from));
  else if (to) volume.detach(actor, locate(to) as Found);
  else if (from) volume.attach(actor, locate(from), inode);
}

/** The names that steps which still stand have used, each with the order of the latest. Earlier ones must wait for those. */
class Claims {
  readonly #latest = new Map<Inode, Map<string, number>>();

  add({ from, to, order }: Step): void {
    for (const slot of [from, to]) {
      if (!slot) continue;
      const names = this.#latest.get(slot.parent) ?? new Map<string, number>();
      this.#latest.set(slot.parent, names.set(slot.name, Math.max(order, names.get(slot.name) ?? 0)));
    }
  }

  block({ from, to, order }: Step): boolean {
    return [from, to].some((slot) => slot && (this.#latest.get(slot.parent)?.get(slot.name) ?? 0) > order);
  }
}

/** Undoes a journal that is closed, newest change first. The undoing is itself recorded, in `recorder`. */
export function rollBack(volume: Undoable, journal: Journal, recorder: Journal = journal): Conflicts {
  const actor = { ...HOST, journal: recorder };
  const conflicts: Conflicts = { paths: new Map(), steps: [] };
  const images = [...journal.images];
  const contested = new Set(images.flatMap(([inode, image]) => (isContested(image, inode) ? inode : [])));
  const ownListings = images.filter(([inode, { listing }]) => listing?.entryChanges === inode.entryChanges);
  // Someone else has removed what the journal made, which is where undoing it would end too.
  const gone = new Set(images.flatMap(([inode, { created }]) => (created && inode.isUnlinked ? inode : [])));

  const claims = new Claims();
  const rivals = journal.kind === 'transaction' ? [...volume.journals].filter((other) => !journal.isWithin(other)) : [];
  for (const { steps } of rivals) for (const step of steps) claims.add(step);

  for (const step of [...journal.steps].reverse()) {
    const { inode, from, to } = step;
    if (to && inode.isUnlinked && gone.has(inode)) conflicts.steps.push(step);
    else if (!claims.block(step) && canUndo(volume.root, step, contested.has(inode))) undoStep(volume, actor, step);
    else {
      if (rivals.length > 0) claims.add(step);
      conflicts.steps.push(step);
      if (!conflicts.paths.has(inode)) conflicts.paths.set(inode, ((to ?? from) as Slot).path);
    }
  }
  for (const [inode, image] of images) {
    if (image.edits.length === 0 || (image.created && !conflicts.paths.has(inode))) continue;
    const state = image.created || inode.isUnlinked ? undefined : earliestState(image, inode.version);
    if (state) volume.restore(actor, { inode, path: image.path }, state);
    if (state?.version !== image.first && !conflicts.paths.has(inode)) conflicts.paths.set(inode, image.path);
  }
  for (const [inode, { path, listing }] of ownListings) {
    if (!inode.isUnlinked) volume.setAttributes(actor, { inode, path }, { mtime: listing?.mtime }, inode.version);
  }
  return conflicts;
}
