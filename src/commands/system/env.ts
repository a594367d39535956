import type { Process } from '../../kernel/process/process.js';
import { SIGNAL_NAMES } from '../../kernel/process/signals.js';
import { quoteName } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import { orFail } from '../tool-context.js';
import { become } from './lib/launch.js';
import { requireSignal } from './lib/signalling.js';

const ESCAPES: Record<string, string> = { f: '\f', n: '\n', r: '\r', t: '\t', v: '\v', _: ' ' };
const PIECE = /'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|(\s+|\\_)|(\\.|\$\{\w+\}|[^'"\\])|./gs;

/** The words of `-S`, which has quotes, backslashes, `${NAME}` and comments. */
function splitString(text: string, env: Record<string, string>): string[] {
  const expand = (piece: string): string =>
    piece.replace(/\\(.)|\$\{(\w+)\}/gs, (_, char: string | undefined, name: string) =>
      char === undefined ? (Object.hasOwn(env, name) ? env[name] : '') : (ESCAPES[char] ?? char),
    );
  const words: string[] = [];
  let inWord = false;
  for (const [piece, single, double, gap, plain] of text.matchAll(PIECE)) {
    if (piece === '\\c' || (piece === '#' && !inWord)) break;
    if ((single ?? double ?? gap ?? plain) === undefined) throw new CommandError('no terminating quote in -S string');
    if (plain === '$') throw new CommandError('only ${VARNAME} expansion is supported');
    if (!gap && !inWord) words.push('');
    inWord = !gap;
    if (inWord) words[words.length - 1] += single?.replace(/\\(['\\])/g, '$1') ?? expand(double ?? plain);
  }
  return words;
}

/** Changes which signals env ignores, as the command then will. */
function setDispositions(process: Process, given: { name: string; value?: string }[]): void {
  for (const { name, value } of given.filter((option) => option.name.endsWith('Signal'))) {
    for (const signal of value ? value.split(',').map(requireSignal) : SIGNAL_NAMES.keys()) {
      if (name === 'ignoreSignal') process.signals.handle(signal, 'ignore');
      else process.signals.handle(signal, undefined);
    }
  }
}

export default defineCommand({
  name: 'env',
  summary: 'run a command with changed variables, or print them',
  usage: '[OPTION]... [-] [NAME=VALUE]... [COMMAND [ARG]...]',
  options: {
    ignoreEnvironment: { short: 'i', help: 'start with no variables' },
    null: { short: '0', help: 'end each printed variable with NUL instead of a newline' },
    unset: { short: 'u', value: 'NAME', multiple: true, help: 'remove this variable' },
    chdir: { short: 'C', value: 'DIR', help: 'run the command in DIR' },
    ignoreSignal: { value: 'SIGNALS', implied: '', help: 'have the command ignore these signals, or all' },
    defaultSignal: { value: 'SIGNALS', implied: '', help: 'have it stop ignoring them' },
    splitString: { short: 'S', value: 'STRING', help: 'split STRING into arguments, as a #! line needs' },
  },
  optionsAt: 'first',
  failureStatus: 125,
  refused: '--block-signal --list-signal-handling -v --debug',
  run(ctx, { options, operands, given }) {
    const { chdir } = options;
    const emptied = options.ignoreEnvironment || operands[0] === '-';
    const variables = new Map(emptied ? [] : Object.entries(ctx.env));
    for (const name of options.unset) {
      if (name === '' || name.includes('=')) throw new CommandError(`cannot unset ‘${name}’: Invalid argument`);
      variables.delete(name);
    }
    // The words of -S may be options themselves, so they go through env again.
    const argv =
      options.splitString === undefined
        ? operands.slice(operands[0] === '-' ? 1 : 0)
        : ['/usr/bin/env', ...splitString(options.splitString, ctx.env), ...operands];
    while (argv[0]?.includes('=')) {
      const [name, ...value] = (argv.shift() as string).split('=');
      variables.set(name, value.join('='));
    }
    if (argv.length === 0) {
      if (chdir !== undefined) throw new UsageError('must specify command with --chdir (-C)');
      return ctx.stdout.write(
        Array.from(variables, ([name, value]) => `${name}=${value}${options.null ? '\0' : '\n'}`).join(''),
      );
    }
    if (options.null) throw new UsageError('cannot specify --null (-0) with command');
    if (chdir !== undefined)
      ctx.process.cwd = orFail(`cannot change directory to ${quoteName(chdir)}`, () => ctx.vfs.enter(chdir));
    setDispositions(ctx.process, given);
    return become(ctx, argv, `‘${argv[0]}’`, Object.fromEntries(variables));
  },
});
