import type { Inode } from '../vfs/inode.js';
import { type Image, type Journal, PAGE_BYTES, type Slot, type Step } from './journal.js';
import type { Found, Location } from '../vfs/resolve.js';
import { type Actor, HOST } from '../vfs/types.js';
import type { Volume } from '../vfs/volume.js';

const occupant = ({ parent, name }: Slot): Inode | undefined => parent.entries?.get(name);
const locate = (slot: Slot): Location => ({ ...slot, inode: occupant(slot), wantsDirectory: false });

function isInside(directory: Inode | undefined, ancestor: Inode): boolean {
  return directory !== undefined && (directory === ancestor || isInside(directory.parent, ancestor));
}

/** Whether undoing the step would still be a sound operation that takes nothing from anyone else. */
function canUndo(volume: Volume, { inode, from, to }: Step, image: Image | undefined): boolean {
  if (to && (occupant(to) !== inode || image?.contested || inode.mounted)) return false;
  if (!from) return !inode.entries?.size;
  return !occupant(from) && isInside(from.parent, volume.root) && !isInside(from.parent, inode);
}

function undoStep(volume: Volume, actor: Actor, { inode, from, to }: Step): void {
  if (from && to) volume.move(actor, locate(to) as Found, locate(from));
  else if (to) volume.detach(actor, locate(to) as Found);
  else if (from) volume.attach(actor, locate(from), inode);
}

function restore(volume: Volume, actor: Actor, inode: Inode, image: Image): void {
  const target = { inode, path: image.path };
  const { mode, uid, gid, atime, mtime } = image.metadata;
  if (image.edited && inode.type === 'file') {
    volume.resize(actor, target, image.size);
    for (const [page, bytes] of image.pages) {
      volume.write(actor, target, bytes.subarray(0, Math.max(0, image.size - page * PAGE_BYTES)), page * PAGE_BYTES);
    }
  }
  if (image.edited) volume.setAttributes(actor, target, { mode, uid, gid, atime });
  if (!image.shared) volume.setAttributes(actor, target, { mtime });
}

/** Undoes the journal, newest change first. It gives the paths that it left alone, as others had changed them too. */
export function rollBack(volume: Volume, journal: Journal): string[] {
  // To the transactions around this one, the undoing is more of their own work.
  const actor = { ...HOST, journal };
  const conflicts = new Map<Inode, string>();
  for (const step of journal.steps.toReversed()) {
    const { inode, from, to } = step;
    const image = journal.images.get(inode);
    // Someone else has removed what the transaction made, which is where undoing it would end too.
    if (image?.created && inode.isUnlinked && to) continue;
    if (canUndo(volume, step, image)) undoStep(volume, actor, step);
    else if (!conflicts.has(inode)) conflicts.set(inode, ((to ?? from) as Slot).path);
  }
  for (const [inode, image] of journal.images) {
    if (image.created || !(image.edited || inode.type === 'directory')) continue;
    if (!image.contested) restore(volume, actor, inode, image);
    else if (image.edited && !conflicts.has(inode)) conflicts.set(inode, image.path);
  }
  return [...new Set(conflicts.values())].sort();
}
