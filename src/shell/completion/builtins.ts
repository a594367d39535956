// `compgen`, `complete` and `compopt`.
import { andThen } from '../../kernel/maybe-async.js';
import { shellQuote } from '../../text/quote.js';
import { type Builtin, eachOperand, parseFlags, printLines, usageError } from '../builtins/builtin.js';
import { BuiltinError } from '../errors.js';
import type { Shell } from '../state/shell.js';
import { generateCompletions } from './generate.js';
import { checkOption, type CompletionSpec, formatSpec, OPTIONS, parseSpec } from './spec.js';

/** The specification for commands that have none is kept under the name of its option. */
export const DEFAULT_NAME = '-D';

const namesIn = (flags: Map<string, string>, operands: string[]): string[] =>
  flags.has('D') ? [DEFAULT_NAME] : operands;

function specFor(shell: Shell, name: string): CompletionSpec {
  const spec = shell.completions?.get(name);
  if (!spec) throw new BuiltinError(`${name}: no completion specification`);
  return spec;
}

/** A copy for one command to change, since subshells share the map. */
function ownSpecs(shell: Shell): Map<string, CompletionSpec> {
  return (shell.completions = new Map(shell.completions));
}

export const compgen: Builtin = async (shell, args) => {
  if (args.length === 0) return 0;
  const {
    spec,
    operands: [word = ''],
  } = parseSpec(args);
  const request = { command: 'compgen', word, line: '', words: [] };
  let matches = await generateCompletions(shell, spec, request);
  if (matches.length === 0 && spec.options.has('default')) {
    matches = await generateCompletions(shell, parseSpec(['-f']).spec, request);
  }
  return printLines(shell, matches, Number(matches.length === 0));
};

export const complete: Builtin = (shell, args) => {
  const { spec, flags, operands } = parseSpec(args, 'prD');
  const names = namesIn(flags, operands);
  const specs = ownSpecs(shell);
  const prints = args.length === 0 || flags.has('p');
  if (!prints && !flags.has('r')) {
    if (names.length === 0) throw usageError('usage: complete [OPTION]... NAME...');
    for (const name of names) specs.set(name, spec);
    return 0;
  }
  const lines: string[] = [];
  const chosen = names.length > 0 ? names : [...(shell.completions?.keys() ?? [])];
  const done = eachOperand(shell, 'complete', chosen, (name) => {
    const known = specFor(shell, name);
    if (prints) lines.push(['complete', ...formatSpec(known), shellQuote(name)].join(' '));
    else specs.delete(name);
  });
  return andThen(done, (status) => printLines(shell, lines, status));
};

export const compopt: Builtin = (shell, args) => {
  const changes: [name: string, on: boolean][] = [];
  const spelled = args.map((arg) => (arg === '+o' ? '-+' : arg));
  const { flags, operands } = parseFlags(spelled, 'Do:+:', (letter, name) => {
    if (letter !== 'D') changes.push([checkOption(name), letter === 'o']);
  });
  const lines: string[] = [];
  const apply = (name: string, options: Set<string>): void => {
    for (const [option, on] of changes) options[on ? 'add' : 'delete'](option);
    const states = OPTIONS.map((option) => `${options.has(option) ? '-' : '+'}o ${option}`);
    if (changes.length === 0) lines.push(['compopt', ...states, name].join(' '));
  };
  const names = namesIn(flags, operands);
  if (names.length === 0) {
    if (!shell.completing) throw new BuiltinError('not currently executing completion function');
    apply(shell.completing.command, shell.completing.options);
  }
  const specs = ownSpecs(shell);
  const done = eachOperand(shell, 'compopt', names, (name) => {
    const spec = specFor(shell, name);
    const options = new Set(spec.options);
    apply(name, options);
    specs.set(name, { ...spec, options });
  });
  return andThen(done, (status) => printLines(shell, lines, status));
};
