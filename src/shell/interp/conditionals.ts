// `(( ))`, `[[ ]]` and `case`.
import { compareFiles, FILE_COMPARISONS, INTEGER_COMPARISONS, testOperand } from '../../kernel/conditions.js';
import { andThen, catching, inSteps, type MaybeAsync } from '../../kernel/maybe-async.js';
import { compareBytewise } from '../../text/bytes.js';
import { evaluate } from '../arithmetic/evaluate.js';
import { ArithmeticError, AssignmentError } from '../errors.js';
import { globFor, matchesGlob } from '../expand/operations.js';
import { compileSubscript } from '../expand/subscript.js';
import {
  compileArithmetic,
  compileArithmeticText,
  compilePattern,
  compileWordText,
  type Text,
} from '../expand/text.js';
import { assignValues } from '../state/assign.js';
import { inLocale, parseReference, readElement, testShellState } from '../state/read.js';
import { type Compile, Flow, type Run, type Shell } from '../state/shell.js';
import type { CommandOf, Test, Word } from '../syntax/ast.js';
import { MISUSE } from './script.js';
import { announced, settleWhenDone } from './status.js';
import { closingSubstitutions } from './substitution.js';
import { trace } from './trace.js';

const toStatus = (holds: boolean): number => (holds ? 0 : 1);
const nonZero = (value: number | bigint): number => (value === 0 ? 1 : 0);

function reportArithmetic(shell: Shell, error: unknown, construct: string, status: number): number {
  if (!(error instanceof ArithmeticError || error instanceof AssignmentError)) throw error;
  shell.complain(error instanceof ArithmeticError ? `${construct}: ${error.message}` : error.message);
  return status;
}

/** Gives 0 when the expression is not zero, and `errorStatus` when it is faulty. */
export function compileArithmeticTest({ parts }: Word, errorStatus: number): Run {
  const arithmetic = compileArithmetic(parts);
  let expand: Text | undefined;
  const traced = (shell: Shell): MaybeAsync<number | bigint> =>
    andThen((expand ??= compileArithmeticText(parts))(shell), (text) =>
      andThen(trace(shell, `(( ${text} ))`), () => evaluate(shell, text)),
    );
  return (shell) => {
    try {
      const value = shell.options.xtrace ? traced(shell) : arithmetic(shell);
      if (!(value instanceof Promise)) return nonZero(value);
      return value.then(nonZero, (error: unknown) => reportArithmetic(shell, error, '((', errorStatus));
    } catch (error) {
      return reportArithmetic(shell, error, '((', errorStatus);
    }
  };
}

export function compileArithmeticCommand(command: CommandOf<'arithmetic'>): Run {
  const test = compileArithmeticTest(command.expression, 1);
  return announced(command, command.line, (shell) => settleWhenDone(shell, test(shell)));
}

// The regex engine is large, and most scripts never need it.
let regexes: typeof import('../../text/regex/index.js') | undefined;

function* search(
  engine: NonNullable<typeof regexes>,
  shell: Shell,
  text: string,
  pattern: string,
): Generator<void, number> {
  const { compileRegex, RegexError } = engine;
  try {
    const regex = compileRegex(pattern, { syntax: 'extended', ignoreCase: shell.shopts.has('nocasematch') });
    const match = yield* regex.execInSteps(text);
    const groups = match ? Array.from({ length: regex.groupCount + 1 }, (_, index) => match.group(index) ?? '') : [];
    assignValues(shell, 'BASH_REMATCH', groups);
    return toStatus(match !== null);
  } catch (error) {
    if (!(error instanceof RegexError)) throw error;
    shell.complain(`[[: ${pattern}: ${error.message}`);
    return MISUSE;
  }
}

function matchRegex(shell: Shell, text: string, pattern: string): MaybeAsync<number> {
  if (!regexes) {
    return shell.process.waitFor(import('../../text/regex/index.js')).then((loaded) => {
      regexes = loaded;
      return matchRegex(shell, text, pattern);
    });
  }
  return inSteps(shell.process, search(regexes, shell, text, pattern));
}

// Quoted text is marked as it expands, because how to protect it depends on whether it falls inside brackets.
const QUOTED = '\0';
const markQuoted = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, `${QUOTED}$&`);

function protectQuoted(marked: string): string {
  if (!marked.includes(QUOTED)) return marked;
  return marked.replace(/\0[^]|\\[^]|\[\^?\]?(?:\[:\w+:\]|\0[^]|[^\]])*\]/g, (piece) =>
    piece[0] === QUOTED ? `\\${piece[1]}` : piece.replaceAll(QUOTED, ''),
  );
}

type Compare = (shell: Shell, left: string, right: string) => MaybeAsync<number>;

function comparison(operator: string): Compare {
  if (operator === '=~') return (shell, left, right) => matchRegex(shell, left, protectQuoted(right));
  if (operator === '<') return (_shell, left, right) => toStatus(compareBytewise(left, right) < 0);
  if (operator === '>') return (_shell, left, right) => toStatus(compareBytewise(left, right) > 0);
  if (FILE_COMPARISONS.includes(operator)) {
    return (shell, left, right) => toStatus(compareFiles(shell.process.vfs, operator, left, right));
  }
  const compare = INTEGER_COMPARISONS.get(operator);
  if (compare) {
    return (shell, left, right) =>
      catching(
        () => toStatus(compare(evaluate(shell, left), evaluate(shell, right))),
        (error) => reportArithmetic(shell, error, '[[', 1),
      );
  }
  const wanted = operator !== '!=';
  const verdict = (matched: boolean): number => toStatus(matched === wanted);
  return (shell, left, right) =>
    andThen(matchesGlob(shell, globFor(shell, right, true, true), inLocale(shell, left)), verdict);
}

function compileBinary({ operator, left, right }: Test & { type: 'binary' }): Run {
  const expandLeft = compileWordText(left);
  let expandRight: Text;
  if (operator === '=~') expandRight = compilePattern(right.parts, markQuoted);
  else expandRight = operator.endsWith('=') ? compilePattern(right.parts) : compileWordText(right);
  const compare = comparison(operator);
  function finish(shell: Shell, first: string, second: string): MaybeAsync<number> {
    if (!shell.options.xtrace) return compare(shell, first, second);
    const text = `[[ ${first || "''"} ${operator} ${protectQuoted(second) || "''"} ]]`;
    return andThen(trace(shell, text), () => compare(shell, first, second));
  }
  return (shell) =>
    andThen(expandLeft(shell), (first) => andThen(expandRight(shell), (second) => finish(shell, first, second)));
}

/** In `[[ -v map[$key] ]]` the subscript expands once, so a key may hold any text. */
function compileElementTest({ raw }: Word): Run | undefined {
  const { name, subscript } = parseReference(raw.replace(/^"([^"']*)"$/, '$1')) ?? {};
  if (name === undefined || !subscript?.includes('$')) return undefined;
  const locate = compileSubscript(subscript);
  return (shell) => andThen(locate(shell, name), (key) => toStatus(readElement(shell, name, key) !== undefined));
}

function compileTest(test: Test): Run {
  switch (test.type) {
    case 'unary': {
      const expand = compileWordText(test.operand);
      const { operator } = test;
      const check = (shell: Shell, text: string): number =>
        toStatus(testShellState(shell, operator, text) ?? testOperand(shell.process, operator, text));
      const element = operator === '-v' ? compileElementTest(test.operand) : undefined;
      if (element)
        return (shell) =>
          andThen(shell.options.xtrace ? trace(shell, `[[ -v ${test.operand.raw} ]]`) : 0, () => element(shell));
      return (shell) =>
        andThen(expand(shell), (text) => {
          if (!shell.options.xtrace) return check(shell, text);
          return andThen(trace(shell, `[[ ${operator} ${text || "''"} ]]`), () => check(shell, text));
        });
    }
    case 'binary':
      return compileBinary(test);
    case 'group':
      return compileTest(test.test);
    case 'not': {
      const inner = compileTest(test.test);
      return (shell) => andThen(inner(shell), (status) => toStatus(status !== 0));
    }
    default: {
      const [left, right] = [compileTest(test.left), compileTest(test.right)];
      const goesOnAfterSuccess = test.type === '&&';
      return (shell) =>
        andThen(left(shell), (status) => ((status === 0) === goesOnAfterSuccess ? right(shell) : status));
    }
  }
}

function wordsOf(test: Test): Word[] {
  if (test.type === 'unary') return [test.operand];
  if (test.type === 'binary') return [test.left, test.right];
  return 'test' in test ? wordsOf(test.test) : [...wordsOf(test.left), ...wordsOf(test.right)];
}

export function compileConditional(command: CommandOf<'conditional'>): Run {
  const test = closingSubstitutions(wordsOf(command.test), compileTest(command.test));
  return announced(command, command.line, (shell) => settleWhenDone(shell, test(shell)));
}

const PATTERNS_PER_STEP = 1024;

export function compileCase({ subject, clauses, line }: CommandOf<'case'>, compile: Compile): Run {
  const expand = compileWordText(subject);
  const bodies = clauses.map(({ body }): Run => (body ? compile(body) : (shell) => (shell.status = 0)));
  const patterns = clauses.flatMap(({ patterns: words }, clause) =>
    words.map(({ parts }) => ({ clause, parts, expand: undefined as Text | undefined })),
  );
  const heading = `case ${subject.raw} in`;

  function runClause(shell: Shell, text: string, clause: number): MaybeAsync<number> {
    const { terminator } = clauses[clause];
    const result = bodies[clause](shell);
    if (terminator === ';;' || clause === clauses.length - 1) return result;
    return andThen(result, (status) => {
      if (shell.flow !== Flow.Normal) return status;
      if (terminator === ';&') return runClause(shell, text, clause + 1);
      return search(
        shell,
        text,
        patterns.findIndex((pattern) => pattern.clause > clause),
        status,
      );
    });
  }

  function search(shell: Shell, text: string, from: number, status: number): MaybeAsync<number> {
    for (let index = from; index < patterns.length; index++) {
      const pause = index > from && index % PATTERNS_PER_STEP === 0 ? shell.process.checkpoint() : undefined;
      if (pause) return pause.then(() => search(shell, text, index, status));
      const { clause, parts } = patterns[index];
      const pattern = (patterns[index].expand ??= compilePattern(parts))(shell);
      const matched =
        typeof pattern === 'string'
          ? matchesGlob(shell, globFor(shell, pattern), text)
          : pattern.then((source) => matchesGlob(shell, globFor(shell, source), text));
      if (matched instanceof Promise) {
        return matched.then((found) =>
          found ? runClause(shell, text, clause) : search(shell, text, index + 1, status),
        );
      }
      if (matched) return runClause(shell, text, clause);
    }
    return (shell.status = status);
  }

  const run: Run = (shell) => andThen(expand(shell), (text) => search(shell, inLocale(shell, text), 0, 0));
  return announced(`${heading} `, line, (shell) =>
    shell.options.xtrace ? andThen(trace(shell, heading), () => run(shell)) : run(shell),
  );
}
