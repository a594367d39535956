import { Appender, detached } from '../../text/ropes.js';
import type { ShellArray } from './arrays.js';
import type { Shell } from './shell.js';

export const EXPORTED = 1;
export const READONLY = 2;
export const INTEGER = 4;
export const LOWER = 8;
export const UPPER = 16;
export const NAMEREF = 32;
export const TRACED = 64;
export const INDEXED = 128;
export const ASSOCIATIVE = 256;
export const CAPITALIZED = 512;
/** It was assigned in front of a command, and then exported or made readonly, so it outlasts that command. */
export const LASTING = 1024;
/** It is a local that took the place of an assignment in front of its function. */
export const FROM_PREFIX = 2048;
export const ARRAY = INDEXED | ASSOCIATIVE;

export type Value = string | ShellArray | undefined;

/** A variable whose value the shell computes, or whose assignment it acts on. */
export interface Dynamic {
  get?(shell: Shell): Value;
  set?(shell: Shell, value: string): void;
  setElement?(shell: Shell, key: string | number, value: string): void;
  /** `unset` leaves it be, with an error or without. */
  stays?: 'loudly' | 'quietly';
}

export class Variable {
  /** `undefined` when it is declared but not set. */
  value: Value;
  flags: number;
  /** The depth of the frame that it belongs to; 0 for a global. */
  readonly level: number;
  /** The binding of the same name that it hides. */
  shadowed: Variable | undefined;
  dynamic: Dynamic | undefined = undefined;
  /** For `+=`. It goes when the value is replaced, since it keeps the old one alive. */
  appender: Appender | undefined = undefined;
  /** When it was made, which tells whether a subshell may be sharing it. */
  readonly epoch: number;

  constructor(value: Value, flags: number, level: number, shadowed: Variable | undefined, epoch: number) {
    this.value = value;
    this.flags = flags;
    this.level = level;
    this.shadowed = shadowed;
    this.epoch = epoch;
  }
}

/** The locals of a function call, the assignments in front of one command, or the `env` of one run. */
export interface Frame {
  /**
   * The assignments in front of a function are its `arguments`: a `local` of the same name takes their place.
   * Those in front of `eval` or `source` are for its `code`.
   */
  readonly kind: 'function' | 'temporary' | 'arguments' | 'code' | 'run';
  readonly level: number;
  readonly outer: Frame | undefined;
  readonly owner: Variables;
  readonly names: string[];
}

let currentEpoch = 1;

/**
 * Each name maps straight to its innermost binding, so a lookup costs the same at any depth of calls.
 * A subshell shares the table and its variables until one side writes. Once the subshell has ended, the
 * parent owns them again, so `list+=("$(cmd)")` in a loop never copies the list.
 */
export class Variables {
  frame: Frame | undefined;
  /** A local's name stays when it goes, since deleting and adding keys at each call keeps a map rehashing. */
  #table: Map<string, Variable | undefined>;
  #tableEpoch: number;
  /** Whatever was made in this epoch or before is visible to another shell. */
  #sharedUpTo: number;
  readonly #forkedAt: number;
  readonly #parent: Variables | undefined;
  #forks: Set<Variables> | undefined;
  #ended = false;
  #environment: Record<string, string> | undefined;

  constructor(parent?: Variables) {
    this.#parent = parent;
    this.#table = parent ? parent.#table : new Map();
    this.#tableEpoch = parent ? 0 : currentEpoch;
    this.#sharedUpTo = this.#forkedAt = parent ? currentEpoch++ : 0;
    this.frame = parent?.frame;
    if (!parent) return;
    this.#environment = parent.#environment;
    (parent.#forks ??= new Set()).add(this);
    parent.#sharedUpTo = this.#forkedAt;
  }

  /** Says that this subshell has ended. */
  end(): void {
    this.#ended = true;
    const parent = this.#parent;
    if (!parent || this.#forks?.size) return;
    parent.#forks?.delete(this);
    parent.#sharedUpTo = parent.#forkedAt;
    for (const fork of parent.#forks ?? []) parent.#sharedUpTo = fork.#forkedAt;
    if (parent.#ended) parent.end();
  }

  get(name: string): Variable | undefined {
    return this.#table.get(name);
  }

  /** Each name with its innermost binding, in no order. */
  bindings(): Iterable<[string, Variable | undefined]> {
    return this.#table;
  }

  names(): string[] {
    return [...this.#table.keys()].filter((name) => this.get(name)).sort();
  }

  get functionFrame(): Frame | undefined {
    let { frame } = this;
    while (frame && frame.kind !== 'function') frame = frame.outer;
    return frame;
  }

  frameAt(level: number): Frame | undefined {
    let { frame } = this;
    while (frame && frame.level > level) frame = frame.outer;
    return frame;
  }

  /** Sets a variable that has no attributes, which is the common case. It refuses any other. */
  setPlain(name: string, value: string): boolean {
    const variable = this.#table.get(name);
    if (variable === undefined || variable.flags !== 0 || variable.dynamic || variable.epoch <= this.#sharedUpTo) {
      return false;
    }
    // A variable's first value may stay for long. One that is assigned again and again is spared the copy.
    variable.value = variable.value === undefined ? detached(value) : value;
    variable.appender = undefined;
    return true;
  }

  /** As `setPlain`, for `+=` on a variable that is set, if the result is no longer than `longest`. */
  appendPlain(name: string, piece: string, longest: number): boolean {
    const variable = this.#table.get(name);
    if (variable?.flags !== 0 || variable.dynamic || variable.epoch <= this.#sharedUpTo) return false;
    const { value } = variable;
    if (typeof value !== 'string' || value.length + piece.length > longest) return false;
    variable.value = (variable.appender ??= new Appender()).append(value, detached(piece));
    return true;
  }

  /** The binding that a frame at `level` sees. */
  visibleAt(name: string, level: number): Variable | undefined {
    let variable = this.#table.get(name);
    while (variable && variable.level > level) variable = variable.shadowed;
    return variable;
  }

  /** That binding, ready to be changed. It is made as a global if there is none. */
  writable(name: string, level: number = Infinity): Variable {
    const top = this.#table.get(name);
    if (top && top.level <= level && top.epoch > this.#sharedUpTo) {
      top.appender = undefined;
      if (top.flags & EXPORTED || top.shadowed) this.#environment = undefined;
      return top;
    }
    return this.#bind(name, this.visibleAt(name, level)?.level ?? 0);
  }

  /** The binding in `frame` itself, which is made if need be. */
  writableIn(frame: Frame, name: string): Variable {
    if (frame.owner === this && this.visibleAt(name, frame.level)?.level !== frame.level) frame.names.push(name);
    return this.#bind(name, frame.level);
  }

  /** Makes a local with no attributes where it hides nothing, which is the common case. It refuses any other. */
  addPlainLocal(name: string, value: string | undefined): boolean {
    const { frame } = this;
    if (frame?.kind !== 'function' || frame.owner !== this || this.#table.get(name) !== undefined) return false;
    frame.names.push(name);
    this.#ownTable().set(name, new Variable(value, 0, frame.level, undefined, currentEpoch));
    return true;
  }

  /** Call this after changing which variables are exported. */
  exportsChanged(): void {
    this.#environment = undefined;
  }

  /** Drops the innermost binding, which uncovers the next. */
  remove(name: string): void {
    const variable = this.#table.get(name);
    if (!variable) return;
    if (variable.flags & EXPORTED || (variable.shadowed?.flags ?? 0) & EXPORTED) this.#environment = undefined;
    if (variable.shadowed || variable.level > 0) this.#ownTable().set(name, variable.shadowed);
    else this.#ownTable().delete(name);
  }

  pushFrame(kind: Frame['kind']): Frame {
    const outer = this.frame;
    return (this.frame = { kind, level: (outer?.level ?? 0) + 1, outer, owner: this, names: [] });
  }

  popFrame({ names, level, outer }: Frame): void {
    for (const name of names) if (this.#table.get(name)?.level === level) this.remove(name);
    this.frame = outer;
  }

  /** The exported variables. Callers must not change the result. */
  environment(valueOf: (variable: Variable) => Value): Readonly<Record<string, string>> {
    if (this.#environment) return this.#environment;
    const entries: [string, string][] = [];
    for (const [name, top] of this.#table) {
      let variable: Variable | undefined = top;
      while (variable && !(variable.flags & EXPORTED && variable.value !== undefined)) variable = variable.shadowed;
      const value = variable && valueOf(variable);
      if (typeof value === 'string') entries.push([name, value]);
    }
    return (this.#environment = Object.fromEntries(entries));
  }

  #ownTable(): Map<string, Variable | undefined> {
    if (this.#tableEpoch <= this.#sharedUpTo) {
      this.#table = new Map(this.#table);
      this.#tableEpoch = currentEpoch;
    }
    return this.#table;
  }

  #own(variable: Variable): Variable {
    if (variable.epoch > this.#sharedUpTo) return variable;
    const { value, flags, level, shadowed, dynamic } = variable;
    const copy = new Variable(typeof value === 'object' ? value.clone() : value, flags, level, shadowed, currentEpoch);
    copy.dynamic = dynamic;
    return copy;
  }

  #bind(name: string, level: number): Variable {
    const table = this.#ownTable();
    let above: Variable | undefined;
    for (let next = table.get(name); ; next = above.shadowed) {
      const owned =
        next && next.level >= level ? this.#own(next) : new Variable(undefined, 0, level, next, currentEpoch);
      if (above) above.shadowed = owned;
      else table.set(name, owned);
      if ((next?.flags ?? 0) & EXPORTED) this.#environment = undefined;
      if (owned.level === level) return owned;
      above = owned;
    }
  }
}
