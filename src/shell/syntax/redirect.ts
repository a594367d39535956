import type { Part, Redirect, Word } from './ast.js';
import { type Cursor, ParseError } from './cursor.js';
import { readHeredocText, readWord } from './words.js';

const DESCRIPTOR = /(?:\d{1,9}|\{[A-Za-z_]\w*(?:\[[^\]\s]+\])?\})(?=[<>](?!\())/y;

export function tryRedirect(cursor: Cursor): Redirect | undefined {
  cursor.skipBlanks();
  const prefix = cursor.take(DESCRIPTOR);
  const operator = cursor.operator();
  if (operator === undefined || !/[<>]/.test(operator)) return undefined;
  cursor.accept(operator);
  cursor.skipBlanks();
  if (cursor.look(DESCRIPTOR) && !operator.endsWith('&')) cursor.unexpected(true);
  const redirect: Redirect = { operator, target: readWord(cursor) ?? cursor.unexpected(true) };
  if (prefix?.[0] === '{') redirect.variable = prefix.slice(1, -1);
  else if (prefix) redirect.fd = Number(prefix);
  if (operator === '<<' || operator === '<<-') {
    redirect.heredoc = { ...delimiterOf(redirect.target), text: '', parts: [] };
    cursor.heredocs.push(redirect);
  }
  return redirect;
}

function delimiterOf({ raw, parts }: Word): { delimiter: string; quoted: boolean } {
  const isPlain = (part: Part): part is Part & { type: 'literal' } => part.type === 'literal';
  const delimiter = parts.every(isPlain)
    ? parts.map(({ text }) => text).join('')
    : raw.replace(/\\(.)|'([^']*)'|"/gs, '$1$2');
  return { delimiter, quoted: /['"\\]/.test(raw) };
}

/** Skips blank lines and comments, reading the bodies of here-documents on the way. */
export function skipNewlines(cursor: Cursor): boolean {
  let skipped = false;
  while (acceptNewline(cursor)) skipped = true;
  return skipped;
}

export function acceptNewline(cursor: Cursor): boolean {
  if (!cursor.acceptOperator('\n')) return false;
  readHeredocs(cursor);
  return true;
}

export function readHeredocs(cursor: Cursor): void {
  for (const { heredoc, operator } of cursor.heredocs.splice(0)) {
    if (!heredoc) continue;
    const { line } = cursor;
    heredoc.text = readBody(cursor, heredoc.delimiter, operator === '<<-', heredoc.quoted);
    if (heredoc.quoted) heredoc.parts = [{ type: 'literal', text: heredoc.text, quoted: true }];
    else {
      try {
        heredoc.parts = readHeredocText(cursor.within(heredoc.text, line));
      } catch (error) {
        if (!(error instanceof ParseError)) throw error;
        heredoc.parts = [{ type: 'bad', raw: heredoc.text.trimEnd() }];
      }
    }
  }
}

function readBody(cursor: Cursor, delimiter: string, stripTabs: boolean, quoted: boolean): string {
  const startLine = cursor.line - 1;
  let body = '';
  while (!cursor.atEnd) {
    if (stripTabs) cursor.takeRaw(/\t*/y);
    const start = cursor.at;
    let line = cursor.takeRaw(/[^\n]*/y) as string;
    // Inside `$(...)` the parenthesis may follow the delimiter on its line.
    if (cursor.substitutions > 0 && line.startsWith(`${delimiter})`)) {
      cursor.at = start + delimiter.length;
      return body;
    }
    while (!quoted && endsInContinuation(line) && cursor.accept('\n'))
      line = line.slice(0, -1) + cursor.takeRaw(/[^\n]*/y);
    cursor.accept('\n');
    if (line === delimiter) return body;
    body += `${line}\n`;
  }
  const message = `warning: here-document at line ${startLine} delimited by end-of-file (wanted \`${delimiter}')`;
  if (cursor.options.partial) throw new ParseError(message, cursor.line, true);
  cursor.options.warn?.(message, cursor.line - 1);
  return body;
}

export function endsInContinuation(line: string): boolean {
  let start = line.length;
  while (line[start - 1] === '\\') start--;
  return (line.length - start) % 2 === 1;
}
