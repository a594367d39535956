import type { Kernel } from '../kernel.js';
import { type Inode, MEMORY_DEVICE } from '../vfs/inode.js';
import { type Image, type Metadata, metadataOf, PAGE_BYTES, type Slot } from '../history/journal.js';

import { walk } from '../vfs/resolve.js';
import { HOST } from '../vfs/types.js';

/** The filesystem as a crash should leave it: with no temp files, and with open transactions undone. */
export class CommittedView {
  /** Directories that show other entries than they have. */
  readonly altered: Map<Inode, Map<string, Inode>> = new Map();
  /** For each inode, what each transaction found, newest first. */
  readonly #images = new Map<Inode, Image[]>();

  constructor({ volume, ledgers }: Kernel) {
    const journals = [...volume.journals].filter(({ outer }) => !outer?.current).reverse();
    const contested = new Set<Inode>();
    for (const [inode, image] of journals.flatMap(({ images }) => [...images])) {
      if (image.contested) contested.add(inode);
      else if (image.edited && !image.created) this.#images.set(inode, [...(this.#images.get(inode) ?? []), image]);
    }
    for (const { inode, from, to } of journals.flatMap(({ steps }) => steps).sort((a, b) => b.order - a.order)) {
      if (to && (contested.has(inode) || this.#editable(to).get(to.name) !== inode)) continue;
      if (from && this.#editable(from).has(from.name)) continue;
      if (to) this.#editable(to).delete(to.name);
      if (from) this.#editable(from).set(from.name, inode);
    }
    for (const path of [...ledgers].flatMap(({ temporaries }) => temporaries)) {
      const at = walk(volume.root, HOST, path, 'never');
      if (typeof at !== 'string' && at.inode) this.#editable(at).delete(at.name);
    }
  }

  entries(directory: Inode): [string, Inode][] {
    return [...(this.altered.get(directory) ?? directory.entries ?? [])].filter(([, { dev }]) => dev === MEMORY_DEVICE);
  }

  metadata(inode: Inode): Metadata {
    return this.#images.get(inode)?.at(-1)?.metadata ?? metadataOf(inode);
  }

  size(inode: Inode): number {
    return this.#images.get(inode)?.at(-1)?.size ?? inode.getSize();
  }

  /** The whole content, valid until the next change. */
  peek(inode: Inode): Uint8Array {
    return this.#images.has(inode) ? this.read(inode) : inode.view();
  }

  /** A copy of the bytes from `from`, which is the start of a page, up to `to`. */
  read(inode: Inode, from = 0, to: number = Infinity): Uint8Array {
    const bytes = new Uint8Array(Math.min(to, this.size(inode)) - from);
    bytes.set(inode.view(from, from + bytes.length));
    for (const { pages } of this.#images.get(inode) ?? []) {
      for (let at = 0; at < bytes.length; at += PAGE_BYTES) {
        bytes.set(pages.get((from + at) / PAGE_BYTES)?.subarray(0, bytes.length - at) ?? [], at);
      }
    }
    return bytes;
  }

  #editable({ parent }: Pick<Slot, 'parent'>): Map<string, Inode> {
    if (!this.altered.has(parent)) this.altered.set(parent, new Map(parent.entries));
    return this.altered.get(parent) as Map<string, Inode>;
  }
}
