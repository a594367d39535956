import { LimitError, type Limits } from '../../kernel/limits.js';
import { compareBytewise } from '../../text/bytes.js';
import { compileRegex } from '../../text/regex/index.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';

/** Loosest first. */
const PRECEDENCE = [['|'], ['&'], ['<', '<=', '=', '==', '!=', '>=', '>'], ['+', '-'], ['*', '/', '%'], [':']];

const isInteger = (value: string): boolean => /^-?\d+$/.test(value);
const isNull = (value: string): boolean => /^(-?0+)?$/.test(value);

function match(text: string, pattern: string): string {
  const regex = compileRegex(pattern, { syntax: 'basic' });
  const found = regex.exec(text);
  const anchored = found?.start === 0 ? found : undefined;
  return regex.groupCount > 0 ? (anchored?.group(1) ?? '') : `${[...(anchored?.group(0) ?? '')].length}`;
}

function compare(left: string, operator: string, right: string): boolean {
  const order = isInteger(left) && isInteger(right) ? BigInt(left) - BigInt(right) : compareBytewise(left, right);
  if (operator === '!=') return Number(order) !== 0;
  return operator.includes(order < 0 ? '<' : order > 0 ? '>' : '=');
}

function calculate(left: string, operator: string, right: string): bigint {
  if (!isInteger(left) || !isInteger(right)) throw new CommandError('non-integer argument');
  const [a, b] = [BigInt(left), BigInt(right)];
  if (operator === '+') return a + b;
  if (operator === '-') return a - b;
  if (operator === '*') return a * b;
  if (b === 0n) throw new CommandError('division by zero');
  return operator === '/' ? a / b : a % b;
}

function apply(left: string, operator: string, right: string): string {
  if (operator === '|') return isNull(left) ? (isNull(right) ? '0' : right) : left;
  if (operator === '&') return isNull(left) || isNull(right) ? '0' : left;
  if (operator === ':') return match(left, right);
  return `${/[<=>]/.test(operator) ? Number(compare(left, operator, right)) : calculate(left, operator, right)}`;
}

function substring(text: string, position: string, length: string): string {
  if (![position, length].every((number) => isInteger(number) && Number(number) > 0)) return '';
  return [...text].splice(Number(position) - 1, Number(length)).join('');
}

function evaluate(words: readonly string[], limits: Limits): string {
  let at = 0;
  const syntaxError = (problem: string): CommandError => new CommandError(`syntax error: ${problem}`);

  function nextWord(): string {
    if (at === words.length) throw syntaxError(`missing argument after ‘${words[at - 1]}’`);
    return words[at++];
  }

  // What `|` and `&` have already decided is parsed but not `live`, so it raises no errors.
  function operand(live: boolean, depth: number): string {
    if (depth > limits.parseDepth) throw new LimitError(limits, 'parseDepth');
    const word = nextWord();
    const next = (): string => operand(live, depth + 1);
    if (word === '+') return nextWord();
    if (word === 'length') return `${[...next()].length}`;
    if (word === 'substr') return substring(next(), next(), next());
    if (word === 'match' || word === 'index') {
      const [text, wanted] = [next(), next()];
      if (word === 'match') return live ? match(text, wanted) : text;
      return `${[...text].findIndex((char) => wanted.includes(char)) + 1}`;
    }
    if (word === ')') throw syntaxError("unexpected ')'");
    if (word !== '(') return word;
    const value = expression(0, live, depth + 1);
    if (at === words.length) throw syntaxError(`expecting ')' after ‘${words[at - 1]}’`);
    if (words[at++] !== ')') throw syntaxError(`expecting ')' instead of ‘${words[at - 1]}’`);
    return value;
  }

  function expression(level: number, live: boolean, depth: number): string {
    if (level === PRECEDENCE.length) return operand(live, depth);
    let value = expression(level + 1, live, depth);
    while (PRECEDENCE[level].includes(words[at])) {
      const operator = words[at++];
      const decided = operator === (isNull(value) ? '&' : '|');
      const right = expression(level + 1, live && !decided, depth);
      if (live) value = apply(value, operator, right);
    }
    return value;
  }

  const value = expression(0, true, 0);
  if (at < words.length) throw syntaxError(`unexpected argument ‘${words[at]}’`);
  return value;
}

export default defineCommand({
  name: 'expr',
  summary: 'print the value of an expression',
  usage: 'EXPRESSION',
  description: `Operators, loosest first: |, &, the comparisons < <= = != >= >, + -, * / %, and STRING : REGEX.
Also: match STRING REGEX, substr STRING POS LENGTH, index STRING CHARS, length STRING, + WORD and ( ).
Integers have any size. The status is 1 if the value is empty or 0, and 2 if the expression is not valid.`,
  optionsAt: 'none',
  failureStatus: 2,
  run(ctx, { operands }) {
    const words = operands[0] === '--' ? operands.slice(1) : operands;
    if (words.length === 0) throw new UsageError('missing operand');
    const value = evaluate(words, ctx.limits);
    ctx.stdout.write(`${value}\n`);
    return isNull(value) ? 1 : 0;
  },
});
