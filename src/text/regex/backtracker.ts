import { holdsAt } from './anchors.js';
import { codeBefore } from './char-set.js';
import { Budget, type Program, type Step } from './program.js';
import { nextCharacter } from './types.js';

const BUDGET = 1e7;
const BUDGET_PER_CHARACTER = 20;
const PAUSED = -2;

/** One search by trial and error, which backreferences and lookaround need. It gives up past a budget. */
export class Backtracker {
  readonly #program: Program;
  readonly #text: string;
  readonly #budget: Budget;
  #slots: number[];
  #from = 0;
  #nextStart = 0;

  constructor(program: Program, text: string) {
    this.#program = program;
    this.#text = text;
    this.#budget = new Budget(BUDGET + BUDGET_PER_CHARACTER * text.length);
    this.#slots = Array<number>(program.slotCount).fill(-1);
  }

  /** The slots of the leftmost match. */
  *search(from: number, longest: boolean): Generator<void, number[] | undefined> {
    const text = this.#text;
    let best: number[] | undefined;
    const accept = (end: number): boolean => {
      if (!best || end > best[1]) best = this.#slots.with(1, end);
      return !longest || end === text.length;
    };
    this.#from = from;
    for (let start = from; !best && start <= text.length; start = this.#nextStart) {
      const trail = [this.#program.start.id, start];
      this.#slots[0] = start;
      this.#nextStart = nextCharacter(text, start);
      while (this.#follow(trail, accept, true) === PAUSED) yield;
    }
    return best;
  }

  #run(first: Step, from: number, accept?: (end: number) => boolean): number {
    return this.#follow([first.id, from], accept, false);
  }

  /**
   * Gives the end of the first match that is accepted. Otherwise it gives -1, and leaves the slots as they were.
   * The trail has pairs: a step's id and where to try it, or a slot's complement and the value to put back.
   */
  #follow(trail: number[], accept: ((end: number) => boolean) | undefined, mayPause: boolean): number {
    const text = this.#text;
    const slots = this.#slots;
    let step = this.#program.start;
    for (let at = -1; ; ) {
      while (at < 0) {
        const value = trail.pop();
        if (value === undefined) return -1;
        const target = trail.pop() as number;
        if (target < 0) slots[~target] = value;
        else [step, at] = [this.#program.steps[target], value];
      }
      if (mayPause && this.#budget.takeBreak()) {
        trail.push(step.id, at);
        return PAUSED;
      }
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
        else if (step.op === 'searchStart') at = at === this.#from ? at : -1;
        else if (step.op === 'skip') this.#skipTo(at, trail);
        else {
          slots.forEach((value, slot) => trail.push(~slot, value));
          this.#budget.spend(slots.length);
          at = step.op === 'atomic' ? this.#run(step.body, at) : this.#sees(step, at) === step.negated ? -1 : at;
        }
        step = next;
      }
    }
  }

  /** Forgets the ways not yet tried, and keeps only what puts the slots back. */
  #skipTo(at: number, trail: number[]): void {
    let kept = 0;
    for (let pair = 0; pair < trail.length; pair += 2) {
      if (trail[pair] < 0) [trail[kept++], trail[kept++]] = [trail[pair], trail[pair + 1]];
    }
    this.#budget.spend(trail.length);
    trail.length = kept;
    this.#nextStart = Math.max(this.#nextStart, at);
  }

  #repeatGroup({ slot, fold }: Step & { op: 'backreference' }, at: number): number {
    if (this.#slots[slot + 1] < 0) return -1;
    const wanted = this.#text.slice(this.#slots[slot], this.#slots[slot + 1]);
    const found = this.#text.slice(at, at + wanted.length);
    this.#budget.spend(wanted.length >> 5);
    return found === wanted || (fold && fold(found) === fold(wanted)) ? at + wanted.length : -1;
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
