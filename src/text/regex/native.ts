// The platform's RegExp is fastest, but it backtracks and takes the first match. This works out, from the tree,
// how much it could cost on a text of a given length, and whether its first match is always the longest.
import { ANCHORS } from './anchors.js';
import { BEYOND_ASCII } from './char-set.js';
import { childrenOf, contains, flatten, isIrregular, itemsOf, type Node } from './tree.js';

/** Steps that one native call may take at worst: some tens of milliseconds. */
export const NATIVE_BUDGET = 2e7;

/** In a mask: the pattern may end here. */
const END = BEYOND_ASCII << 1n;

interface Opening {
  /** The characters that a match can start with. */
  mask: bigint;
  canBeEmpty: boolean;
}

/** For a text of some length: the steps spent in a node, and how many ways out of it survive the next character. */
type Cost = (length: number) => { steps: number; ways: number };

const ONE_STEP = { steps: 1, ways: 1 };
const UNBOUNDED: Cost = () => ({ steps: Infinity, ways: Infinity });

class Analysis {
  /** The next character always decides what to do, and stopping is the last resort. */
  predictive = true;
  readonly #openings = new Map<Node, Opening>();

  #opening(node: Node): Opening {
    let opening = this.#openings.get(node);
    if (!opening) this.#openings.set(node, (opening = this.#findOpening(node)));
    return opening;
  }

  #findOpening(node: Node): Opening {
    if (node.type === 'set') return { mask: node.set.mask, canBeEmpty: false };
    // These may read anything, so nothing before it counts as decided.
    if (node.type === 'look' || node.type === 'backreference') return { mask: END - 1n, canBeEmpty: true };
    let mask = 0n;
    let canBeEmpty = node.type !== 'choice';
    for (const child of childrenOf(node)) {
      const opening = this.#opening(child);
      mask |= opening.mask;
      if (node.type === 'choice') canBeEmpty ||= opening.canBeEmpty;
      else if (!(canBeEmpty = opening.canBeEmpty)) break;
    }
    return { mask, canBeEmpty: canBeEmpty || (node.type === 'repeat' && node.min === 0) };
  }

  #ahead(node: Node, follow: bigint): bigint {
    const { mask, canBeEmpty } = this.#opening(node);
    return canBeEmpty ? mask | follow : mask;
  }

  /** `follow` is what can come after the node. */
  cost(node: Node, follow: bigint): Cost {
    switch (node.type) {
      case 'sequence':
        return this.#sequence(node.items, follow);
      case 'choice':
        return this.#choice(node.items, follow);
      case 'repeat':
        return this.#repeat(node, follow);
      case 'group':
        return this.cost(node.body, follow);
      case 'look': {
        // A lookbehind runs backwards, so nothing in it counts as decided; it is short, as its width is bounded.
        if (node.behind && contains(node.body, isFork)) return this.#undecided(node.body);
        const body = this.cost(node.body, END);
        return (length) => ({ steps: body(length).steps + 1, ways: 1 });
      }
      case 'backreference':
        return (length) => ({ steps: length, ways: 1 });
      default:
        return () => ONE_STEP;
    }
  }

  #undecided(body: Node): Cost {
    const paths = (node: Node): number => {
      const inner = childrenOf(node).map(paths);
      if (node.type === 'repeat') return (inner[0] + Number(node.min < node.max)) ** node.max;
      return node.type === 'choice' ? inner.reduce((a, b) => a + b) : inner.reduce((a, b) => a * b, 1);
    };
    const cost = { steps: paths(body) * sizeOf(body), ways: 1 };
    return () => cost;
  }

  #sequence(items: Node[], follow: bigint): Cost {
    const costs: Cost[] = [];
    for (const item of items.toReversed()) {
      costs.push(this.cost(item, follow));
      follow = this.#ahead(item, follow);
    }
    return (length) =>
      costs.reduce(
        (rest, cost) => {
          const { steps, ways } = cost(length);
          return { steps: steps + ways * rest.steps, ways: ways * rest.ways };
        },
        { steps: 0, ways: 1 },
      );
  }

  #choice(items: Node[], follow: bigint): Cost {
    let seen = 0n;
    let decided = true;
    for (const item of items) {
      const ahead = this.#ahead(item, follow);
      if (seen & ahead) decided = false;
      if (!decided || seen & END) this.predictive = false;
      seen |= ahead;
    }
    if (items.filter((item) => this.#opening(item).canBeEmpty).length > 1) return UNBOUNDED;
    const costs = items.map((item) => this.cost(item, follow));
    return (length) =>
      costs
        .map((cost) => cost(length))
        .reduce((a, b) =>
          decided
            ? { steps: Math.max(a.steps, b.steps) + 1, ways: Math.max(a.ways, b.ways) }
            : { steps: a.steps + b.steps, ways: a.ways + b.ways },
        );
  }

  #repeat({ body, min, max }: Node & { type: 'repeat' }, follow: bigint): Cost {
    const { mask, canBeEmpty } = this.#opening(body);
    if (canBeEmpty) return UNBOUNDED;
    const decided = min === max || !(mask & follow);
    if (!decided) this.predictive = false;
    const cost = this.cost(body, max > 1 ? mask | follow : follow);
    // With one way through, the turns together read each character a bounded number of times.
    const stepsPerCharacter = contains(body, ({ type }) => type === 'look' || type === 'backreference')
      ? Infinity
      : sizeOf(body);
    return (length) => {
      const turns = Math.min(max, length);
      const { steps, ways } = cost(length);
      const paths = ways ** turns;
      return {
        steps: ways === 1 ? Math.min(turns * steps, length * stepsPerCharacter) : turns * steps * paths,
        ways: decided ? paths : paths * (Math.max(turns - min, 0) + 1),
      };
    };
  }
}

function isFork({ type }: Node): boolean {
  return type === 'choice' || type === 'repeat';
}

function sizeOf(node: Node): number {
  return childrenOf(node).reduce((size, child) => size + sizeOf(child), 1);
}

function sourceOf(node: Node): string {
  const inner = childrenOf(node).map(sourceOf);
  switch (node.type) {
    case 'set':
      return node.set.source;
    case 'anchor':
      return node.anchor.source;
    case 'choice':
      return `(?:${inner.join('|')})`;
    case 'group':
      return `(${inner[0]})`;
    case 'backreference':
      return `(?:\\${node.index})`;
    case 'look':
      return `(?${node.behind ? '<' : ''}${node.negated ? '!' : '='}${inner[0]})`;
    case 'repeat':
      return `(?:${inner[0]}){${node.min},${node.max === Infinity ? '' : node.max}}${node.lazy ? '?' : ''}`;
    default:
      return inner.join('');
  }
}

/**
 * Whether the native engine reads each irregular part as we do. That holds for a backreference that minds case, to a
 * group that has always matched by then; natively one that has not matches the empty text.
 */
function hasNativeMeaning(tree: Node): boolean {
  const matched = new Set<number>();
  const isForeign = (node: Node): boolean =>
    node.type === 'backreference'
      ? !!node.fold || !matched.has(node.index)
      : isIrregular(node) || (node.type === 'look' && contains(node.body, isIrregular));
  return itemsOf(tree).every((item) => {
    if (contains(item, isForeign)) return false;
    if (item.type === 'group') matched.add(item.index);
    return true;
  });
}

export interface NativePlan {
  readonly source: string;
  readonly flags: string;
  /** The first match that it finds is the longest. */
  readonly findsLongest: boolean;
  /** The longest text on which it stays within budget. */
  readonly maxLength: number;
  /** The most steps that a search of so long a text or line can take. */
  steps(length: number): number;
}

export function planNative(tree: Node): NativePlan | undefined {
  const ignoresCase = (wanted: boolean): boolean =>
    contains(tree, (node) => node.type === 'set' && node.set.ignoreCase === wanted);
  const ignoreCase = ignoresCase(true);
  if (ignoreCase && ignoresCase(false)) return undefined;
  const isRegular = !contains(tree, isIrregular);
  if (!isRegular && (ignoreCase || !hasNativeMeaning(tree))) return undefined;

  const analysis = new Analysis();
  const cost = analysis.cost(tree, END);
  const parts = flatten(tree);
  const [first] = parts;
  // A pattern that opens with `.*` matches at the first place tried, or nowhere.
  const sticky = isRegular && first?.type === 'repeat' && first.max === Infinity && sourceOf(first.body) === '[^]';
  const startsLine = first?.type === 'anchor' && first.anchor === ANCHORS.lineStart;
  const startsText = first?.type === 'anchor' && first.anchor === ANCHORS.textStart;
  const steps = (length: number, anchored: boolean): number => cost(length).steps * (anchored ? 1 : length) + length;
  let maxLength = 0;
  for (let length = 16; steps(length, sticky || startsText) <= NATIVE_BUDGET; length *= 2) maxLength = length;
  if (maxLength === 0) return undefined;
  return {
    source: sourceOf(tree),
    flags: `${ignoreCase ? 'i' : ''}${sticky ? 'y' : 'g'}u`,
    // With only single characters repeated, a longer match would have to overtake the greedy one inside some
    // repetition, where the greedy one could have followed it.
    findsLongest: isRegular && (analysis.predictive || parts.every(isFlat)),
    maxLength,
    steps: (length) => steps(length, startsLine),
  };
}

function isFlat(part: Node): boolean {
  if (part.type !== 'repeat') return part.type !== 'choice';
  const steps = flatten(part.body);
  return steps.length === 1 && steps[0].type === 'set';
}
