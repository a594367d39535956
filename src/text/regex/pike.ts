import { sideBefore, sideOf } from './anchors.js';
import { Budget, type Program, type Step } from './program.js';

const BUDGET = 5e7;
const BUDGET_PER_CHARACTER = 50;

/** Follows every path at once, so time is linear in the text. Paths are kept in order of preference. */
export class PikeVm {
  readonly #program: Program;
  readonly #longest: boolean;
  readonly #visited: Float64Array;
  #visit = 0;

  constructor(program: Program, longest: boolean) {
    this.#program = program;
    this.#longest = longest;
    this.#visited = new Float64Array(program.steps.length);
  }

  /** The slots of the leftmost match. */
  *search(text: string, from: number): Generator<void, number[] | undefined> {
    const budget = new Budget(BUDGET + BUDGET_PER_CHARACTER * text.length);
    const visited = this.#visited;
    const unset = Array<number>(this.#program.slotCount).fill(-1);
    let best: number[] | undefined;
    // Both are stacks of threads, with the most preferred on top.
    let steps: Step[] = [];
    let slotLists: number[][] = [];
    for (let at = from, before = sideBefore(text, from); ; ) {
      const code = text.codePointAt(at);
      const after = sideOf(code);
      const visit = ++this.#visit;
      const nextSteps: Step[] = [];
      const nextSlotLists: number[][] = [];
      let work = 0;
      if (!best) {
        steps.unshift(this.#program.start);
        slotLists.unshift(unset.with(0, at));
      }
      for (let step; (step = steps.pop()); ) {
        let slots = slotLists.pop() as number[];
        if (best && this.#longest && slots[0] > best[0]) continue;
        while (visited[step.id] !== visit) {
          visited[step.id] = visit;
          work++;
          if (step.op === 'match') {
            best = slots.with(1, at);
            if (!this.#longest) steps.length = 0;
            break;
          }
          if (step.op === 'char') {
            if (code === undefined || !step.set.has(code)) break;
            nextSteps.push(step.next);
            nextSlotLists.push(slots);
            break;
          }
          if (step.op === 'anchor' && !step.anchor.holds(before, after)) break;
          if (step.op === 'save') {
            slots = slots.with(step.slot, at);
            work += slots.length >> 2;
          } else if (step.op === 'fork') {
            steps.push(step.otherwise);
            slotLists.push(slots);
          }
          step = step.op === 'again' && slots[step.slot] === at ? step.otherwise : step.next;
        }
      }
      if (code === undefined || (best && nextSteps.length === 0)) return best;
      budget.spend(work);
      if (budget.takeBreak()) yield;
      steps = nextSteps.reverse();
      slotLists = nextSlotLists.reverse();
      at += code > 0xffff ? 2 : 1;
      before = after;
    }
  }
}
