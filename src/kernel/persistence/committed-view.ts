import { type Metadata, metadataOf } from '../history/journal.js';
import { PastView } from '../history/past-view.js';
import type { Kernel } from '../kernel.js';
import { type Inode, MEMORY_DEVICE } from '../vfs/inode.js';
import { walk } from '../vfs/resolve.js';
import { HOST } from '../vfs/types.js';

/** The filesystem as a crash should leave it: with no temp files, and with open transactions undone. */
export class CommittedView extends PastView {
  readonly #unstored: WeakSet<Inode>;

  constructor({ volume, ledgers }: Kernel) {
    super([...volume.journals].filter(({ outer }) => !outer?.transaction));
    this.#unstored = volume.unstored;
    for (const path of [...ledgers].flatMap(({ temporaries }) => temporaries)) {
      const at = walk(volume.root, HOST, path, 'never');
      if (typeof at !== 'string' && at.inode) this.show(at, undefined);
    }
  }

  /** Without those that the kernel makes up, such as /proc. */
  override entries(directory: Inode): [string, Inode][] {
    return super.entries(directory).filter(([, inode]) => inode.dev >= MEMORY_DEVICE && !this.#unstored.has(inode));
  }

  metadata(inode: Inode): Metadata {
    return metadataOf(this.state(inode));
  }

  size(inode: Inode): number {
    return this.state(inode).content.size;
  }

  /** The bytes from `from` up to `to`, valid until the next change. */
  peek(inode: Inode, from = 0, to: number = Infinity): Uint8Array {
    const { content } = this.state(inode);
    return content.view(from, Math.min(to, content.size));
  }

  /** As `peek`, but a copy. */
  read(inode: Inode, from?: number, to?: number): Uint8Array {
    return this.peek(inode, from, to).slice();
  }
}
