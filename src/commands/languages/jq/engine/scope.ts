import type { Value } from '../json/values.js';
import type { Filter } from './machine.js';

export interface UserFunction {
  /** A `$name` parameter takes two slots, since it can also be called as the filter `name`. */
  parameters: { closure: { used?: boolean }; byValue: boolean }[];
  /** Filled in once it is compiled, which may be after a recursive call to it is. */
  body: Filter;
}

export type Meaning =
  /** A slot of the environment, which holds a value or else a filter that was passed as an argument. */
  | { kind: 'value' }
  | { kind: 'closure'; used?: boolean }
  | { kind: 'function'; definition: UserFunction }
  | { kind: 'constant'; value: Value };

/** The names that a filter can see. Variables start with `$`, and functions are `name/arity`. */
export class Scope {
  /** How many slots the environment has here. */
  readonly slots: number;
  readonly #parent: Scope | undefined;
  readonly #name: string;
  readonly #meaning: Meaning | undefined;

  constructor(parent?: Scope, name = '', meaning?: Meaning, slots: number = parent?.slots ?? 0) {
    this.#parent = parent;
    this.#name = name;
    this.#meaning = meaning;
    this.slots = slots;
  }

  /** Names something that takes no slot of its own. */
  define(name: string, meaning: Meaning): Scope {
    return new Scope(this, name, meaning);
  }

  withSlot(name: string, meaning: Meaning = { kind: 'value' }): Scope {
    return new Scope(this, name, meaning, this.slots + 1);
  }

  /** `hops` is how many slots have been added since the name was. */
  find(name: string): { meaning: Meaning; hops: number } | undefined {
    let scope = this as Scope | undefined;
    while (scope && scope.#name !== name) scope = scope.#parent;
    return scope && { meaning: scope.#meaning as Meaning, hops: this.slots - scope.slots };
  }

  /** What has been defined since `outer`, oldest first. */
  definedSince(outer: Scope): [string, Meaning][] {
    const found: [string, Meaning][] = [];
    for (let scope = this as Scope; scope !== outer; scope = scope.#parent as Scope)
      found.push([scope.#name, scope.#meaning as Meaning]);
    return found.reverse();
  }
}
