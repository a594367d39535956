import type { Test, Word } from './ast.js';
import type { Cursor } from './cursor.js';
import { skipNewlines } from './redirect.js';
import { readWord, type WordMode } from './words.js';

const UNARY = /^-[a-hknoprstuvwxzGLNORS]$/;
const BINARY = /^(?:==?|!=|=~|-(?:eq|ne|lt|le|gt|ge|nt|ot|ef))$/;

/** Reads from after `[[` to after `]]`. */
export function parseConditional(cursor: Cursor): Test {
  const test = parseChain(cursor, '||');
  if (!cursor.acceptKeyword(']]')) fail(cursor, 'syntax error in conditional expression');
  return test;
}

function fail(cursor: Cursor, message: string): never {
  return cursor.atEnd ? cursor.unmatched(']]', cursor.line) : cursor.fail(message);
}

function parseChain(cursor: Cursor, type: '||' | '&&'): Test {
  const left = type === '||' ? parseChain(cursor, '&&') : parseTerm(cursor);
  skipNewlines(cursor);
  return cursor.acceptOperator(type) ? { type, left, right: cursor.nested(() => parseChain(cursor, type)) } : left;
}

function operand(cursor: Cursor, complaint: string, mode: WordMode = 'plain'): Word {
  return (cursor.bareWord() === ']]' ? undefined : readWord(cursor, mode)) ?? fail(cursor, complaint);
}

function parseTerm(cursor: Cursor): Test {
  skipNewlines(cursor);
  if (cursor.acceptNegation()) return { type: 'not', test: cursor.nested(() => parseTerm(cursor)) };
  if (cursor.acceptOperator('(')) {
    const test = cursor.nested(() => parseChain(cursor, '||'));
    if (!cursor.acceptOperator(')')) fail(cursor, "syntax error in conditional expression: expected `)'");
    return { type: 'group', test };
  }
  const left = operand(cursor, 'unexpected token in conditional command');
  if (UNARY.test(left.raw)) {
    const complaint = 'unexpected argument to conditional unary operator';
    return { type: 'unary', operator: left.raw, operand: operand(cursor, complaint) };
  }
  const symbol = cursor.operator();
  const operator = symbol ?? cursor.bareWord() ?? '';
  if (['&&', '||', ')', ']]'].includes(operator)) return { type: 'unary', operator: '-n', operand: left };
  if (symbol !== '<' && symbol !== '>' && !BINARY.test(operator)) fail(cursor, 'conditional binary operator expected');
  cursor.accept(operator);
  const mode = operator === '=~' ? 'regex' : operator.endsWith('=') ? 'extglob' : 'plain';
  const right = operand(cursor, 'unexpected argument to conditional binary operator', mode);
  return { type: 'binary', operator, left, right };
}
