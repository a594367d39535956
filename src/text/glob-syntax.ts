export type GlobNode =
  | { kind: 'literal'; text: string }
  | { kind: 'any' }
  | { kind: 'star' }
  | { kind: 'set'; test: (char: string) => boolean }
  | { kind: 'group'; operator: string; alternatives: GlobNode[][] };

export interface GlobOptions {
  /** `?(a|b)`, `*(...)`, `+(...)`, `@(...)` and `!(...)`. */
  extglob?: boolean;
  ignoreCase?: boolean;
}

const CLASSES: Record<string, RegExp> = {
  alnum: /[\p{Alphabetic}\p{Nd}]/u,
  alpha: /\p{Alphabetic}/u,
  ascii: /[\0-\x7f]/,
  blank: /(?![\xa0\u2007\u202f])[\t\p{Zs}]/u,
  cntrl: /\p{Cc}/u,
  digit: /[0-9]/,
  graph: /[^\s\p{Cc}\p{Cs}]/u,
  lower: /\p{Lowercase}/u,
  print: /[^\p{Cc}\p{Cs}]/u,
  punct: /[\p{P}\p{S}]/u,
  space: /(?![\xa0\u2007\u202f\ufeff])\s/,
  upper: /\p{Uppercase}/u,
  word: /[\p{Alphabetic}\p{Nd}_]/u,
  xdigit: /[0-9A-Fa-f]/,
};
const MAX_GROUP_DEPTH = 200;
const PLAIN_RUN = /[^\\*?[+@!]+/y;

export function charAt(text: string, index: number): string {
  return (text.codePointAt(index) ?? 0) > 0xffff ? text.slice(index, index + 2) : text.charAt(index);
}

/** Lower case, with every character keeping its place. */
export function foldCase(text: string): string {
  // A capital sigma would otherwise fold by its place in the word.
  const folded = text.replaceAll('Σ', 'σ').toLowerCase();
  if (folded.length === text.length) return folded;
  return Array.from(text, (char) => (char.toLowerCase().length === char.length ? char.toLowerCase() : char)).join('');
}

/** Reads the bracket expression that opens at `open`. There is none if it never closes. */
function parseSet(pattern: string, open: number, ignoreCase: boolean): { node: GlobNode; end: number } | undefined {
  let at = open + 1;
  const negated = pattern[at] === '!' || pattern[at] === '^';
  if (negated) at++;
  const ranges: [number, number][] = [];
  const classes: RegExp[] = [];
  const readMember = (): number => {
    const symbol = pattern[at] === '[' ? /^\[([.=])(.)\1\]/su.exec(pattern.slice(at, at + 6)) : null;
    if (!symbol && pattern[at] === '\\' && at + 1 < pattern.length) at++;
    const char = symbol?.[2] ?? charAt(pattern, at);
    at += (symbol?.[0] ?? char).length;
    return (ignoreCase ? foldCase(char) : char).codePointAt(0) as number;
  };
  for (const first = at; pattern[at] !== ']' || at === first; ) {
    if (at >= pattern.length) return undefined;
    const named = pattern[at] === '[' ? /^\[:([\w\\]*):\]/.exec(pattern.slice(at, at + 24)) : null;
    if (named) {
      const name = named[1].replaceAll('\\', '');
      if (Object.hasOwn(CLASSES, name)) classes.push(CLASSES[name]);
      at += named[0].length;
      continue;
    }
    const low = readMember();
    const isRange = pattern[at] === '-' && at + 1 < pattern.length && pattern[at + 1] !== ']';
    if (isRange) at++;
    ranges.push([low, isRange ? readMember() : low]);
  }
  const test = (char: string): boolean => {
    const code = (ignoreCase ? foldCase(char) : char).codePointAt(0) as number;
    for (const [low, high] of ranges) if (code >= low && code <= high) return !negated;
    return classes.some((members) => members.test(char)) !== negated;
  };
  return { node: { kind: 'set', test }, end: at + 1 };
}

/** The alternatives of the group whose parenthesis opens at `open`, unless it never closes. */
function splitGroup(pattern: string, open: number): { alternatives: string[]; end: number } | undefined {
  const alternatives: string[] = [];
  for (let at = open + 1, start = at, depth = 0; at < pattern.length; at++) {
    const char = pattern[at];
    if (char === '\\') at++;
    else if (char === '[') at = (parseSet(pattern, at, false)?.end ?? at + 1) - 1;
    else if (char === '(' && ++depth > MAX_GROUP_DEPTH) throw new RangeError('pattern is nested too deeply');
    else if (char === ')' && depth > 0) depth--;
    else if ((char === '|' || char === ')') && depth === 0) {
      alternatives.push(pattern.slice(start, at));
      start = at + 1;
      if (char === ')') return { alternatives, end: start };
    }
  }
  return undefined;
}

export function parseGlob(pattern: string, options: GlobOptions): GlobNode[] {
  const nodes: GlobNode[] = [];
  for (let at = 0; at < pattern.length; ) {
    const char = pattern[at];
    const last = nodes.at(-1);
    const group = options.extglob && pattern[at + 1] === '(' && '?*+@!'.includes(char) && splitGroup(pattern, at + 1);
    const set = char === '[' && parseSet(pattern, at, options.ignoreCase ?? false);
    if (group) {
      nodes.push({
        kind: 'group',
        operator: char,
        alternatives: group.alternatives.map((part) => parseGlob(part, options)),
      });
      at = group.end;
    } else if (set) {
      nodes.push(set.node);
      at = set.end;
    } else if (char === '*' || char === '?') {
      if (char === '?' || last?.kind !== 'star') nodes.push({ kind: char === '*' ? 'star' : 'any' });
      at++;
    } else {
      if (char === '\\' && at + 1 < pattern.length) at++;
      PLAIN_RUN.lastIndex = at;
      const literal = PLAIN_RUN.exec(pattern)?.[0] ?? charAt(pattern, at);
      const text = options.ignoreCase ? foldCase(literal) : literal;
      if (last?.kind === 'literal') last.text += text;
      else nodes.push({ kind: 'literal', text });
      at += literal.length;
    }
  }
  return nodes;
}
