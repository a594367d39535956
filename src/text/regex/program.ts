import type { Anchor } from './anchors.js';
import type { CharSet } from './char-set.js';
import { type Node, widthOf } from './tree.js';
import { RegexError } from './types.js';

const MAX_INSTRUCTIONS = 2_000_000;
const STEPS_BETWEEN_BREAKS = 20_000;

/** A graph of steps. `slot`s hold offsets: two for each group, then one for each loop that could spin in place. */
export type Step = { id: number } & (
  | { op: 'match' }
  | { op: 'char'; set: CharSet; next: Step }
  | { op: 'anchor'; anchor: Anchor; next: Step }
  | { op: 'fork'; next: Step; otherwise: Step }
  | { op: 'save'; slot: number; next: Step }
  | { op: 'again'; slot: number; next: Step; otherwise: Step }
  | { op: 'backreference'; slot: number; fold: ((text: string) => string) | undefined; next: Step }
  | { op: 'skip'; next: Step }
  | { op: 'searchStart'; next: Step }
  | { op: 'atomic'; body: Step; next: Step }
  | { op: 'look'; body: Step; behind: [min: number, max: number] | undefined; negated: boolean; next: Step }
);

export interface Program {
  readonly start: Step;
  readonly steps: readonly Step[];
  readonly slotCount: number;
}

export function compileProgram(tree: Node, groupCount: number): Program {
  const steps: Step[] = [];
  let slotCount = 2 * (groupCount + 1);
  let work = 0;

  function add<Kind extends Step>(step: Kind): Kind {
    step.id = steps.push(step) - 1;
    return step;
  }

  const save = (slot: number, next: Step): Step => add({ id: 0, op: 'save', slot, next });
  const fork = (next: Step, otherwise: Step, lazy?: boolean): Step & { op: 'fork' } =>
    add({ id: 0, op: 'fork', next: lazy ? otherwise : next, otherwise: lazy ? next : otherwise });

  function loop({ body, lazy }: Node & { type: 'repeat' }, exit: Step): Step {
    const head = fork(exit, exit);
    const slot = widthOf(body)[0] === 0 ? slotCount++ : undefined;
    head[lazy ? 'otherwise' : 'next'] =
      slot === undefined
        ? compile(body, head)
        : save(slot, compile(body, add({ id: 0, op: 'again', slot, next: head, otherwise: exit })));
    return head;
  }

  function compile(node: Node, next: Step): Step {
    if (++work > MAX_INSTRUCTIONS) throw new RegexError('Regular expression too big');
    switch (node.type) {
      case 'set':
        return add({ id: 0, op: 'char', set: node.set, next });
      case 'anchor':
        return add({ id: 0, op: 'anchor', anchor: node.anchor, next });
      case 'sequence':
        return node.items.reduceRight((rest, item) => compile(item, rest), next);
      case 'choice':
        return node.items.map((item) => compile(item, next)).reduceRight((rest, item) => fork(item, rest));
      case 'group':
        return save(2 * node.index, compile(node.body, save(2 * node.index + 1, next)));
      case 'skip':
      case 'searchStart':
        return add({ id: 0, op: node.type, next });
      case 'keep':
        return save(0, next);
      case 'backreference':
        return add({ id: 0, op: 'backreference', slot: 2 * node.index, fold: node.fold, next });
      case 'atomic':
        return add({ id: 0, op: 'atomic', body: compile(node.body, match), next });
      case 'look': {
        const behind = node.behind ? widthOf(node.body) : undefined;
        return add({ id: 0, op: 'look', body: compile(node.body, match), behind, negated: node.negated, next });
      }
      case 'repeat': {
        let rest = node.max === Infinity ? loop(node, next) : next;
        if (node.max < Infinity) {
          for (let turn = node.min; turn < node.max; turn++) rest = fork(compile(node.body, rest), next, node.lazy);
        }
        for (let turn = 0; turn < node.min; turn++) rest = compile(node.body, rest);
        return rest;
      }
    }
  }

  const match = add({ id: 0, op: 'match' });
  const start = compile(tree, match);
  return { start, steps, slotCount };
}

/** Bounds the time of one search, and paces its pauses. */
export class Budget {
  #left: number;
  #breakAt: number;

  constructor(steps: number) {
    this.#left = steps;
    this.#breakAt = steps - STEPS_BETWEEN_BREAKS;
  }

  /** Whether a pause is due. If so, it counts as taken. */
  takeBreak(): boolean {
    if (this.#left > this.#breakAt) return false;
    this.#breakAt = this.#left - STEPS_BETWEEN_BREAKS;
    return true;
  }

  spend(steps: number): void {
    if ((this.#left -= steps) < 0) throw new RegexError('regular expression is too costly to match against this text');
  }
}
