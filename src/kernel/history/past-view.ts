import type { Inode } from '../vfs/inode.js';
import { earliestState, isContested, type Journal, type Slot, type State } from './journal.js';

/** The filesystem as it would be with some journals undone. It changes nothing, and holds until something does. */
export class PastView {
  /** For each directory, the names at which it shows something else than it has. */
  readonly altered: Map<Inode, Map<string, Inode | undefined>> = new Map();
  readonly #states = new Map<Inode, State>();

  /** `journals` are oldest first. */
  constructor(journals: readonly Journal[]) {
    const contested = new Set<Inode>();
    for (const { images } of journals.toReversed()) {
      for (const [inode, image] of images) {
        const later = this.#states.get(inode);
        const state = image.created ? undefined : earliestState(image, (later ?? inode).version);
        if (state) this.#states.set(inode, state);
        else if (inode.type !== 'directory' && isContested(image, inode)) contested.add(inode);
      }
    }
    const steps = journals.flatMap((journal) => [...journal.steps]).sort((a, b) => b.order - a.order);
    for (const { inode, from, to } of steps) {
      if (to && (contested.has(inode) || this.lookup(to.parent, to.name) !== inode)) continue;
      if (from && this.lookup(from.parent, from.name)) continue;
      if (to) this.show(to, undefined);
      if (from) this.show(from, inode);
    }
  }

  lookup(directory: Inode, name: string): Inode | undefined {
    const altered = this.altered.get(directory);
    return altered?.has(name) ? altered.get(name) : directory.entries?.get(name);
  }

  entries(directory: Inode): [string, Inode][] {
    const [own, altered] = [directory.entries ?? [], this.altered.get(directory)];
    if (!altered) return [...own];
    return [...new Map([...own, ...altered])].filter((entry): entry is [string, Inode] => !!entry[1]);
  }

  /** The inode itself, if it was then as it is now. */
  state(inode: Inode): State {
    return this.#states.get(inode) ?? inode;
  }

  protected show({ parent, name }: Pick<Slot, 'parent' | 'name'>, inode: Inode | undefined): void {
    this.altered.set(parent, (this.altered.get(parent) ?? new Map<string, Inode | undefined>()).set(name, inode));
  }
}
