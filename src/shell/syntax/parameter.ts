import type { Operation, Parameter, Part } from './ast.js';
import type { Cursor } from './cursor.js';
import { addLiteral, readArithmetic, readQuotedOperand, readUnquoted, trySubscript } from './words.js';

const NAME = /[A-Za-z_]\w*|\d+|[@*#?$!-]/y;

/** Reads from after `${` to after its `}`. */
export function readBracedParameter(cursor: Cursor, quoted: boolean): Part {
  const { at: start, line } = cursor;
  const part = readLength(cursor) ?? readNames(cursor) ?? readParameter(cursor, quoted);
  if (part && cursor.accept('}')) return part;
  readUnquoted(cursor, '}');
  if (!cursor.accept('}')) cursor.unmatched('}', line);
  return { type: 'bad', raw: `\${${cursor.text.slice(start, cursor.at)}` };
}

function readReference(cursor: Cursor): Parameter | undefined {
  const name = cursor.take(NAME);
  if (name === undefined) return undefined;
  cursor.skipContinuations();
  if (cursor.char !== '[' || !/^[A-Za-z_]/.test(name)) return { type: 'parameter', name };
  const subscript = trySubscript(cursor, '}');
  return subscript ? { type: 'parameter', name, subscript } : undefined;
}

// `${#x}` is a length, but `${##x}` and `${#-x}` are operations on `$#`.
function readLength(cursor: Cursor): Part | undefined {
  const start = cursor.at;
  const parameter = cursor.accept('#') ? readReference(cursor) : undefined;
  if (parameter && cursor.look(/\}/y)) return { ...parameter, operation: { kind: 'length' } };
  cursor.at = start;
  return undefined;
}

function readNames(cursor: Cursor): Part | undefined {
  const text = cursor.take(/![A-Za-z_]\w*[@*](?=\})/y);
  return text === undefined ? undefined : { type: 'names', prefix: text.slice(1, -1), star: text.endsWith('*') };
}

function readParameter(cursor: Cursor, quoted: boolean): Part | undefined {
  const indirect = cursor.take(/!(?=[\w@*#?])/y) !== undefined;
  const parameter = readReference(cursor);
  if (!parameter) return undefined;
  if (cursor.look(/\}/y)) {
    const wantsKeys = indirect && (parameter.subscript === '@' || parameter.subscript === '*');
    return wantsKeys ? { ...parameter, operation: { kind: 'keys' } } : { ...parameter, indirect };
  }
  const operation = readOperation(cursor, quoted);
  return operation && { ...parameter, indirect, operation };
}

function readOperation(cursor: Cursor, quoted: boolean): Operation | undefined {
  const operator = cursor.take(/:?[-=?+]|##?|%%?|\/[/#%]?|\^\^?|,,?|~~?|@[QEPAKaUuLk](?=\})|:(?!\})/y);
  if (operator === undefined) return undefined;
  if (/[-=?+]$/.test(operator)) {
    const operand = quoted ? readQuotedOperand(cursor) : readUnquoted(cursor, '}');
    return { kind: 'default', operator: operator.slice(-1), colon: operator.length > 1, operand };
  }
  switch (operator[0]) {
    case '@':
      return { kind: 'transform', letter: operator[1] };
    case ':': {
      const offset = readArithmetic(cursor, ':}');
      return { kind: 'slice', offset, length: cursor.accept(':') ? readArithmetic(cursor, '}') : undefined };
    }
    case '/': {
      const pattern: Part[] = [];
      if (operator === '//' && cursor.accept('/')) addLiteral(pattern, '/', false);
      pattern.push(...readUnquoted(cursor, '/}'));
      const replacement = cursor.accept('/') ? readUnquoted(cursor, '}') : [];
      return { kind: 'replace', mode: operator.slice(1), pattern, replacement };
    }
    default:
      return { kind: '#%'.includes(operator[0]) ? 'strip' : 'case', operator, pattern: readUnquoted(cursor, '}') };
  }
}
