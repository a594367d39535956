import { isContainer, type JsonObject, type Value } from '../json/values.js';

// Past this many values it is cheaper to give up everything than to look further.
const LONGEST_SEARCH = 1000;

/**
 * The containers in a value under construction that nothing else refers to, and so may be changed in place.
 * Without this, building an object a key at a time would copy it for each key.
 */
export class Ownership {
  /** The machine's height at which no fork can still see the value. */
  height = -1;
  #owned: WeakSet<object> | undefined;

  /** The container if it is ours, or else a copy that is. */
  writable<Container extends Value[] | JsonObject>(container: Container): Container {
    if (this.#owned?.has(container)) return container;
    const copy = (Array.isArray(container) ? container.slice() : new Map(container)) as Container;
    (this.#owned ??= new WeakSet()).add(copy);
    return copy;
  }

  /** Gives up whatever can be reached from `value`, since that has been seen by other code. */
  share(value: Value): void {
    if (!this.#owned || !isContainer(value)) return;
    let budget = LONGEST_SEARCH;
    const pending = [value];
    for (let container; (container = pending.pop()); ) {
      this.#owned.delete(container);
      budget -= Array.isArray(container) ? container.length : container.size;
      if (budget < 0) return this.shareAll();
      for (const item of container.values()) if (isContainer(item)) pending.push(item);
    }
  }

  shareAll(): void {
    this.#owned = undefined;
  }
}
