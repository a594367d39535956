// Arithmetic as it stands in a script, with expansions in it.
import { andThen, type MaybeAsync } from '../../kernel/maybe-async.js';
import { plainDecimal } from '../../text/decimal.js';
import { ArithmeticCompiler, type Bindings, type Expression, HOLE } from '../arithmetic/compiler.js';
import { elementPlace, evaluate, locateNow, placeFor } from '../arithmetic/evaluate.js';
import type { Integer } from '../arithmetic/integer.js';
import { ArithmeticError } from '../errors.js';
import { isAssociative } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import type { Part } from '../syntax/ast.js';
import type { Text, WordCompiler } from './text.js';

const MAX_HOLES = 10;
const PLAIN_KEY = /^[\p{L}\d_./:,-]+$/u;

/** The expression's text. What expands inside a subscript is escaped, so that it cannot be expanded again. */
export function compileExpressionText(parts: Part[], words: WordCompiler): Text {
  let depth = 0;
  const inSubscript = parts.map((part) => {
    if (part.type === 'literal') depth += part.text.split('[').length - part.text.split(']').length;
    return part.type !== 'literal' && depth > 0;
  });
  return words.compileText(parts, (index) => (inSubscript[index] ? escapeSubscript : undefined));
}

export const escapeSubscript = (text: string): string => text.replace(/[[\]$`\\'"~]/g, '\\$&');

export type Arithmetic = (shell: Shell) => MaybeAsync<Integer>;

/** Compiles an expression as it stands in the script, expansions and all. */
export function compileExpression(parts: Part[], words: WordCompiler): Arithmetic {
  const expand = compileExpressionText(parts, words);
  const textual: Arithmetic = (shell) => andThen(expand(shell), (text) => evaluate(shell, text));
  let run: Arithmetic | undefined;
  return (shell) => (run ??= compileWithHoles(parts, shell.limits.parseDepth, textual, words) ?? textual)(shell);
}

function isPureScalar(part: Part): boolean {
  if (part.type !== 'parameter' || part.indirect || /^(S?RANDOM|[@*])$/.test(part.name)) return false;
  if (part.subscript === '@' || part.subscript === '*') return part.operation?.kind === 'length';
  return /^\$?\w*$/.test(part.subscript ?? '') && (part.operation?.kind ?? 'length') === 'length';
}

/**
 * `$i + 1` is new text for every `i`. While each expansion gives a plain number, though, it parses the same,
 * so it is compiled once with holes for them. So it does while the key in `count[$word]++` is a plain word. Any other
 * value goes the `textual` way.
 */
function compileWithHoles(
  parts: Part[],
  maxDepth: number,
  textual: Arithmetic,
  words: WordCompiler,
): Arithmetic | undefined {
  const expansions = parts.filter(({ type }) => type !== 'literal');
  if (expansions.length > MAX_HOLES || !expansions.every(isPureScalar)) return undefined;
  const template = parts
    .map((part) => (part.type === 'literal' ? part.text : HOLE + expansions.indexOf(part)))
    .join('');
  const readers = expansions.map((part) => words.compileText([part]));
  let filled: (number | string)[] = [];
  /** For each hole that is a whole subscript, the array's name. */
  const arrays: (string | undefined)[] = [];
  const bindings: Bindings<Shell> = {
    maxDepth,
    hole: (index) => () => filled[index] as number,
    place(name, subscript) {
      if (!subscript?.includes(HOLE)) return placeFor(name, subscript);
      const fill = (): string => subscript.replace(/\x01(\d)/g, (_, index: string) => String(filled[Number(index)]));
      const alone = subscript.length === 2 ? Number(subscript[1]) : undefined;
      if (alone !== undefined) arrays[alone] = name;
      return elementPlace(name, (shell) => (alone === undefined ? locateNow(shell, name, fill()) : filled[alone]));
    },
  };
  let expression: Expression<Shell>;
  try {
    expression = new ArithmeticCompiler(template, bindings).compile();
  } catch {
    return undefined; // The textual way reports the error, or finds none once the holes are filled.
  }
  if (readers.length === 0) return expression;
  return (shell) => {
    const values: (number | string)[] = [];
    for (const read of readers) {
      const text = read(shell);
      const value = typeof text === 'string' ? plainDecimal(text) : -1;
      const array = arrays[values.length];
      if (value >= 0) values.push(value);
      else if (array && typeof text === 'string' && PLAIN_KEY.test(text) && isAssociative(shell, array))
        values.push(text);
      else return textual(shell);
    }
    const outer = filled;
    filled = values;
    try {
      return expression(shell);
    } catch (error) {
      if (error instanceof ArithmeticError) {
        error.message = error.message.replace(/\x01(\d)/g, (_, index: string) => String(values[Number(index)]));
      }
      throw error;
    } finally {
      filled = outer;
    }
  };
}
