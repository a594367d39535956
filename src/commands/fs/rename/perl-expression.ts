// The part of Perl that renaming uses: s/// and y///.
import type { Limits } from '../../../kernel/limits.js';
import { compileRegex } from '../../../text/regex/index.js';
import { CommandError } from '../../failure.js';
import { Replacement, type ReplacementPart } from '../../text/lib/replacement.js';

export type Renaming = (path: string) => string;

const STATEMENT = /\s*(s|y|tr)([^\w\s\\])((?:\\.|(?!\2)[^\\])*)\2((?:\\.|(?!\2)[^\\])*)\2(\w*)\s*(?:;\s*|$)/gy;
const PIECE = /\$(?:(\d+|&)|\{(\d+)\})|\\(.)|[$@][\w{]|./gs;

const unsupported = (what: string): Error =>
  new CommandError(`${what} is not supported: only s/// with g and i, and y///`);

function partOf([piece, number, braced, escaped]: string[]): ReplacementPart {
  const group = number ?? braced ?? /[1-9]/.exec(escaped ?? '')?.[0];
  if (group) return Number(group) || 0;
  if (/[ULulE]/.test(escaped ?? '')) return { conversion: escaped };
  if (/^[$@].|^\\\w/.test(piece)) throw unsupported(`'${piece}'`);
  return escaped ?? piece;
}

function substitution(pattern: string, text: string, flags: string, limits: Limits): Renaming {
  const regex = compileRegex(pattern, { syntax: 'perl', ignoreCase: flags.includes('i') });
  const replacement = new Replacement(Array.from(text.matchAll(PIECE), partOf));
  return (path) => replacement.apply(path, regex, 1, flags.includes('g'), limits) ?? path;
}

function charactersIn(list: string): string[] {
  if (/\\\w/.test(list)) throw unsupported(`the escape in '${list}'`);
  return Array.from(list.matchAll(/\\?(.)(?:-\\?(.))?/gsu)).flatMap(([range, first, last = first]) => {
    const [start, end] = [first, last].map((char) => char.codePointAt(0) ?? 0);
    if (end < start) throw new CommandError(`invalid range '${range}'`);
    return Array.from({ length: end - start + 1 }, (_, offset) => String.fromCodePoint(start + offset));
  });
}

function translation(from: string, to: string): Renaming {
  const [sources, targets] = [charactersIn(from), charactersIn(to)];
  const translate = (char: string): string =>
    sources.includes(char) ? (targets[sources.indexOf(char)] ?? targets.at(-1) ?? char) : char;
  return (path) => Array.from(path, translate).join('');
}

export function isPerlExpression(text: string): boolean {
  return text.search(STATEMENT) === 0 || /^[sy]\{|\$_/.test(text);
}

export function compilePerlExpression(text: string, limits: Limits): Renaming {
  const statements = [...text.matchAll(STATEMENT)];
  if (statements.map(([whole]) => whole).join('') !== text) throw unsupported(`'${text}'`);
  const steps = statements.map(([, operator, , left, right, flags]) => {
    if (!(operator === 's' ? /^[gi]*$/ : /^$/).test(flags)) throw unsupported(`the flag '${flags}'`);
    return operator === 's' ? substitution(left, right, flags, limits) : translation(left, right);
  });
  return (path) => steps.reduce((renamed, step) => step(renamed), path);
}
