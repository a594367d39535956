import { andThen, type MaybeAsync } from '../../kernel/maybe-async.js';
import { decimalText, plainDecimal } from '../../text/decimal.js';
import { ArithmeticError, FatalError } from '../errors.js';
import { compileSubscript, keyNow } from '../expand/subscript.js';
import { compileText, type Text } from '../expand/text.js';
import { intern, memoize } from '../memo.js';
import { assignElement, assignScalar } from '../state/assign.js';
import { readElement, readScalar, valueOf } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import type { Part } from '../syntax/ast.js';
import { ArithmeticCompiler, type Bindings, type Expression, HOLE, type Place } from './compiler.js';
import type { Integer } from './integer.js';

// Each level of variables that name other variables takes several JavaScript frames.
const MAX_RECURSION = 256;
const MAX_HOLES = 10;
let recursion = 0;

function variablePlace(name: string): Place<Shell> {
  return {
    read(shell) {
      const text = readScalar(shell, name);
      const value = text === undefined ? -1 : plainDecimal(text);
      return value >= 0 ? value : numberIn(shell, name, text);
    },
    write: (shell, _key, value) => assignScalar(shell, name, decimalText(value)),
  };
}

function elementPlace(name: string, locate: (shell: Shell) => string | number): Place<Shell> {
  return {
    locate,
    read: (shell, key) => numberIn(shell, name, readElement(shell, name, key as string | number)),
    write: (shell, key, value) => assignElement(shell, name, key as string | number, decimalText(value)),
  };
}

function numberIn(shell: Shell, name: string, value: string | undefined): Integer {
  if (value !== undefined) return evaluate(shell, value);
  if (shell.options.nounset && valueOf(shell, name) === undefined) throw new FatalError(`${name}: unbound variable`);
  return 0;
}

function placeFor(name: string, subscript: string | undefined): Place<Shell> {
  if (subscript === undefined) return variablePlace(intern(name));
  if (subscript === '') throw new ArithmeticError(`${name}[]: bad array subscript`);
  return elementPlace(name, (shell) => keyNow(compileSubscript(subscript)(shell, name)));
}

const compileExpression = memoize((text: string, maxDepth: number) =>
  new ArithmeticCompiler<Shell>(text, { place: placeFor, maxDepth }).compile(),
);

/** Evaluates text that has had its expansions. */
export function evaluate(shell: Shell, text: string): Integer {
  const plain = plainDecimal(text);
  if (plain >= 0) return plain;
  if (/^-[1-9]\d{0,14}$/.test(text)) return Number(text);
  if (recursion >= MAX_RECURSION) {
    throw new ArithmeticError(`${text}: expression recursion level exceeded (error token is "${text}")`);
  }
  recursion++;
  try {
    return compileExpression(text, shell.limits.parseDepth)(shell);
  } finally {
    recursion--;
  }
}

/** The expression's text. What expands inside a subscript is escaped, so that it cannot be expanded again. */
export function compileArithmeticText(parts: Part[]): Text {
  let depth = 0;
  const inSubscript = parts.map((part) => {
    if (part.type === 'literal') depth += part.text.split('[').length - part.text.split(']').length;
    return part.type !== 'literal' && depth > 0;
  });
  return compileText(parts, (index) => (inSubscript[index] ? escapeSubscript : undefined));
}

const escapeSubscript = (text: string): string => text.replace(/[[\]$`\\'"~]/g, '\\$&');

export type Arithmetic = (shell: Shell) => MaybeAsync<Integer>;

/** Compiles an expression as it stands in the script, expansions and all. */
export function compileArithmetic(parts: Part[]): Arithmetic {
  const expand = compileArithmeticText(parts);
  const textual: Arithmetic = (shell) => andThen(expand(shell), (text) => evaluate(shell, text));
  let run: Arithmetic | undefined;
  return (shell) => (run ??= compileWithHoles(parts, shell.limits.parseDepth, textual) ?? textual)(shell);
}

function isPureScalar(part: Part): boolean {
  if (part.type !== 'parameter' || part.indirect || /^(S?RANDOM|[@*])$/.test(part.name)) return false;
  if (part.subscript === '@' || part.subscript === '*') return part.operation?.kind === 'length';
  return /^\$?\w*$/.test(part.subscript ?? '') && (part.operation?.kind ?? 'length') === 'length';
}

/**
 * `$i + 1` is new text for every `i`. While each expansion gives a plain number, though, it parses the same,
 * so it is compiled once with holes for them. Any other value goes the `textual` way.
 */
function compileWithHoles(parts: Part[], maxDepth: number, textual: Arithmetic): Arithmetic | undefined {
  const expansions = parts.filter(({ type }) => type !== 'literal');
  if (expansions.length > MAX_HOLES || !expansions.every(isPureScalar)) return undefined;
  const template = parts
    .map((part) => (part.type === 'literal' ? part.text : HOLE + expansions.indexOf(part)))
    .join('');
  const readers = expansions.map((part) => compileText([part]));
  let filled: number[] = [];
  const bindings: Bindings<Shell> = {
    maxDepth,
    hole: (index) => () => filled[index],
    place(name, subscript) {
      if (!subscript?.includes(HOLE)) return placeFor(name, subscript);
      const fill = (): string => subscript.replace(/\x01(\d)/g, (_, index: string) => String(filled[Number(index)]));
      const alone = subscript.length === 2 ? Number(subscript[1]) : undefined;
      return elementPlace(name, (shell) =>
        alone === undefined ? keyNow(compileSubscript(fill())(shell, name)) : filled[alone],
      );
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
    const values: number[] = [];
    for (const read of readers) {
      const text = read(shell);
      const value = typeof text === 'string' ? plainDecimal(text) : -1;
      if (value < 0) return textual(shell);
      values.push(value);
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
