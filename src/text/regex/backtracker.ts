import { holdsAt } from './anchors.js';
import { codeBefore } from './char-set.js';
import { Budget, type Program, type Step } from './program.js';
import { nextCharacter } from './types.js';

const BUDGET = 1e7;
const BUDGET_PER_CHARACTER = 20;

/** One search by trial and error, which backreferences and lookaround need. It gives up past a budget. */
export class Backtracker {
  readonly #program: Program;
  readonly #text: string;
  readonly #budget: Budget;
  #slots: number[];

  constructor(program: Program, text: string) {
    this.#program = program;
    this.#text = text;
    this.#budget = new Budget(BUDGET + BUDGET_PER_CHARACTER * text.length);
    this.#slots = Array<number>(program.slotCount).fill(-1);
  }

  /** The slots of the leftmost match. */
  search(from: number, longest: boolean): number[] | undefined {
    const text = this.#text;
    let best: number[] | undefined;
    const accept = (end: number): boolean => {
      if (!best || end > best[1]) best = this.#slots.with(1, end);
      return !longest || end === text.length;
    };
    for (let start = from; !best && start <= text.length; start = nextCharacter(text, start)) {
      this.#slots[0] = start;
      this.#run(this.#program.start, start, accept);
    }
    return best;
  }

  /** Gives the end of the first match that is accepted. Otherwise it gives -1, and leaves the slots as they were. */
  #run(first: Step, from: number, accept?: (end: number) => boolean): number {
    const text = this.#text;
    const slots = this.#slots;
    // Pairs: a step's id and where to try it, or a slot's complement and the value to put back.
    const trail: number[] = [];
    let step = first;
    for (let at = from; ; ) {
      this.#budget.spend(1);
      if (step.op === 'match') {
        if (!accept || accept(at)) return at;
        at = -1;
      } else {
        let { next } = step;
        if (step.op === 'char') {
          const code = text.codePointAt(at);
          at = code === undefined || !step.set.has(code) ? -1 : at + (code > 0xffff ? 2 : 1);
        } else if (step.op === 'fork') trail.push(step.otherwise.id, at);
        else if (step.op === 'save') {
          trail.push(~step.slot, slots[step.slot]);
          slots[step.slot] = at;
        } else if (step.op === 'again') next = slots[step.slot] === at ? step.otherwise : next;
        else if (step.op === 'anchor') at = holdsAt(step.anchor, text, at) ? at : -1;
        else if (step.op === 'backreference') at = this.#repeatGroup(step, at);
        else {
          slots.forEach((value, slot) => trail.push(~slot, value));
          this.#budget.spend(slots.length);
          at = step.op === 'atomic' ? this.#run(step.body, at) : this.#sees(step, at) === step.negated ? -1 : at;
        }
        step = next;
      }
      while (at < 0) {
        const value = trail.pop();
        if (value === undefined) return -1;
        const target = trail.pop() as number;
        if (target < 0) slots[~target] = value;
        else [step, at] = [this.#program.steps[target], value];
      }
    }
  }

  #repeatGroup({ slot, ignoreCase }: Step & { op: 'backreference' }, at: number): number {
    if (this.#slots[slot + 1] < 0) return -1;
    const wanted = this.#text.slice(this.#slots[slot], this.#slots[slot + 1]);
    const found = this.#text.slice(at, at + wanted.length);
    this.#budget.spend(wanted.length >> 5);
    return found === wanted || (ignoreCase && found.toLowerCase() === wanted.toLowerCase()) ? at + wanted.length : -1;
  }

  #sees({ body, behind }: Step & { op: 'look' }, at: number): boolean {
    if (!behind) return this.#run(body, at) >= 0;
    for (let width = 0, start = at; width <= behind[1]; width++) {
      if (width >= behind[0] && this.#run(body, start, (end) => end === at) >= 0) return true;
      if (start === 0) break;
      start -= codeBefore(this.#text, start) > 0xffff ? 2 : 1;
    }
    return false;
  }
}
