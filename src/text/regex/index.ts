import { CharSet } from './char-set.js';
import { Matcher } from './matcher.js';
import { PerlParser } from './perl-parser.js';
import { PosixParser } from './posix-parser.js';
import { Reader } from './reader.js';
import { type Node, unorderedChoice, withoutOptionalEnds } from './tree.js';
import type { Regex, RegexOptions } from './types.js';

export { type Match, nextCharacter, type Regex, RegexError, type RegexOptions, type Searcher } from './types.js';

// A loop in a script compiles the same few patterns again and again.
const CACHE_SIZE = 64;
const LONGEST_CACHED = 1000;
const cache = new Map<string, Regex>();

/**
 * Compiles a pattern, or several of which any may match, or throws a `RegexError`. The match is the leftmost and
 * then the longest, except in Perl syntax, where it is the first by the pattern's own order.
 */
export function compileRegex(pattern: string | readonly string[], options: RegexOptions): Regex {
  const key = JSON.stringify([pattern, options]);
  let regex = cache.get(key);
  if (regex) return regex;
  regex = build(typeof pattern === 'string' ? [pattern] : pattern, options);
  if (cache.size === CACHE_SIZE) cache.clear();
  if (key.length <= LONGEST_CACHED) cache.set(key, regex);
  return regex;
}

function build(patterns: readonly string[], options: RegexOptions): Regex {
  const isPerl = options.syntax === 'perl';
  const parser = new (isPerl ? PerlParser : options.syntax === 'fixed' ? Reader : PosixParser)(options);
  const items = patterns.map((pattern) => parser.parse(pattern));
  const tree = items.length > 0 ? unorderedChoice(items) : NOTHING;
  const enclosed = parser.enclose(tree);
  return new Matcher(options.testOnly ? withoutOptionalEnds(enclosed) : enclosed, parser.groupCount, !isPerl);
}

const NOTHING: Node = { type: 'set', set: new CharSet('[]', false) };
