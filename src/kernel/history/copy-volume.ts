// Gives a new kernel the files of another. Their content is shared until one side writes.
import { dirname } from '../../text/path.js';
import type { Kernel } from '../kernel.js';
import { newPass } from '../mounts/lower.js';
import type { OverlayInode } from '../mounts/overlay-inode.js';
import { OverlayMount } from '../mounts/overlay-mount.js';
import { CommittedView } from '../persistence/committed-view.js';
import { FifoInode } from '../vfs/fifo.js';
import { Inode, MEMORY_DEVICE, nextVersion } from '../vfs/inode.js';
import { HOST } from '../vfs/types.js';
import { VFS } from '../vfs/vfs.js';
import type { Volume } from '../vfs/volume.js';
import { changesBelow } from './changes.js';
import type { PastView } from './past-view.js';

function copyMemory(view: CommittedView, from: Volume, to: Volume): void {
  const { memory } = to;
  const copies = new Map<Inode, Inode>();

  function copyDirectory(source: Inode, target: Inode): void {
    const replaced = new Map([...(target.entries ?? [])].filter(([, { dev }]) => dev === MEMORY_DEVICE));
    for (const [name, inode] of replaced)
      memory.detach(HOST, { parent: target, name, inode, path: name, wantsDirectory: false });
    for (const [name, inode] of view.entries(source)) {
      const state = view.state(inode);
      // The new kernel's own /bin shows its own commands.
      const own =
        inode.entries && replaced.get(name)?.constructor === inode.constructor ? replaced.get(name) : undefined;
      const copy = own ?? copies.get(inode) ?? blankLike(inode, to);
      if (inode.nlink > 1) copies.set(inode, copy);
      if (state === inode) inode.shareContent();
      copy.content = state.content;
      memory.attach(HOST, { parent: target, name, inode: undefined, path: name, wantsDirectory: false }, copy);
      if (inode.entries) copyDirectory(inode, copy);
      memory.restore({ inode: copy, path: name }, state);
    }
  }

  memory.unmetered(() => copyDirectory(from.root, to.root));
  memory.restore({ inode: to.root, path: '/' }, view.state(from.root));
}

function blankLike(inode: Inode, { limits }: Volume): Inode {
  return inode instanceof FifoInode ? new FifoInode(0, HOST, limits) : new Inode(inode.type, 0, 0, 0, inode.birthtime);
}

/** Makes the same changes to a new overlay, which then has the same conflicts with the host too. */
function copyOverlay(from: OverlayMount, view: PastView, vfs: VFS, mountPoint: string): void {
  const { volume } = vfs;
  const changes = changesBelow(from.root, from.journal, view);
  const firstNames = new Map<Inode, string>();
  for (const { path, before, after } of changes.toReversed()) {
    const inode = before && (vfs.probe(mountPoint + path, 'never') as OverlayInode | undefined);
    if (!inode) continue;
    const original = before.inode as OverlayInode;
    inode.basis = original.basis ?? original.found;
    if (inode.type !== 'directory' || after?.type !== 'directory') vfs.rmdirRecursive(mountPoint + path);
  }
  for (const { path, after } of changes) {
    if (!after) continue;
    const [at, twin] = [mountPoint + path, firstNames.get(after.inode)];
    vfs.mkdir(dirname(at), { recursive: true });
    if (vfs.probe(at, 'never')?.type !== 'directory' && vfs.tryLstat(at)) vfs.unlink(at);
    if (twin !== undefined) vfs.link(twin, at);
    else if (after.type === 'directory') vfs.mkdir(at, { recursive: true });
    else if (after.type === 'symlink') vfs.symlink('.', at);
    else vfs.writeFile(at, '');
    firstNames.set(after.inode, at);
    const inode = vfs.probe(at, 'never') as Inode;
    const { mode, mtime, content } = after;
    volume.restore(
      HOST,
      { inode, path: at },
      { ...inode, mode, mtime, mtimeNanoseconds: undefined, content, version: nextVersion() },
    );
  }
}

/** As in a snapshot, temp files and the work of open transactions stay behind. It gives the mounts that both write to. */
export function copyVolume(from: Kernel, to: Kernel): string[] {
  const view = new CommittedView(from);
  copyMemory(view, from.volume, to.volume);
  const vfs = new VFS(to.volume, newPass());
  const shared: string[] = [];
  for (const [path, { mount, make }] of from.volume.mounts) {
    vfs.mountStore(path, make);
    if (mount.kind !== 'overlay' && !mount.readOnly) shared.push(path);
    if (mount instanceof OverlayMount && mount.kind === 'overlay') {
      to.volume.memory.unmetered(() => copyOverlay(mount, view, vfs, path));
    }
  }
  return shared;
}
