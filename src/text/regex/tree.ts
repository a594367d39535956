import type { Anchor } from './anchors.js';
import type { CharSet } from './char-set.js';

export type Node =
  | { type: 'set'; set: CharSet }
  | { type: 'anchor'; anchor: Anchor }
  | { type: 'sequence'; items: Node[] }
  | { type: 'choice'; items: Node[] }
  | { type: 'repeat'; body: Node; min: number; max: number; lazy?: boolean }
  | { type: 'group'; body: Node; index: number }
  | { type: 'look'; body: Node; behind: boolean; negated: boolean }
  | { type: 'atomic'; body: Node }
  | { type: 'backreference'; index: number; fold: ((text: string) => string) | undefined }
  | { type: 'keep' }
  /** `(*SKIP)`: if the rest fails, the search goes on from here. */
  | { type: 'skip' }
  /** `\G` */
  | { type: 'searchStart' };

/** Whether only trial and error can match it. Lookaround is apart, as the native engine has that. */
export function isIrregular({ type }: Node): boolean {
  return type === 'backreference' || type === 'atomic' || type === 'skip' || type === 'searchStart';
}

/** Bounds the recursion of everything that walks a tree. */
export const MAX_NESTING = 250;

export function sequence(items: Node[]): Node {
  if (items.length === 1) return items[0];
  return { type: 'sequence', items: items.some(({ type }) => type === 'sequence') ? items.flatMap(itemsOf) : items };
}

export function itemsOf(node: Node): Node[] {
  return node.type === 'sequence' ? node.items : [node];
}

export function childrenOf(node: Node): Node[] {
  return 'items' in node ? node.items : 'body' in node ? [node.body] : [];
}

export function contains(node: Node, wanted: (node: Node) => boolean): boolean {
  return wanted(node) || (node.type !== 'set' && childrenOf(node).some((child) => contains(child, wanted)));
}

/** The steps of the tree in order, looking through groups. */
export function flatten(node: Node, steps: Node[] = []): Node[] {
  if (node.type !== 'group' && node.type !== 'sequence') steps.push(node);
  else for (const child of childrenOf(node)) flatten(child, steps);
  return steps;
}

/** The fewest and the most characters that a match can have. */
export function widthOf(node: Node): [min: number, max: number] {
  if (node.type === 'set') return [1, 1];
  if (node.type === 'backreference') return [0, Infinity];
  if (node.type === 'look') return [0, 0];
  const widths = childrenOf(node).map(widthOf);
  if (node.type === 'choice') return widths.reduce((a, b) => [Math.min(a[0], b[0]), Math.max(a[1], b[1])]);
  const [min, max] = widths.reduce((a, b) => [a[0] + b[0], a[1] + b[1]], [0, 0]);
  return node.type === 'repeat' ? [min * node.min, max && node.max && max * node.max] : [min, max];
}

/**
 * A choice in which order does not matter. Plain strings are merged by their common starts, longest first,
 * so that a list of thousands of words costs little more than one.
 */
export function unorderedChoice(items: Node[]): Node {
  if (items.length === 1) return items[0];
  const words = items.map(itemsOf);
  const plain = words.every((word) => word.every((step) => step.type === 'set' && step.set.literal !== undefined));
  return plain ? mergeWords(words, 0, 0) : { type: 'choice', items };
}

function mergeWords(words: Node[][], from: number, depth: number): Node {
  if (words.length === 1) return sequence(words[0].slice(from));
  if (depth > MAX_NESTING) return { type: 'choice', items: words.map((word) => sequence(word.slice(from))) };
  const keyAt = (word: Node[], at: number): number | undefined =>
    (word[at] as { set: CharSet } | undefined)?.set.literal;
  let at = from;
  while (at < words[0].length && words.every((word) => keyAt(word, at) === keyAt(words[0], at))) at++;
  const branches = new Map<number | undefined, Node[][]>();
  for (const word of words) {
    const key = keyAt(word, at);
    if (!branches.get(key)?.push(word)) branches.set(key, [word]);
  }
  const optional = branches.delete(undefined);
  const items = Array.from(branches.values(), (branch) => mergeWords(branch, at, depth + 1));
  const shared = words[0].slice(from, at);
  if (items.length === 0) return sequence(shared);
  const body: Node = items.length === 1 ? items[0] : { type: 'choice', items };
  return sequence([...shared, optional ? { type: 'repeat', body, min: 0, max: 1 } : body]);
}

function trimStart(steps: Node[]): Node[] {
  const needed = steps.findIndex((step) => step.type !== 'repeat' || step.min > 0);
  const kept = needed < 0 ? [] : steps.slice(needed);
  const first = kept.at(0);
  return first?.type === 'repeat' && first.max > first.min ? kept.with(0, { ...first, max: first.min }) : kept;
}

/**
 * A pattern that matches the same texts, though not the same parts of them. What is optional at either end cannot
 * decide whether there is a match, and `.*a.*` costs far more to search for than `a`.
 */
export function withoutOptionalEnds(node: Node): Node {
  if (contains(node, (part) => part.type === 'look' || isIrregular(part))) return node;
  const steps = flatten(node);
  const trimmed = trimStart(trimStart(steps).reverse()).reverse();
  return trimmed.length === steps.length && trimmed.every((step, at) => step === steps[at]) ? node : sequence(trimmed);
}

/** The longest run of exact characters that every match contains. */
export function requiredText(node: Node): string {
  let longest = '';
  let run = '';
  for (const step of flatten(node)) {
    const code = step.type === 'set' && step.set.isExact ? step.set.literal : undefined;
    run = code === undefined ? '' : run + String.fromCodePoint(code);
    if (run.length > longest.length) longest = run;
  }
  return longest;
}
