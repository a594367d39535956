// A folder of the user's computer, open as an overlay: nothing is written to it until they have reviewed and applied.
import { summarize, type PathChange } from '../../kernel/history/changes.js';
import { countChanges } from '../../kernel/history/take-back.js';
import type { OverlayMount } from '../../kernel/mounts/overlay-mount.js';
import { walk } from '../../kernel/vfs/resolve.js';
import { HOST } from '../../kernel/vfs/types.js';
import { shellQuote } from '../../text/quote.js';
import { freeName } from '../files/place.js';
import type { Occupant } from '../workspace/index.js';
import { type Review, reviewOf } from './view.js';

const PARENT = '/mnt';
const PROGRESS_MS = 100;

function foundIn({ workspace: { sandbox } }: Occupant, path: string): PathChange[] {
  const mount = sandbox.kernel.volume.mounts.get(path)?.mount;
  if (mount?.kind !== 'overlay') throw new Error(`${path} is no longer open`);
  return (mount as OverlayMount).changes();
}

/** It differs once any of the changes does. */
const stampOf = (found: PathChange[]): string =>
  JSON.stringify(found.map(({ path, after }) => [path, after?.inode.version]));

/** Runs a line for the user, unless that would take the place of one that they are typing. */
function enterIfIdle({ tty, seat }: Occupant, line: string): void {
  if (tty.editor?.typed() !== '') return;
  tty.editor.replaceLine(line);
  seat.input('\r');
}

export async function openFolder(
  occupant: Occupant,
  handle: FileSystemDirectoryHandle,
  withNodeModules: boolean,
): Promise<string> {
  const { workspace, tab } = occupant;
  const { sandbox, folders } = workspace;
  const { vfs } = sandbox;
  for (const [path, other] of folders) {
    // Two overlays of one file would each take the other's Apply for a change by someone else.
    const overlaps = (await other.resolve(handle)) ?? (await handle.resolve(other));
    if (overlaps) throw new Error(`some or all of that folder is open already, at ${shellQuote(path)}`);
  }
  vfs.mkdir(PARENT, { recursive: true });
  // The root of a drive or of the origin's own files has no name that a path can hold.
  const virtualPath = `${PARENT}/${freeName(vfs, PARENT, handle.name.replace(/[/\\]/g, '') || 'folder')}`;
  vfs.mkdir(virtualPath);
  // After a reload, an empty directory there would pass for the folder.
  const place = walk(vfs.volume.root, HOST, virtualPath, 'never');
  if (typeof place !== 'string' && place.inode) vfs.volume.unstored.add(place.inode);

  let [hasLeftOut, toldAt] = [false, -Infinity];
  const exclude = (path: string): boolean => {
    const isLeftOut = !withNodeModules && path.endsWith('/node_modules');
    hasLeftOut ||= isLeftOut;
    return isLeftOut;
  };
  const onProgress = (count: number): void => {
    if (performance.now() - toldAt < PROGRESS_MS) return;
    toldAt = performance.now();
    tab.hint(`Opening ${handle.name}: ${count.toLocaleString()} files and folders so far…`);
  };
  try {
    await sandbox.mount({ virtualPath, directory: handle, overlay: true, exclude, onProgress });
  } catch (error) {
    vfs.rmdir(virtualPath);
    throw error;
  }
  folders.set(virtualPath, handle);
  workspace.showChanges();
  enterIfIdle(occupant, `cd ${shellQuote(virtualPath)}`);
  const opened = `Opened ${shellQuote(virtualPath)}${hasLeftOut ? ', without node_modules' : ''}`;
  return `${opened}\nYour changes stay in this tab until you choose Review and then Apply.`;
}

export async function reviewFolder(occupant: Occupant, path: string): Promise<Review & { stamp: string }> {
  const found = foundIn(occupant, path);
  const stamp = stampOf(found);
  return { ...(await reviewOf(summarize(found, path), found)), stamp };
}

/** `stamp` is that of the review, so that nothing is written or dropped which the user has not been shown. */
function reviewed(occupant: Occupant, path: string, stamp: string): PathChange[] {
  const found = foundIn(occupant, path);
  if (stampOf(found) !== stamp) throw new Error('the files have changed since the review began; review them again');
  return found;
}

export async function applyFolder(occupant: Occupant, path: string, stamp: string): Promise<string> {
  const { workspace } = occupant;
  const found = reviewed(occupant, path, stamp);
  await workspace.sandbox.overlay(path).apply();
  workspace.showChanges();
  const executes = (mode = 0): number => mode & 0o100;
  const losesMode = found.some(
    ({ before, after }) =>
      after?.type === 'file' && executes(after.mode) !== executes(before?.type === 'file' ? before.mode : 0),
  );
  const note = losesMode ? '\nA browser cannot set modes, so the execute bits in the folder are as they were.' : '';
  return `Applied to ${shellQuote(path)}: ${countChanges(summarize(found))}${note}`;
}

export function discardFolder(occupant: Occupant, path: string, stamp: string): string {
  const found = reviewed(occupant, path, stamp);
  occupant.workspace.sandbox.overlay(path).discard();
  occupant.workspace.showChanges();
  return `Discarded in ${shellQuote(path)}: ${countChanges(summarize(found))}`;
}

export async function closeFolder(occupant: Occupant, path: string): Promise<string> {
  const { workspace } = occupant;
  const { sandbox, folders, occupants } = workspace;
  if (foundIn(occupant, path).length > 0) throw new Error('it has changes. Choose Review, to apply or discard them');
  await sandbox.unmount(path);
  sandbox.vfs.rmdir(path);
  folders.delete(path);
  workspace.showChanges();
  for (const other of occupants)
    if (`${other.session.shell.directory}/`.startsWith(`${path}/`)) enterIfIdle(other, 'cd');
  return `Closed ${shellQuote(path)}`;
}
