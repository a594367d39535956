import { andThen, eachInTurn, type MaybeAsync } from '../../kernel/maybe-async.js';
import { decimalText } from '../../text/decimal.js';
import { escapeGlob } from '../../text/glob.js';
import { ShellError } from '../errors.js';
import type { Shell } from '../state/shell.js';
import type { Part, Word } from '../syntax/ast.js';
import { type Arithmetic, compileExpression, compileExpressionText } from './arithmetic.js';
import { compileNames, compileParameter, compileScalarParameter } from './parameter.js';
import { type Emit, TextSink } from './sinks.js';
import { tildeDirectory, type TildePlaces, withTildes } from './tilde.js';

/** A compiled expansion that gives one string. */
export type Text = (shell: Shell) => MaybeAsync<string>;

/** The compilers of this file, which it passes to those of parameters and arithmetic, for the words inside them. */
export interface WordCompiler {
  compileText: typeof compileText;
  compileEmit: typeof compileEmit;
  compilePattern: typeof compilePattern;
}

const WORDS: WordCompiler = { compileText, compileEmit, compilePattern };

export const compileArithmetic = (parts: Part[]): Arithmetic => compileExpression(parts, WORDS);
export const compileArithmeticText = (parts: Part[]): Text => compileExpressionText(parts, WORDS);

/** The text, if the parts have no expansion. */
export function constantText(parts: Part[]): string | undefined {
  let text = '';
  for (const part of parts) {
    const piece = part.type === 'literal' ? part.text : part.type === 'quotes' ? constantText(part.parts) : undefined;
    if (piece === undefined) return undefined;
    text += piece;
  }
  return text;
}

/** Compiles a part that always gives one plain string, and so needs no sink. */
export function compileScalar(part: Part): Text | undefined {
  switch (part.type) {
    case 'literal':
      return () => part.text;
    case 'tilde':
      return (shell) => tildeDirectory(shell, part.user) ?? `~${part.user}`;
    case 'parameter':
      return compileScalarParameter(part, WORDS);
    case 'arithmetic': {
      const arithmetic = compileArithmetic(part.parts);
      return (shell) => {
        const value = arithmetic(shell);
        return value instanceof Promise ? value.then(decimalText) : decimalText(value);
      };
    }
    case 'substitution':
    case 'backquotes':
    case 'process': {
      let expand: Text | undefined;
      return (shell) => (expand ??= shell.interpreter.compileSubstitution(part))(shell);
    }
    case 'bad':
      return () => {
        throw new ShellError(`${part.raw}: bad substitution`);
      };
    default:
      return undefined;
  }
}

/** How unquoted literal text counts: as itself, or as the result of an expansion, as in `${x:-a b}`. */
export type Quoting = 'quoted' | 'unquoted' | 'operand';

function compilePart(part: Part, quoting: Quoting): Emit {
  const quoted = quoting === 'quoted';
  if (part.type === 'literal') {
    const { text } = part;
    if (part.quoted) return (_shell, sink) => sink.quoted(text);
    return quoting === 'operand' ? (_shell, sink) => sink.expansion(text) : (_shell, sink) => sink.literal(text);
  }
  if (part.type === 'quotes') {
    const inner = compileEmit(part.parts, 'quoted');
    return (shell, sink) => {
      sink.openQuotes();
      return andThen(inner(shell, sink), () => sink.closeQuotes());
    };
  }
  if (part.type === 'names') return compileNames(part.prefix, part.star, quoted);
  const scalar = compileScalar(part);
  if (!scalar) return compileParameter(part as Part & { type: 'parameter' }, quoted, WORDS);
  const isWhole = part.type === 'tilde' || part.type === 'process';
  return (shell, sink) =>
    andThen(scalar(shell), (text) => {
      // A tilde that names no one is text like any other, and may be a pattern.
      if (part.type === 'tilde' && text === `~${part.user}`) return sink.literal(text);
      if (!quoted && !isWhole) return sink.expansion(text);
      if (text !== '' || isWhole) sink.quoted(text);
    });
}

export function compileEmit(parts: Part[], quoting: Quoting): Emit {
  const emits = parts.map((part) => compilePart(part, quoting));
  return emits.length === 1 ? emits[0] : (shell, sink) => eachInTurn(emits, (emit) => emit(shell, sink));
}

function gathered(emit: Emit, escape?: (text: string) => string): Text {
  return (shell) => {
    const sink = new TextSink(shell, escape);
    return andThen(emit(shell, sink), () => sink.text);
  };
}

function concatenate(shell: Shell, pieces: Text[], from: number, sofar: string): MaybeAsync<string> {
  let text = sofar;
  for (let index = from; index < pieces.length; index++) {
    const piece = pieces[index](shell);
    if (typeof piece !== 'string') return piece.then((rest) => concatenate(shell, pieces, index + 1, text + rest));
    text += piece;
    if (text.length > shell.limits.stringLength) shell.checkLength(text.length);
  }
  return text;
}

/** Expands with no splitting and no patterns. `filterFor` may give a change to make to one part's text. */
export function compileText(
  parts: Part[],
  filterFor?: (index: number) => ((text: string) => string) | undefined,
): Text {
  const constant = constantText(parts);
  if (constant !== undefined) return () => constant;
  const pieces = parts.map((part, index): Text => {
    const piece =
      part.type === 'quotes' ? compileText(part.parts) : (compileScalar(part) ?? gathered(compilePart(part, 'quoted')));
    const filter = filterFor?.(index);
    return filter ? (shell) => andThen(piece(shell), filter) : piece;
  });
  return pieces.length === 1 ? pieces[0] : (shell) => concatenate(shell, pieces, 0, '');
}

export function compileWordText({ parts }: Word, tildes: TildePlaces = 'start'): Text {
  return compileText(withTildes(parts, tildes));
}

/** Expands to a pattern, in which `escape` makes what was quoted stand for itself. */
export function compilePattern(parts: Part[], escape: (text: string) => string = escapeGlob): Text {
  const marked = withTildes(parts, 'start');
  const expand = gathered(compileEmit(marked, 'unquoted'), escape);
  if (constantText(marked) === undefined) return expand;
  let constant: MaybeAsync<string> | undefined;
  return (shell) => (constant ??= expand(shell));
}
