// The overlays of the command's sandbox, as one set of changes.
import { realpathSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { type Change, changesBelow, diffOf, type PathChange, summarize } from '../kernel/history/changes.js';
import type { Journal } from '../kernel/history/journal.js';
import type { OverlayMount } from '../kernel/mounts/overlay-mount.js';
import { HOME } from '../kernel/system/tree.js';
import { MEMORY_DEVICE } from '../kernel/vfs/inode.js';
import type { Volume } from '../kernel/vfs/volume.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { HostMountSpec } from './arguments.js';

const HALTING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];

interface Layer {
  virtualPath: string;
  hostPath: string;
  mount: OverlayMount;
}

/** A file's old content is read only when it is needed, and by then the host may have changed it. */
function canBeShown({ before, after }: PathChange): boolean {
  try {
    for (const side of [before, after]) side?.content.view(0, 0);
    return true;
  } catch {
    return false;
  }
}

export class Overlays {
  readonly #volume: Volume;
  readonly #layers: Layer[];
  readonly #inMemory: Journal;

  /** It is made before anything runs. */
  constructor({ kernel: { volume }, vfs }: Sandbox, mounts: HostMountSpec[]) {
    this.#volume = volume;
    this.#inMemory = volume.begin('observer', undefined, MEMORY_DEVICE);
    const hostPaths = new Map(mounts.map(({ virtualPath, hostPath }) => [vfs.probe(virtualPath), hostPath]));
    this.#layers = [...volume.mounts].flatMap(([virtualPath, { mount }]) => {
      const hostPath = hostPaths.get(mount.root);
      if (mount.kind !== 'overlay' || mount.readOnly || hostPath === undefined) return [];
      return { virtualPath, hostPath: realpathSync(hostPath), mount: mount as OverlayMount };
    });
  }

  get count(): number {
    return this.#layers.length;
  }

  changes(): Change[] {
    return this.#layers.flatMap(({ virtualPath, mount }) => summarize(mount.changes(), virtualPath));
  }

  /** The files that were written or moved outside every mount. They end with the sandbox, whatever is applied. */
  strays(): Change[] {
    const found = changesBelow(this.#volume.root, this.#inMemory);
    return summarize(found.filter(({ path, after }) => after?.type === 'file' && path !== `${HOME}/.bash_history`));
  }

  /** Its paths are the host's, from the first overlay's folder, so that no file can pass for one of that folder's. */
  async diff(): Promise<{ text: string; leftOut: string[] }> {
    let text = '';
    const leftOut: string[] = [];
    for (const { virtualPath, hostPath, mount } of this.#layers) {
      const way = relative(this.#layers[0].hostPath, hostPath).replaceAll(sep, '/');
      const shown: PathChange[] = [];
      for (const change of mount.changes()) {
        if (canBeShown(change)) shown.push({ ...change, path: (way && `/${way}`) + change.path });
        else leftOut.push(virtualPath + change.path);
      }
      text += await diffOf(shown);
    }
    return { text, leftOut };
  }

  /** All of them, or none. */
  async apply(): Promise<void> {
    const applyFrom = async (index: number): Promise<void> => {
      const layer = this.#layers.at(index);
      await layer?.mount.apply(layer.virtualPath, { along: () => applyFrom(index + 1) });
    };
    // A signal that came half way would leave half of the changes.
    const hold = (): void => {};
    for (const signal of HALTING_SIGNALS) process.on(signal, hold);
    try {
      await applyFrom(0);
    } finally {
      for (const signal of HALTING_SIGNALS) process.off(signal, hold);
    }
  }
}
