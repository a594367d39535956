// Matches any shell pattern in one pass over the text. A state is the pattern that is left after the characters read so
// far (its derivative), which is the one construction that handles `!(...)` as easily as the rest.
import { foldCase, type GlobNode } from './glob-syntax.js';

type Shape =
  | { kind: 'nothing' | 'empty' | 'anything' }
  | { kind: 'character'; test: ((char: string) => boolean) | undefined }
  /** The part of `text` from `at` on, or up to `at` when it is read backwards. */
  | { kind: 'literal'; text: string; name: number; at: number; backwards: boolean; ignoreCase: boolean }
  | { kind: 'then'; first: State; rest: State }
  | { kind: 'either'; options: State[] }
  | { kind: 'repeat' | 'not'; body: State };

export interface State {
  readonly id: number;
  readonly shape: Shape;
  /** The pattern may end here. */
  readonly accepts: boolean;
  /** Where each character leads, once that is known. */
  ascii: (State | undefined)[] | undefined;
  others: Map<number, State> | undefined;
}

/** All patterns share one cache, which is dropped when it holds about this many words. */
const MOST_CACHED = 1_000_000;
const STATE_WORDS = 32;
const WORK_PER_STEP = 1 << 15;
/** How often a search notes its state, to know when it has joined one that failed. */
const NOTE_EVERY = 256;

const known = new Map<string, State>();
let explored: State[] = [];
let cached = 0;
let lastId = 0;
/** Characters read and states built since the last chance to pause. */
let work = 0;

function create(shape: Shape, accepts: boolean): State {
  return { id: ++lastId, shape, accepts, ascii: undefined, others: undefined };
}

/** Equal patterns are one state, which keeps the number of states finite. */
function intern(key: string, shape: Shape, accepts: boolean): State {
  let state = known.get(key);
  work += STATE_WORDS + key.length;
  if (state) return state;
  cached += STATE_WORDS + key.length;
  known.set(key, (state = create(shape, accepts)));
  return state;
}

const NOTHING = create({ kind: 'nothing' }, false);
const EMPTY = create({ kind: 'empty' }, true);
const ANYTHING = create({ kind: 'anything' }, true);

function then(first: State, rest: State): State {
  if (first === NOTHING || rest === NOTHING) return NOTHING;
  if (first === EMPTY || rest === EMPTY) return first === EMPTY ? rest : first;
  return intern(`${first.id}>${rest.id}`, { kind: 'then', first, rest }, first.accepts && rest.accepts);
}

function either(states: State[]): State {
  const all = new Set(states.flatMap((state) => (state.shape.kind === 'either' ? state.shape.options : [state])));
  all.delete(NOTHING);
  if (all.has(ANYTHING)) return ANYTHING;
  const options = [...all].sort((a, b) => a.id - b.id);
  if (options.length <= 1) return options[0] ?? NOTHING;
  const accepts = options.some((option) => option.accepts);
  return intern(options.map(({ id }) => id).join('|'), { kind: 'either', options }, accepts);
}

function not(body: State): State {
  if (body === NOTHING || body === ANYTHING) return body === NOTHING ? ANYTHING : NOTHING;
  return intern(`!${body.id}`, { kind: 'not', body }, !body.accepts);
}

function derive(state: State, char: string): State {
  const { shape } = state;
  switch (shape.kind) {
    case 'anything':
      return state;
    case 'character':
      return !shape.test || shape.test(char) ? EMPTY : NOTHING;
    case 'literal': {
      const { text, at, backwards } = shape;
      const next = backwards ? at - char.length : at + char.length;
      if (next < 0 || !text.startsWith(shape.ignoreCase ? foldCase(char) : char, Math.min(at, next))) return NOTHING;
      return next === 0 || next === text.length
        ? EMPTY
        : intern(`${shape.name}@${next}`, { ...shape, at: next }, false);
    }
    case 'then': {
      const options: State[] = [];
      let rest = state;
      for (; rest.shape.kind === 'then'; rest = rest.shape.rest) {
        options.push(then(derive(rest.shape.first, char), rest.shape.rest));
        if (!rest.shape.first.accepts) return either(options);
      }
      return either([...options, derive(rest, char)]);
    }
    case 'either':
      return either(shape.options.map((option) => derive(option, char)));
    case 'repeat':
      return then(derive(shape.body, char), state);
    case 'not':
      return not(derive(shape.body, char));
    default:
      return NOTHING;
  }
}

function explore(state: State, code: number): State {
  if (cached > MOST_CACHED) {
    for (const old of explored) old.ascii = old.others = undefined;
    known.clear();
    explored = [];
    cached = 0;
  }
  if (!state.ascii) {
    state.ascii = Array<State | undefined>(0x80);
    explored.push(state);
    cached += 0x80;
  }
  const next = derive(state, String.fromCodePoint(code));
  if (code < 0x80) return (state.ascii[code] = next);
  (state.others ??= new Map()).set(code, next);
  cached += 8;
  return next;
}

function follow(state: State, code: number): State {
  return (code < 0x80 ? state.ascii?.[code] : state.others?.get(code)) ?? explore(state, code);
}

/** The first state of a pattern. With `backwards` it reads a text from its end. */
export function compileAutomaton(nodes: GlobNode[], backwards: boolean, ignoreCase: boolean): State {
  function compile(node: GlobNode): State {
    if (node.kind === 'star') return ANYTHING;
    if (node.kind === 'literal') {
      const { text } = node;
      return create(
        { kind: 'literal', text, name: ++lastId, at: backwards ? text.length : 0, backwards, ignoreCase },
        false,
      );
    }
    if (node.kind !== 'group')
      return create({ kind: 'character', test: node.kind === 'set' ? node.test : undefined }, false);
    const body = either(node.alternatives.map((inner) => compileAutomaton(inner, backwards, ignoreCase)));
    if (node.operator === '@') return body;
    if (node.operator === '?') return either([body, EMPTY]);
    if (node.operator === '!') return not(body);
    const repeated = create({ kind: 'repeat', body }, true);
    return node.operator === '*' ? repeated : then(body, repeated);
  }
  return (backwards ? nodes : nodes.toReversed()).reduce((rest, node) => then(compile(node), rest), EMPTY);
}

/** One reading of a text, which can stop for a pause and go on. */
export class Scan {
  /** Where the latest match ended, or -1. */
  end = -1;
  /** Takes only the first match. */
  shortest = false;
  /** If it is given, each end of a match is marked in it. */
  ends: Uint8Array | undefined;
  /** The places and states that earlier scans passed, from which they found nothing more. */
  dead: Set<string> | undefined;
  readonly #text: string;
  readonly #backwards: boolean;
  readonly #from: number;
  #state: State;
  #at: number;

  constructor(state: State, text: string, from: number, backwards: boolean) {
    this.#state = state;
    this.#text = text;
    this.#at = this.#from = from;
    this.#backwards = backwards;
  }

  /** Reads on, and says whether it has finished. */
  advance(): boolean {
    const { ends, dead, shortest } = this;
    const text = this.#text;
    const backwards = this.#backwards;
    const last = backwards ? 0 : text.length;
    let state = this.#state;
    let at = this.#at;
    for (; ++work < WORK_PER_STEP; ) {
      if (state.accepts) {
        this.end = at;
        if (shortest) return true;
        if (ends) ends[at] = 1;
        else if (state === ANYTHING) this.end = at = last;
      }
      if (at === last || state === NOTHING) return true;
      if (dead && at % NOTE_EVERY === 0 && at > this.#from && dead.size === dead.add(`${at} ${state.id}`).size)
        return true;
      let code = text.charCodeAt(backwards ? at - 1 : at);
      if (code >= 0xd800) {
        const pair = text.codePointAt(backwards ? at - 2 : at) ?? 0;
        if (pair > 0xffff) code = pair;
      }
      at += (code > 0xffff ? 2 : 1) * (backwards ? -1 : 1);
      state = follow(state, code);
    }
    work = 0;
    this.#state = state;
    this.#at = at;
    return false;
  }
}
