import { LimitError } from '../../../kernel/limits.js';
import { defineCommand } from '../../define.js';
import { CommandError } from '../../failure.js';
import { MOST_DIGITS } from './decimal.js';
import { Machine, Quit } from './machine.js';
import { MATH_LIBRARY } from './math-library.js';
import { StatementCompiler } from './statements.js';
import { ParseError, Tokens, Unfinished } from './tokens.js';

const countLines = (text: string): number => text.split('\n').length - 1;

/** Runs each complete line of `text`, and returns how much of it that used. */
async function runLines(
  machine: Machine,
  text: string,
  onError: (message: string, position: number) => void,
  fixedBase?: number,
): Promise<number> {
  const tokens = new Tokens(text);
  const compiler = new StatementCompiler(tokens, machine.ctx.limits, fixedBase);
  while (!tokens.atEnd) {
    const start = tokens.position;
    try {
      await machine.run(compiler.line());
    } catch (error) {
      if (error instanceof Unfinished) return start;
      if (!(error instanceof ParseError)) throw error;
      onError(error.message, tokens.position);
      tokens.skipLine();
    }
  }
  return text.length;
}

/** As in GNU bc, a syntax error in a named file ends the run, and one in stdin only loses its line. */
async function runSource(machine: Machine, path: string): Promise<void> {
  const { ctx } = machine;
  if (path !== '-' && !ctx.vfs.permits(path, 4)) throw new CommandError(`File ${path} is unavailable.`);
  const input = ctx.openInput(path);
  let pending = '';
  let linesDone = 0;
  const onError = (message: string, position: number): void => {
    machine.complain(
      `${path === '-' ? '(standard_in)' : path} ${linesDone + countLines(pending.slice(0, position)) + 1}: ${message}\n`,
    );
    if (path !== '-') throw new CommandError(`${path} has errors`);
  };
  // A line at a time, so that `read()` finds the lines that follow.
  for (let line; (line = await input.read()) !== null; ) {
    pending += line.endsWith('\n') ? line : `${line}\n`;
    if (pending.length > ctx.limits.stringLength) throw new LimitError(ctx.limits, 'stringLength');
    const used = await runLines(machine, pending, onError);
    linesDone += countLines(pending.slice(0, used));
    pending = pending.slice(used);
    await machine.flush();
  }
  if (pending.trim() !== '') onError('syntax error', pending.length);
}

function lineLengthFrom(text: string | undefined): number {
  const length = parseInt(text ?? '');
  return length === 0 ? Infinity : length >= 3 ? length : 70;
}

export default defineCommand({
  name: 'bc',
  summary: 'calculate with any precision',
  usage: '[OPTION]... [FILE]...',
  description: `It runs each FILE and then its input, in the language of GNU bc. Numbers may have up to ${MOST_DIGITS} digits.
BC_LINE_LENGTH sets where long lines break; 0 means never. As in GNU bc, an error in a line of the input
is reported and the next line still runs, with no effect on the exit status.`,
  options: {
    mathlib: { short: 'l', help: 'define s, c, a, l, e and j, and set scale to 20' },
    quiet: { short: 'q', help: 'has no effect, since there is no banner' },
    interactive: { short: 'i', help: 'has no effect' },
  },
  shortForms: { help: 'h', version: 'v' },
  refused: '-s --standard -w --warn',
  async run(ctx, { options, operands }) {
    const machine = new Machine(ctx, lineLengthFrom(ctx.env.BC_LINE_LENGTH));
    try {
      if (options.mathlib) await runLines(machine, MATH_LIBRARY, (message) => ctx.warn(message), 10);
      for (const path of [...operands, '-']) await runSource(machine, path);
    } catch (error) {
      if (!(error instanceof Quit)) throw error;
    } finally {
      await machine.flush();
    }
  },
});
