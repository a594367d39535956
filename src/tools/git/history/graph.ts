// The lines that `git log --graph` draws left of the commits. It gives one row at a time, to go before each line of text.
import type { Paint } from '../colors.js';

interface Lane {
  /** The commit that it leads to. */
  oid: string;
  color: string;
}

type Cell = [glyph: string, lane?: Lane];
type Phase = 'steady' | 'widening' | 'commit' | 'forking' | 'narrowing';

const HUES = ['red', 'green', 'yellow', 'blue', 'magenta', 'cyan'];
const COLORS = [...HUES, ...HUES.map((hue) => `bold ${hue}`)];
const SPACE: Cell = [' '];

export class Graph {
  /** In characters, for the present commit. */
  width = 0;
  readonly #paint: Paint;
  #oid = '';
  #mark = '*';
  #parents: string[] = [];
  /** The lanes above the commit, and below it. */
  #above: Lane[] = [];
  #below: Lane[] = [];
  /** For each character position, the lane below that the line there is heading for, or -1. */
  #heading: number[] = [];
  #lastHeading: number[] = [];
  #place = 0;
  #lastPlace = 0;
  /** How many lanes a merge adds right of itself. */
  #added = 0;
  #lastAdded = 0;
  /** 0 if a merge's first parent is to its left, and otherwise 1. */
  #lean = -1;
  #widened = 0;
  #color = COLORS.length - 1;
  #phase: Phase = 'steady';
  #lastPhase: Phase = 'steady';

  constructor(paint: Paint) {
    this.#paint = paint;
  }

  /** Whether all the rows that the present commit needs have been given. */
  get isSteady(): boolean {
    return this.#phase === 'steady';
  }

  get isAtCommit(): boolean {
    return this.#phase === 'commit';
  }

  /** Moves on to the next commit. `parents` are those that will be shown. */
  advance(oid: string, parents: string[], mark: string): void {
    [this.#oid, this.#parents, this.#mark] = [oid, parents, mark];
    [this.#above, this.#below, this.#heading] = [this.#below, [], []];
    [this.#lastPlace, this.#lastAdded] = [this.#place, this.#added];
    this.width = this.#added = this.#widened = 0;
    const found = this.#above.findIndex((lane) => lane.oid === oid);
    this.#place = found < 0 ? this.#above.length : found;
    for (const at of this.#places()) {
      if (at !== this.#place) {
        this.#route(this.#above[at].oid, -1);
        continue;
      }
      this.#lean = -1;
      for (const parent of parents) {
        if (parents.length > 1 || found < 0) this.#color = (this.#color + 1) % COLORS.length;
        this.#route(parent, at);
      }
      if (parents.length === 0) this.width += 2;
    }
    this.#heading = Array.from(this.#heading, (lane) => lane ?? -1);
    this.#phase = this.#needsRoom() ? 'widening' : 'commit';
  }

  #places(): number[] {
    return Array.from({ length: Math.max(this.#above.length, this.#place + 1) }, (_, at) => at);
  }

  /** Leads a line to the lane of `oid`. `from` is the commit's place, or -1 for a line that only passes. */
  #route(oid: string, from: number): void {
    let lane = this.#below.findIndex((each) => each.oid === oid);
    if (lane < 0)
      lane = this.#below.push(this.#above.find((each) => each.oid === oid) ?? { oid, color: COLORS[this.#color] }) - 1;
    if (this.#parents.length > 1 && from >= 0 && this.#lean < 0) {
      this.#lean = from > lane ? 0 : 1;
      this.#added = this.#parents.length + this.#lean - 2;
      this.#heading[this.width + (this.#lean - 1) * Math.max(1, 2 * (from - lane) - 3)] = lane;
      this.width += 2 * this.#lean;
    } else if (this.#added > 0 && this.#heading[this.width - 2] === lane) this.#added = -1;
    else {
      this.#heading[this.width] = lane;
      this.width += 2;
    }
  }

  /** How many parents of an octopus merge hang from dashes. */
  get #dashed(): number {
    return this.#parents.length + this.#lean - 3;
  }

  #needsRoom(): boolean {
    return this.#parents.length > 2 && this.#place < this.#above.length - 1 && this.#widened < 2 * this.#dashed;
  }

  #isStraight(): boolean {
    return this.#heading.every((lane, at) => lane < 0 || lane === at >> 1);
  }

  #render(cells: Cell[]): string {
    const text = cells.map(([glyph, lane]) => (lane ? this.#paint(lane.color, glyph) : glyph)).join('');
    return text + ' '.repeat(Math.max(0, this.width - cells.length));
  }

  nextRow(): string {
    const phase = this.#phase;
    let cells: Cell[];
    if (phase === 'steady') return this.#render(this.#below.flatMap((lane): Cell[] => [['|', lane], SPACE]));
    if (phase === 'widening') cells = this.#wideningRow();
    else if (phase === 'commit') cells = this.#commitRow();
    else cells = phase === 'forking' ? this.#forkingRow() : this.#narrowingRow();
    if (phase === 'widening') this.#phase = this.#needsRoom() ? phase : 'commit';
    else
      this.#phase =
        phase === 'commit' && this.#parents.length > 1 ? 'forking' : this.#isStraight() ? 'steady' : 'narrowing';
    this.#lastPhase = phase;
    return this.#render(cells);
  }

  /** A row for the blank line before a commit. */
  spacerRow(): string {
    if (this.#phase !== 'commit') return this.nextRow();
    this.#lastPhase = 'steady';
    const gapAfter = (lane: Lane): number => (lane.oid === this.#oid ? Math.max(1, 2 * (this.#parents.length - 2)) : 1);
    return this.#render(
      this.#above.flatMap((lane): Cell[] => [['|', lane], ...Array<Cell>(gapAfter(lane)).fill(SPACE)]),
    );
  }

  #wideningRow(): Cell[] {
    const widened = this.#widened++;
    return this.#above.flatMap((lane, at): Cell[] => {
      if (at === this.#place) return [['|', lane], ...Array<Cell>(widened + 1).fill(SPACE)];
      const slants = at > this.#place && (widened > 0 || (this.#lastPhase === 'forking' && this.#lastPlace < at));
      return [[slants ? '\\' : '|', lane], SPACE];
    });
  }

  #commitRow(): Cell[] {
    return this.#places().flatMap((at): Cell[] => {
      const lane = this.#above[at];
      if (at === this.#place) {
        const dashes = Array.from({ length: this.#parents.length > 2 ? this.#dashed : 0 }, (_, nth): Cell[] => {
          const parent = this.#below[this.#heading[2 * (at + nth + 2)]];
          return [
            ['-', parent],
            [nth === this.#dashed - 1 ? '.' : '-', parent],
          ];
        });
        return [[this.#mark], ...dashes.flat(), SPACE];
      }
      if (at > this.#place && this.#added >= 1) {
        const slants =
          this.#added > 1 || (this.#lastPhase === 'forking' && this.#lastAdded > 0 && this.#lastPlace < at);
        return [[slants ? '\\' : '|', lane], SPACE];
      }
      const isJoining =
        this.#lastPhase === 'narrowing' && this.#lastHeading[2 * at + 1] === at && (this.#heading[2 * at] ?? -1) < at;
      return [[isJoining ? '/' : '|', lane], SPACE];
    });
  }

  #forkingRow(): Cell[] {
    let firstParent: Lane | undefined;
    return this.#places().flatMap((at): Cell[] => {
      const lane = this.#above[at];
      if (at > this.#place) return [[this.#added > 0 ? '\\' : '|', lane], SPACE];
      if (at === this.#place) {
        return this.#parents.flatMap((parent, nth): Cell[] => {
          const shape = Math.min(2, this.#lean + nth);
          const edge: Cell = ['/|\\'[shape], this.#below.find(({ oid }) => oid === parent)];
          const isLast = nth === this.#parents.length - 1;
          return (shape === 2 && (this.#added > 0 || !isLast)) || (isLast && this.#added === 0)
            ? [edge, SPACE]
            : [edge];
        });
      }
      const gap: Cell[] = this.#lean === 0 && at === this.#place - 1 ? [] : [firstParent ? ['_', firstParent] : SPACE];
      if (lane.oid === this.#parents[0]) firstParent = lane;
      return [['|', lane], ...gap];
    });
  }

  /** Moves each line one step towards its lane. Only one line at a time may cross others, along underscores. */
  #narrowingRow(): Cell[] {
    const next = this.#heading.map(() => -1);
    let [crossingAt, crossingTo] = [-1, -1];
    this.#heading.forEach((lane, at) => {
      if (lane < 0 || (2 * lane !== at && next[at - 1] === lane)) return;
      if (2 * lane === at) return void (next[at] = lane);
      const isFree = next[at - 1] < 0;
      next[at - (isFree ? 1 : 2)] = lane;
      if (crossingAt >= 0) return;
      [crossingAt, crossingTo] = [isFree ? at : at - 1, lane];
      for (let between = 2 * lane + 3; between < at - 2; between += 2) next[between] = lane;
    });
    this.#lastHeading = [...next];
    if (next.at(-1) === -1) next.pop();
    this.#heading = next;
    let hasCrossed = false;
    return this.#lastHeading.slice(0, next.length).map((lane, at): Cell => {
      if (lane < 0) return SPACE;
      if (2 * lane === at) return ['|', this.#below[lane]];
      const isLevel = lane === crossingTo && at !== crossingAt - 1;
      if (isLevel ? at !== 2 * lane + 3 : hasCrossed && at < crossingAt) next[at] = -1;
      hasCrossed ||= isLevel;
      return [isLevel ? '_' : '/', this.#below[lane]];
    });
  }
}
