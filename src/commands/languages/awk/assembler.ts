import type { Evaluate } from './expressions.js';
import type { Machine, Routine, Step } from './machine.js';
import { type Expression, node } from './syntax.js';

/** An address that may be named before it is known. */
export interface Label {
  address: number;
}

export const newLabel = (): Label => ({ address: -1 });

/** Appends the steps of one routine to a machine. */
export class Assembler {
  /** Where in the source the next steps are from. */
  place = '';
  readonly #machine: Machine;
  readonly #routine: Routine;
  #slotsInUse: number;

  constructor(machine: Machine, routine: Routine) {
    this.#machine = machine;
    this.#routine = routine;
    this.#slotsInUse = routine.frameSize;
    routine.address = machine.steps.length;
  }

  /** `build` is given the address of the step after this one. */
  emit(build: (next: number) => Step): void {
    const { steps, places } = this.#machine;
    steps.push(build(steps.length + 1));
    places.push(this.place);
  }

  perform(action: Evaluate<unknown>): void {
    this.emit((next) => (frame) => {
      action(frame);
      return next;
    });
  }

  mark(label: Label = newLabel()): Label {
    label.address = this.#machine.steps.length;
    return label;
  }

  jump(label: Label): void {
    this.emit(() => () => label.address);
  }

  jumpIf(test: Evaluate<boolean>, outcome: boolean, label: Label): void {
    this.emit((next) => (frame) => (test(frame) === outcome ? label.address : next));
  }

  /** A slot of the frame, which is free again after the enclosing `scoped`. */
  temporary(): Expression {
    this.#routine.frameSize = Math.max(this.#routine.frameSize, this.#slotsInUse + 1);
    return node('temporary', `${this.#slotsInUse++}`);
  }

  scoped(compile: () => void): void {
    const inUse = this.#slotsInUse;
    compile();
    this.#slotsInUse = inUse;
  }
}
