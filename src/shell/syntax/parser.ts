import { singleQuote } from '../../text/quote.js';
import { readArrayElements, tryAssignment } from './assignment.js';
import {
  type ArrayElement,
  type CaseClause,
  type Command,
  isName,
  type Part,
  type Redirect,
  type SimpleCommand,
  type Word,
} from './ast.js';
import { parseConditional } from './conditional.js';
import { Cursor, type InnerReaders, ParseError, type SyntaxOptions } from './cursor.js';
import { readBracedParameter } from './parameter.js';
import { acceptNewline, readHeredocs, skipNewlines, tryRedirect } from './redirect.js';
import {
  rawSince,
  readAnsiQuoted,
  readArithmetic,
  readHeredocText,
  readQuotingOrExpansion,
  readUnquoted,
  readWord,
  tryArithmetic,
} from './words.js';

export const INNER_READERS: InnerReaders = { parseSubstitution, readBracedParameter };

export const KEYWORDS: readonly string[] =
  'if then else elif fi case esac for select while until do done in function time { } ! [[ ]] coproc'.split(' ');

const CLOSERS = new Set(['then', 'else', 'elif', 'fi', 'do', 'done', 'esac', '}']);
const OPENERS = new Set(['if', 'while', 'until', 'for', 'select', 'case', '{', '[[']);
/** Commands whose arguments may be written as `name=(...)`. */
const TAKES_ASSIGNMENTS = new Set(['declare', 'typeset', 'local', 'export', 'readonly', 'alias', 'eval', 'let']);

export function parseLine(cursor: Cursor): Command | undefined {
  do skipNewlines(cursor);
  while (cursor.expandAlias());
  const start = cursor.at;
  const [commands] = cursor.resume<[Command[]]>('list') ?? [[]];
  for (let separated = true; !acceptNewline(cursor); ) {
    if (cursor.atEnd) {
      if (cursor.options.partial && (commands.length > 0 || cursor.text === '\\\n')) cursor.unexpected();
      readHeredocs(cursor);
      break;
    }
    if (!separated) cursor.unexpected();
    if (cursor.at > cursor.pauseAt) cursor.offerPause('list', start, [commands]);
    separated = parseListItem(cursor, commands);
  }
  return listOf(commands);
}

const FRAGMENT: SyntaxOptions = { maxDepth: 100, extglob: () => true };
const fragment = (text: string): Cursor => new Cursor(text, FRAGMENT, INNER_READERS);

/** Text that turned up at run time, read as one word, as an expression, or as a here-document. */
export const parseWordText = (text: string): Part[] => readUnquoted(fragment(text), '');
export const parseArithmeticText = (text: string): Part[] => readArithmetic(fragment(text), '');
export const parseAssignmentText = (text: string): Word | undefined => tryAssignment(fragment(text), false);
export const parseQuotedText = (text: string): Part[] => readHeredocText(fragment(text));

/** The first index from `at` that is outside quotes, escapes and expansions. */
export function skipQuoting(text: string, at: number): number {
  if (!/['"\\$`]/.test(text.charAt(at))) return at;
  const cursor = fragment(text);
  cursor.at = at;
  while (readQuotingOrExpansion(cursor, []));
  return cursor.at;
}

/** A word's text with `$'...'` and `$"..."` as plain quotes, and what `print` makes of the commands inside it. */
export function rewriteWord(
  raw: string,
  print: (body: Command | undefined, endingLines: Set<Command>) => string,
): string {
  const endingLines = new Set<Command>();
  const cursor = new Cursor(raw, { ...FRAGMENT, endingLines }, INNER_READERS);
  let text = '';
  try {
    for (let quoted = false; !cursor.atEnd; ) {
      const opener = cursor.take(quoted ? /\$\((?!\()/y : /[$<>]\((?!\()/y);
      if (opener) text += `${opener}${print(parseSubstitution(cursor), endingLines).replace(/^\(/, ' (')})`;
      else if (!quoted && cursor.look(/\$'/y)) text += singleQuote(readAnsiQuoted(cursor));
      else if (!quoted && cursor.look(/\$"/y)) cursor.at++;
      else {
        const piece = cursor.takeRaw(quoted ? /\\.|`[^`]*`|\$\$|[^]/y : /\\.|`[^`]*`|'[^']*'|\$\$|[^]/y) as string;
        if (piece === '"') quoted = !quoted;
        text += piece;
      }
    }
    return text;
  } catch (error) {
    if (error instanceof ParseError) return raw; // What looked like a command was text, inside some other expansion.
    throw error;
  }
}

export function parseArrayText(text: string): ArrayElement[] {
  const cursor = fragment(text);
  const elements = readArrayElements(cursor);
  return cursor.atEnd ? elements : cursor.unexpected();
}

function listOf(commands: Command[]): Command | undefined {
  return commands.length > 1 ? { type: 'list', commands } : commands[0];
}

function parseSubstitution(cursor: Cursor): Command | undefined {
  const { heredocs, line } = cursor;
  cursor.heredocs = [];
  cursor.substitutions++;
  const body = parseOptionalList(cursor);
  if (!cursor.acceptOperator(')')) return cursor.atEnd ? cursor.unmatched(')', line) : cursor.unexpected();
  cursor.substitutions--;
  cursor.heredocs = [...heredocs, ...cursor.heredocs];
  return body;
}

/** Adds one command to `commands`, and tells whether a `;` or `&` followed it. */
function parseListItem(cursor: Cursor, commands: Command[]): boolean {
  const command = parseAndOr(cursor);
  const background = cursor.acceptOperator('&');
  commands.push(background ? { type: 'background', command } : command);
  return background || cursor.acceptOperator(';');
}

function parseOptionalList(cursor: Cursor): Command | undefined {
  return cursor.nested(() => {
    const start = cursor.at;
    const isResumable = cursor.heredocs.length === 0;
    const [commands] = cursor.resume<[Command[]]>('list') ?? [[]];
    for (let separated = true; ; ) {
      const isNewLine = skipNewlines(cursor);
      if (!isNewLine && !separated) break;
      if (!separated) cursor.options.endingLines?.add(commands[commands.length - 1]);
      if (isNewLine && isResumable) cursor.progress?.save('list', start, cursor, [commands]);
      if (cursor.at > cursor.pauseAt && isResumable) cursor.offerPause('list', start, [commands]);
      while (cursor.expandAlias()) skipNewlines(cursor);
      if (cursor.atEnd || /^(\)|;.+)$/.test(cursor.operator() ?? '') || CLOSERS.has(cursor.bareWord() ?? '')) break;
      separated = parseListItem(cursor, commands);
    }
    return listOf(commands);
  });
}

function parseList(cursor: Cursor): Command {
  return parseOptionalList(cursor) ?? cursor.unexpected();
}

function expect(cursor: Cursor, keyword: string): void {
  if (!cursor.acceptKeyword(keyword)) cursor.unexpected();
}

function parseListUntil(cursor: Cursor, keyword: string): Command {
  const list = parseList(cursor);
  expect(cursor, keyword);
  return list;
}

function parseAndOr(cursor: Cursor): Command {
  const first = parsePipeline(cursor);
  const rest: { operator: string; command: Command }[] = [];
  for (let operator; (operator = cursor.operator()) === '&&' || operator === '||'; ) {
    cursor.accept(operator);
    skipNewlines(cursor);
    rest.push({ operator, command: parsePipeline(cursor) });
  }
  return rest.length > 0 ? { type: 'andOr', first, rest } : first;
}

function emptyCommand(cursor: Cursor): SimpleCommand {
  return { type: 'simple', line: cursor.line, assignments: [], words: [], redirects: [] };
}

function parsePrefixed(cursor: Cursor): Command {
  const operator = cursor.operator();
  if (cursor.atEnd || operator === '\n' || operator === ';') return emptyCommand(cursor);
  return cursor.nested(() => parsePipeline(cursor));
}

function parsePipeline(cursor: Cursor): Command {
  let aliased = false;
  while (cursor.expandAlias()) aliased = true;
  if (aliased && (cursor.atEnd || /^[;&\n]$/.test(cursor.operator() ?? ''))) return emptyCommand(cursor);
  if (cursor.acceptNegation()) {
    return { type: 'not', command: parsePrefixed(cursor) };
  }
  if (cursor.acceptKeyword('time')) {
    const posix = cursor.acceptKeyword('-p');
    cursor.acceptKeyword('--');
    return { type: 'time', posix, command: parsePrefixed(cursor) };
  }
  const commands = [parseCommand(cursor)];
  for (let operator; (operator = cursor.operator()) === '|' || operator === '|&'; ) {
    cursor.accept(operator);
    if (operator === '|&') commands.push(withStderrPiped(commands.pop() as Command, cursor.line));
    skipNewlines(cursor);
    commands.push(parseCommand(cursor));
  }
  return commands.length > 1 ? { type: 'pipeline', line: cursor.line, commands } : commands[0];
}

function withStderrPiped(command: Command, line: number): Command {
  const target: Word = { raw: '1', parts: [{ type: 'literal', text: '1', quoted: false }] };
  const redirect: Redirect = { operator: '>&', fd: 2, target };
  if ('redirects' in command) return { ...command, redirects: [...command.redirects, redirect] };
  return { type: 'redirected', line, command, redirects: [redirect] };
}

function opensCompound(cursor: Cursor): boolean {
  const keyword = cursor.bareWord();
  return keyword === undefined ? cursor.char === '(' : OPENERS.has(keyword);
}

function parseCommand(cursor: Cursor): Command {
  while (cursor.expandAlias());
  if (opensCompound(cursor)) return parseRedirectedCompound(cursor);
  const keyword = cursor.bareWord() ?? '';
  if (CLOSERS.has(keyword) || keyword === 'in' || keyword === ']]' || (keyword === '!' && !cursor.look(/!\(/y))) {
    cursor.unexpected();
  }
  if (cursor.acceptKeyword('coproc')) return parseCoproc(cursor);
  if (!cursor.acceptKeyword('function')) return parseSimple(cursor);
  const name = requireWord(cursor);
  const { at: afterName } = cursor;
  if (!cursor.acceptOperator('(') || !cursor.acceptOperator(')')) cursor.at = afterName;
  return parseFunctionBody(cursor, name);
}

function requireWord(cursor: Cursor): Word {
  cursor.skipBlanks();
  return readWord(cursor) ?? cursor.unexpected(true);
}

function parseFunctionBody(cursor: Cursor, name: Word): Command {
  const { line } = cursor;
  skipNewlines(cursor);
  while (cursor.expandAlias());
  if (!opensCompound(cursor)) cursor.unexpected();
  const { at, line: bodyLine } = cursor;
  const body = parseRedirectedCompound(cursor);
  return { type: 'function', line, bodyLine, name, body, length: cursor.at - at };
}

function parseCoproc(cursor: Cursor): Command {
  const name = opensCompound(cursor) ? undefined : cursor.bareWord();
  const start = cursor.at;
  if (name !== undefined && isName(name) && cursor.accept(name) && opensCompound(cursor)) {
    return { type: 'coproc', name, command: parseRedirectedCompound(cursor) };
  }
  cursor.at = start;
  return { type: 'coproc', name: 'COPROC', command: cursor.nested(() => parseCommand(cursor)) };
}

function parseSimple(cursor: Cursor): Command {
  const start = cursor.at;
  const isResumable = cursor.heredocs.length === 0;
  const command = cursor.resume<[SimpleCommand[], ...unknown[][]]>('words')?.[0][0] ?? emptyCommand(cursor);
  const { assignments, words, redirects } = command;
  for (let wordEnd = cursor.at; ; ) {
    if (cursor.at > cursor.pauseAt && isResumable && words.length > 2)
      cursor.offerPause('words', start, [[command], assignments, words, redirects]);
    const redirect = tryRedirect(cursor);
    if (redirect) {
      redirects.push(redirect);
      continue;
    }
    const beforeCommand = words.length === 0;
    if ((beforeCommand || cursor.aliasChainsSince(wordEnd)) && cursor.expandAlias()) {
      while (cursor.expandAlias());
      continue;
    }
    const mayAssign = beforeCommand || TAKES_ASSIGNMENTS.has(words[0].raw);
    const word = (mayAssign ? tryAssignment(cursor, beforeCommand) : undefined) ?? readWord(cursor);
    if (!word) break;
    (beforeCommand && word.assignment ? assignments : words).push(word);
    // Bash notes the line once it knows that this is no definition of a function, which takes it a second word.
    if (assignments.length + words.length <= (assignments.length + redirects.length > 0 ? 1 : 2))
      command.line = cursor.line;
    wordEnd = cursor.at;
  }
  const size = assignments.length + words.length + redirects.length;
  if (size === 0) cursor.unexpected();
  if (cursor.operator() !== '(') return command;
  if (size > 1 || words.length === 0) cursor.unexpected();
  cursor.accept('(');
  if (!cursor.acceptOperator(')')) cursor.unexpected(true);
  return parseFunctionBody(cursor, words[0]);
}

function parseRedirectedCompound(cursor: Cursor): Command {
  const command = parseCompound(cursor);
  const redirects: Redirect[] = [];
  for (let redirect; (redirect = tryRedirect(cursor)); ) redirects.push(redirect);
  return redirects.length > 0 ? { type: 'redirected', line: cursor.line, command, redirects } : command;
}

function parseCompound(cursor: Cursor): Command {
  const { at: start, line } = cursor;
  if (cursor.accept('((')) {
    const expression = tryArithmetic(cursor);
    if (expression) return { type: 'arithmetic', line, expression };
    cursor.at = start;
  }
  if (cursor.accept('(')) {
    const body = parseList(cursor);
    return cursor.acceptOperator(')') ? { type: 'subshell', line: cursor.line, body } : cursor.unexpected();
  }
  const keyword = cursor.bareWord() as string;
  cursor.accept(keyword);
  switch (keyword) {
    case '{':
      return { type: 'group', body: parseListUntil(cursor, '}') };
    case '[[':
      return { type: 'conditional', line, test: parseConditional(cursor) };
    case 'if':
      return parseIf(cursor);
    case 'case':
      return parseCase(cursor, line);
    case 'for':
    case 'select':
      return parseFor(cursor, keyword, line);
    default: {
      const condition = parseListUntil(cursor, 'do');
      return { type: 'while', until: keyword === 'until', condition, body: parseListUntil(cursor, 'done') };
    }
  }
}

function parseIf(cursor: Cursor): Command {
  const branches: [Command, Command][] = [];
  do branches.push([parseListUntil(cursor, 'then'), parseList(cursor)]);
  while (cursor.acceptKeyword('elif'));
  const otherwise = cursor.acceptKeyword('else') ? parseList(cursor) : undefined;
  expect(cursor, 'fi');
  return branches.reduceRight<Command | undefined>(
    (alternative, [condition, consequent]) => ({ type: 'if', condition, consequent, alternative }),
    otherwise,
  ) as Command;
}

function parseLoopBody(cursor: Cursor): Command {
  cursor.acceptOperator(';');
  skipNewlines(cursor);
  while (cursor.expandAlias());
  if (cursor.acceptKeyword('{')) return parseListUntil(cursor, '}');
  expect(cursor, 'do');
  return parseListUntil(cursor, 'done');
}

function parseFor(cursor: Cursor, type: 'for' | 'select', line: number): Command {
  const { at: afterKeyword } = cursor;
  if (type === 'for' && cursor.operator() === '(' && cursor.accept('((')) {
    const [init, condition, step] = [';', ';', '))'].map((closer): Word => {
      const start = cursor.at;
      const parts = readArithmetic(cursor, ';)');
      const raw = rawSince(cursor, start).trimStart();
      if (cursor.accept(closer)) return { parts, raw };
      return cursor.atEnd ? cursor.unmatched(')', line) : cursor.fail('syntax error: arithmetic expression required');
    });
    return { type: 'arithmeticFor', line, init, condition, step, body: parseLoopBody(cursor) };
  }
  cursor.at = afterKeyword;
  const skipToWord = (): void => {
    const start = cursor.at;
    cursor.skipBlanks();
    if (cursor.aliasChainsSince(start)) while (cursor.expandAlias());
  };
  skipToWord();
  const name = requireWord(cursor).raw;
  skipToWord();
  let words: Word[] | undefined;
  skipNewlines(cursor);
  if (cursor.acceptKeyword('in')) {
    const start = cursor.at;
    [words] = cursor.resume<[Word[]]>('words') ?? [[]];
    for (skipToWord(); cursor.operator() === undefined && !cursor.atEnd; ) {
      if (cursor.at > cursor.pauseAt) cursor.offerPause('words', start, [words]);
      words.push(requireWord(cursor));
    }
  }
  return { type, line, name, words, body: parseLoopBody(cursor) };
}

function parseCase(cursor: Cursor, line: number): Command {
  const subject = requireWord(cursor);
  skipNewlines(cursor);
  expect(cursor, 'in');
  const start = cursor.at;
  const isResumable = cursor.heredocs.length === 0;
  const [clauses] = cursor.resume<[CaseClause[]]>('clauses') ?? [[]];
  for (skipNewlines(cursor); !cursor.acceptKeyword('esac'); skipNewlines(cursor)) {
    if (cursor.atEnd) cursor.unexpected();
    if (isResumable && cursor.heredocs.length === 0) cursor.progress?.save('clauses', start, cursor, [clauses]);
    if (cursor.at > cursor.pauseAt && isResumable) cursor.offerPause('clauses', start, [clauses]);
    cursor.acceptOperator('(');
    const patterns: Word[] = [];
    do patterns.push(requireWord(cursor));
    while (cursor.acceptOperator('|'));
    if (!cursor.acceptOperator(')')) cursor.unexpected(true);
    const body = parseOptionalList(cursor);
    const terminator = [';;', ';&', ';;&'].find((operator) => cursor.acceptOperator(operator));
    if (!terminator && cursor.bareWord() !== 'esac') cursor.unexpected();
    clauses.push({ patterns, body, terminator: terminator ?? ';;' });
  }
  return { type: 'case', line, subject, clauses };
}
