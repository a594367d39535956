/** A map that a subshell shares with its parent until either writes to it. */
export class SharedMap<Value> {
  #map: Map<string, Value>;
  #shared: boolean;

  constructor(parent?: SharedMap<Value>) {
    this.#map = parent ? parent.#map : new Map();
    this.#shared = parent !== undefined;
    if (parent) parent.#shared = true;
  }

  get size(): number {
    return this.#map.size;
  }

  get(key: string): Value | undefined {
    return this.#map.get(key);
  }

  /** In the order that they were added. */
  keys(): Iterable<string> {
    return this.#map.keys();
  }

  values(): Iterable<Value> {
    return this.#map.values();
  }

  /** Sorted by key. */
  entries(): [string, Value][] {
    return [...this.#map].sort(([a], [b]) => (a < b ? -1 : 1));
  }

  set(key: string, value: Value): void {
    this.#own().set(key, value);
  }

  delete(key: string): boolean {
    return this.#map.has(key) && this.#own().delete(key);
  }

  clear(): void {
    this.#map = new Map();
  }

  #own(): Map<string, Value> {
    if (this.#shared) this.#map = new Map(this.#map);
    this.#shared = false;
    return this.#map;
  }
}
