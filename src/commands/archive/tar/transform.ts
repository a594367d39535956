import type { Limits } from '../../../kernel/limits.js';
import { compileRegex } from '../../../text/regex/index.js';
import { CommandError } from '../../failure.js';
import { Replacement, type ReplacementPart } from '../../text/lib/replacement.js';

const SUBSTITUTION = /s([^\\])((?:\\.|(?!\1)[^\\])*)\1((?:\\.|(?!\1)[^\\])*)\1([gixrRsShH]*)(?:;|$)/gy;

function partOf([piece, escaped]: string[]): ReplacementPart {
  if (escaped === undefined) return piece === '&' ? 0 : piece;
  return /\d/.test(escaped) ? Number(escaped) : /[ULulE]/.test(escaped) ? { conversion: escaped } : escaped;
}

function substitution([, delimiter, pattern, text, flags]: string[], limits: Limits): (name: string) => string {
  const syntax = flags.includes('x') ? 'extended' : 'basic';
  const regex = compileRegex(pattern.replaceAll(`\\${delimiter}`, delimiter), {
    syntax,
    ignoreCase: flags.includes('i'),
  });
  const replacement = new Replacement(Array.from(text.matchAll(/\\(.)|&|[^\\&]+/g), partOf));
  return (name) => replacement.apply(name, regex, 1, flags.includes('g'), limits) ?? name;
}

/** A member's own name, a symlink's target or a hard link's. In upper case, the letter is a flag that exempts it. */
export type NameKind = 'r' | 's' | 'h';

/** The renaming that `--transform` expressions describe. */
export function compileTransforms(
  expressions: readonly string[],
  limits: Limits,
): (name: string, kind?: NameKind) => string {
  const steps = expressions.flatMap((expression) => {
    const matches = [...expression.matchAll(SUBSTITUTION)];
    if (matches.map(([whole]) => whole).join('') !== expression) throw new CommandError('Invalid transform expression');
    return matches.map((match) => ({ apply: substitution(match, limits), flags: match[4] }));
  });
  return (name, kind = 'r') =>
    steps.reduce((renamed, { apply, flags }) => (flags.includes(kind.toUpperCase()) ? renamed : apply(renamed)), name);
}
