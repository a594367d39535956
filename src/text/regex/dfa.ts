import { EDGE, type Side, sideBefore, sideOf } from './anchors.js';
import { Budget, type Program, type Step } from './program.js';

/** The cache is dropped and rebuilt when it holds this many steps, so memory stays bounded. */
const MAX_CACHED = 1_000_000;
export const CHARACTERS_PER_STEP = 1 << 16;
const STATE_OVERHEAD = 128;
const BUILD_BUDGET = 5e7;

interface State {
  readonly steps: Step[];
  readonly before: Side;
  /** Whether a match ended just before the character that led here. */
  readonly matched: boolean;
  readonly ascii: (State | undefined)[];
  others?: Map<number, State>;
  matchesAtEnd?: boolean;
}

/** An automaton that is built as the text asks for it. It takes one look-up a character, and knows no groups. */
export class Dfa {
  /** How far the latest anchored run read. */
  stoppedAt = 0;
  readonly #program: Program;
  /** Whether a match may start anywhere, rather than only where the run starts. */
  readonly #searching: boolean;
  readonly #visited: Float64Array;
  #visit = 0;
  #states = new Map<string, State>();
  #starts: (State | undefined)[] = [];
  #cached = 0;
  #budget: Budget | undefined;

  constructor(program: Program, searching: boolean) {
    this.#program = program;
    this.#searching = searching;
    this.#visited = new Float64Array(program.steps.length);
  }

  /** When searching, where the earliest match ends. Otherwise, where the longest match at `from` ends. Or -1. */
  run(text: string, from: number): number {
    const before = sideBefore(text, from);
    let state = (this.#starts[before] ??= this.#state([this.#program.start], before, false));
    let end = -1;
    this.#budget = undefined;
    for (let at = from; at < text.length; at++) {
      const position = at;
      let code = text.charCodeAt(at);
      if (code < 0x80) state = state.ascii[code] ??= this.#advance(state, code);
      else {
        code = text.codePointAt(at) as number;
        if (code > 0xffff) at++;
        state = this.#beyondAscii(state, code);
      }
      if (state.matched) {
        end = position;
        if (this.#searching) return end;
      }
      if (state.steps.length > 0) continue;
      this.stoppedAt = at;
      return end;
    }
    this.stoppedAt = text.length;
    return this.#matchesAtEnd(state) ? text.length : end;
  }

  /** `run` when searching a long text. It yields now and then. */
  *searchInSteps(text: string, from: number): Generator<void, number> {
    const before = sideBefore(text, from);
    const place = { at: from, state: (this.#starts[before] ??= this.#state([this.#program.start], before, false)) };
    for (this.#budget = undefined; place.at < text.length; yield) {
      if (this.#searchSome(text, place)) return place.at;
    }
    return this.#matchesAtEnd(place.state) ? text.length : -1;
  }

  /** Moves `place` on, and says whether a match ends there. */
  #searchSome(text: string, place: { at: number; state: State }): boolean {
    let { at, state } = place;
    for (const stop = Math.min(text.length, at + CHARACTERS_PER_STEP); at < stop; ) {
      const code = text.codePointAt(at) as number;
      state = code < 0x80 ? (state.ascii[code] ??= this.#advance(state, code)) : this.#beyondAscii(state, code);
      if (state.matched) break;
      at += code > 0xffff ? 2 : 1;
    }
    Object.assign(place, { at, state });
    return state.matched;
  }

  #beyondAscii(state: State, code: number): State {
    const others = (state.others ??= new Map<number, State>());
    const next = others.get(code) ?? this.#advance(state, code);
    others.set(code, next);
    return next;
  }

  #matchesAtEnd(state: State): boolean {
    return (state.matchesAtEnd ??= this.#reach(state, EDGE).some(({ op }) => op === 'match'));
  }

  #state(steps: Step[], before: Side, matched: boolean): State {
    const key = `${before}${matched}${Uint32Array.from(steps, ({ id }) => id)
      .sort()
      .join()}`;
    let state = this.#states.get(key);
    if (state) return state;
    if ((this.#cached += steps.length + STATE_OVERHEAD) > MAX_CACHED) {
      this.#states = new Map();
      this.#starts = [];
      this.#cached = 0;
    }
    state = { steps, before, matched, ascii: Array<State | undefined>(0x80).fill(undefined), others: undefined };
    this.#states.set(key, state);
    return state;
  }

  #advance(state: State, code: number): State {
    const after = sideOf(code);
    const reached = this.#reach(state, after);
    (this.#budget ??= new Budget(BUILD_BUDGET)).spend(4 * reached.length + STATE_OVERHEAD);
    const next = new Set<Step>(this.#searching ? [this.#program.start] : []);
    let matched = false;
    for (const step of reached) {
      if (step.op === 'match') matched = true;
      else if (step.op === 'char' && step.set.has(code)) next.add(step.next);
    }
    return this.#state([...next], after, matched);
  }

  /** Every step that can be reached without reading a character. */
  #reach({ steps, before }: State, after: Side): Step[] {
    const visit = ++this.#visit;
    const reached: Step[] = [];
    const pending = [...steps];
    for (let step; (step = pending.pop()); ) {
      if (this.#visited[step.id] === visit) continue;
      this.#visited[step.id] = visit;
      reached.push(step);
      if (step.op === 'match' || step.op === 'char') continue;
      if (step.op !== 'anchor' || step.anchor.holds(before, after)) pending.push(step.next);
      if (step.op === 'fork') pending.push(step.otherwise);
    }
    return reached;
  }
}
