import { expandEscapes } from '../../text/escapes.js';
import type { Part, Word } from './ast.js';
import { type Cursor, withoutContinuations } from './cursor.js';

/** What one part of a word takes, as a tree and once it is compiled. */
const PART_BYTES = 400;
/** In quotes inside `"${name-word}"`, a backslash escapes whatever follows it. */
const EVERYTHING = '"*';
const METACHARACTERS = ' \t\n;&|()<>';
const PLAIN_RUN = /[^ \t\n;&|()<>'"\\$`{}[\]/:?*+@!]+/y;
const SIMPLE_PARAMETER = /[A-Za-z_]\w*|[\d@*#?$!-]/y;

export function addLiteral(parts: Part[], text: string, quoted: boolean): void {
  const last = parts.at(-1);
  if (last?.type === 'literal' && last.quoted === quoted) last.text += text;
  else parts.push({ type: 'literal', text, quoted });
}

export function rawSince(cursor: Cursor, start: number): string {
  const raw = cursor.text.slice(start, cursor.at);
  if (!raw.includes('\\\n')) return raw;
  return raw.replace(/'[^']*'|"(?:\\[^]|[^"\\])*"|\\[^]/g, (piece) =>
    piece[0] === "'" ? piece : withoutContinuations(piece),
  );
}

/** `extglob` allows pattern groups whatever the option says. In a `regex`, bars and parentheses are text. */
export type WordMode = 'plain' | 'extglob' | 'regex';

/** The word that starts here, if one does. */
export function readWord(cursor: Cursor, mode: WordMode = 'plain'): Word | undefined {
  const start = cursor.at;
  const { line } = cursor;
  const parts: Part[] = [];
  for (let depth = 0; ; ) {
    cursor.options.onGrowth?.((cursor.treeBytes += PART_BYTES));
    const { char } = cursor;
    if (char === '') {
      if (depth > 0) cursor.unmatched(')', line);
      break;
    }
    if (readQuotingOrExpansion(cursor, parts) || readProcessSubstitution(cursor, parts)) continue;
    if (char === '(' && (depth > 0 || mode === 'regex' || opensPatternGroup(cursor, parts, mode))) depth++;
    else if (char === ')' && depth > 0) depth--;
    else if (depth === 0 && METACHARACTERS.includes(char) && !(char === '|' && mode === 'regex')) break;
    readPlain(cursor, parts, false);
  }
  return cursor.at > start ? { parts, raw: rawSince(cursor, start) } : undefined;
}

function opensPatternGroup(cursor: Cursor, parts: Part[], mode: WordMode): boolean {
  const last = parts.at(-1);
  const afterOperator =
    last?.type === 'literal'
      ? !last.quoted && /[?*+@!]$/.test(last.text)
      : /\$[?*@!]$/.test(cursor.text.slice(cursor.at - 2, cursor.at));
  return afterOperator && (mode === 'extglob' || cursor.options.extglob());
}

function readPlain(cursor: Cursor, parts: Part[], quoted: boolean): void {
  addLiteral(parts, cursor.takeRaw(PLAIN_RUN) ?? cursor.text[cursor.at++], quoted);
}

function readProcessSubstitution(cursor: Cursor, parts: Part[]): boolean {
  const direction = cursor.char;
  if ((direction !== '<' && direction !== '>') || !cursor.accept(`${direction}(`)) return false;
  parts.push({ type: 'process', direction, body: cursor.inner.parseSubstitution(cursor) });
  return true;
}

/** Unquoted text up to one of `stops`, or the end. Blanks and operators are text in it. */
export function readUnquoted(cursor: Cursor, stops: string): Part[] {
  const parts: Part[] = [];
  while (!cursor.atEnd && !stops.includes(cursor.char)) {
    if (!readQuotingOrExpansion(cursor, parts)) readPlain(cursor, parts, false);
  }
  return parts;
}

function readSingleQuoted(cursor: Cursor): string {
  const end = cursor.text.indexOf("'", cursor.at + 1);
  if (end < 0) cursor.unmatched("'", cursor.line);
  const text = cursor.text.slice(cursor.at + 1, end);
  cursor.at = end + 1;
  return text;
}

export function readAnsiQuoted(cursor: Cursor): string {
  const { line } = cursor;
  cursor.accept("$'");
  const start = cursor.at;
  for (; cursor.char !== "'"; cursor.at += cursor.char === '\\' ? 2 : 1) {
    if (cursor.atEnd) cursor.unmatched("'", line);
  }
  // A string ends at its first NUL.
  return expandEscapes(cursor.text.slice(start, cursor.at++), 'ansi').text.split('\0', 1)[0];
}

export function readQuotingOrExpansion(cursor: Cursor, parts: Part[]): boolean {
  const { char } = cursor;
  if (char === '\\') {
    const next = cursor.text.charAt(cursor.at + 1);
    if (next !== '\n') addLiteral(parts, next || char, true);
    cursor.at += next ? 2 : 1;
  } else if (char === "'") addLiteral(parts, readSingleQuoted(cursor), true);
  else if (char === '$' && cursor.look(/\$'/y)) addLiteral(parts, readAnsiQuoted(cursor), true);
  else if (char === '"' || (char === '$' && cursor.look(/\$"/y)))
    parts.push({ type: 'quotes', parts: readDoubleQuoted(cursor) });
  else return readExpansion(cursor, parts, false, false);
  return true;
}

function readDoubleQuoted(cursor: Cursor, escapable = '$`"\\'): Part[] {
  const { line } = cursor;
  const parts: Part[] = [];
  cursor.accept('$');
  cursor.accept('"');
  while (!cursor.accept('"')) {
    if (cursor.atEnd) cursor.unmatched('"', line);
    readQuotedPiece(cursor, parts, escapable);
  }
  return parts;
}

function readQuotedPiece(cursor: Cursor, parts: Part[], escapable: string): void {
  const next = cursor.text.charAt(cursor.at + 1);
  if (cursor.char === '\\' && next !== '') {
    if (next !== '\n')
      addLiteral(parts, escapable === EVERYTHING || escapable.includes(next) ? next : `\\${next}`, true);
    cursor.at += 2;
  } else if (!readExpansion(cursor, parts, true, escapable.includes('"'))) readPlain(cursor, parts, true);
}

/** The rest of the text, read as the body of a here-document is. */
export function readHeredocText(cursor: Cursor): Part[] {
  const parts: Part[] = [];
  while (!cursor.atEnd) readQuotedPiece(cursor, parts, '$`\\');
  return parts;
}

/** The word of `"${name-word}"`. Single quotes stay as text, though they still hide a closing brace. */
export function readQuotedOperand(cursor: Cursor): Part[] {
  const parts: Part[] = [];
  for (let inSingleQuotes = false; !cursor.atEnd && (inSingleQuotes || cursor.char !== '}'); ) {
    if (!inSingleQuotes && cursor.look(/\$'/y)) addLiteral(parts, readAnsiQuoted(cursor), true);
    else if (cursor.look(/\$?"/y) && !inSingleQuotes) parts.push(...readDoubleQuoted(cursor, EVERYTHING));
    else if (!cursor.accept('"')) {
      if (cursor.char === "'" && !cursor.options.posix?.()) inSingleQuotes = !inSingleQuotes;
      readQuotedPiece(cursor, parts, '$`"\\}');
    }
  }
  return parts;
}

/** An arithmetic expression, up to one of `stops` outside its own brackets. */
export function readArithmetic(cursor: Cursor, stops: string): Part[] {
  const parts: Part[] = [];
  for (let depth = 0, conditionals = 0, subscripts = 0; !cursor.atEnd; ) {
    const { char } = cursor;
    const ownColon = char === ':' && conditionals > 0;
    if (ownColon) conditionals--;
    else if ((depth === 0 || char === '}') && stops.includes(char)) break;
    if (char === '?') conditionals++;
    if (char === '(' || char === '[') depth++;
    if (char === ')' || char === ']') depth = Math.max(0, depth - 1);
    if (char === '[' || char === ']') subscripts += char === '[' ? 1 : -1;
    if (char === "'" && subscripts > 0) addLiteral(parts, `'${readSingleQuoted(cursor)}'`, true);
    else if (char === '"') parts.push(...readDoubleQuoted(cursor));
    else readQuotedPiece(cursor, parts, '$`"\\');
  }
  return parts;
}

/** Reads from after `((` to after `))`. If the parentheses close apart, it reads nothing: they were subshells. */
export function tryArithmetic(cursor: Cursor): Word | undefined {
  const { at: start, line } = cursor;
  const parts = cursor.nested(() => readArithmetic(cursor, ')'));
  const raw = rawSince(cursor, start);
  if (cursor.accept('))')) return { parts, raw };
  if (cursor.atEnd) cursor.unmatched(')', line);
  cursor.at = start;
  return undefined;
}

function readBackquotes(cursor: Cursor, inDoubleQuotes: boolean): Part {
  const { line } = cursor;
  const start = ++cursor.at;
  for (; cursor.char !== '`'; cursor.at += cursor.char === '\\' ? 2 : 1) if (cursor.atEnd) cursor.unmatched('`', line);
  const escapes = inDoubleQuotes ? /\\([$`\\"])/g : /\\([$`\\])/g;
  return {
    type: 'backquotes',
    source: withoutContinuations(cursor.text.slice(start, cursor.at++)).replace(escapes, '$1'),
    line,
  };
}

function readExpansion(cursor: Cursor, parts: Part[], quoted: boolean, inDoubleQuotes: boolean): boolean {
  if (cursor.char === '`') parts.push(readBackquotes(cursor, inDoubleQuotes));
  else if (cursor.char !== '$') return false;
  else {
    cursor.at++;
    const part = readAfterDollar(cursor, quoted);
    if (part) parts.push(part);
    else addLiteral(parts, '$', quoted);
  }
  return true;
}

function readAfterDollar(cursor: Cursor, quoted: boolean): Part | undefined {
  const { at: start, line } = cursor;
  if (cursor.accept('{')) return cursor.nested(() => cursor.inner.readBracedParameter(cursor, quoted));
  if (cursor.accept('((')) {
    const expression = tryArithmetic(cursor);
    if (expression) return { type: 'arithmetic', parts: expression.parts };
    cursor.at = start;
  }
  if (cursor.accept('(')) return { type: 'substitution', body: cursor.inner.parseSubstitution(cursor) };
  if (cursor.accept('[')) {
    const parts = cursor.nested(() => readArithmetic(cursor, ']'));
    if (!cursor.accept(']')) cursor.unmatched(']', line);
    return { type: 'arithmetic', parts };
  }
  const name = cursor.take(SIMPLE_PARAMETER);
  return name === undefined ? undefined : { type: 'parameter', name };
}

/** Reads `[...]` and gives what is inside. It reads nothing if the bracket is open at one of `stops`, or the end. */
export function trySubscript(cursor: Cursor, stops = ''): string | undefined {
  const start = cursor.at;
  for (let depth = 0; !cursor.atEnd && !stops.includes(cursor.char); ) {
    if (readQuotingOrExpansion(cursor, [])) continue;
    const char = cursor.text[cursor.at++];
    if (char === '[') depth++;
    else if (char === ']' && --depth === 0) return rawSince(cursor, start).slice(1, -1);
  }
  cursor.at = start;
  return undefined;
}
