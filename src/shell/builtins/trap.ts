import { andThen } from '../../kernel/maybe-async.js';
import { parseSignal, SIGNAL_NAMES } from '../../kernel/process/signals.js';
import { singleQuote } from '../../text/quote.js';
import { BuiltinError } from '../errors.js';
import { preloadNamed, wordsIn } from '../interp/preload.js';
import { setTrap, SHELL_EVENTS } from '../interp/traps.js';
import { type Builtin, eachOperand, parseFlags, print, printLines, usageError } from './builtin.js';

export function signalTable(): string {
  const cells = SIGNAL_NAMES.slice(1).map((name, index) => `${String(index + 1).padStart(2)}) SIG${name}`);
  return `${cells.map((cell, index) => cell + (index % 5 === 4 ? '\n' : '\t')).join('')}\n`;
}

function trapName(spec: string): string | undefined {
  const upper = spec.trim().toUpperCase();
  return SHELL_EVENTS.includes(upper) ? upper : SIGNAL_NAMES[parseSignal(upper) ?? -1];
}

function requireTrapName(spec: string): string {
  const name = trapName(spec);
  if (!name) throw new BuiltinError(`${spec}: invalid signal specification`);
  return name;
}

export const trap: Builtin = (shell, args) => {
  const { flags, operands } = parseFlags(args, 'lp');
  if (flags.has('l')) return print(shell, signalTable());
  if (flags.has('p') || operands.length === 0) {
    const traps = shell.displayedTraps ?? shell.traps;
    const lines: string[] = [];
    const done = eachOperand(
      shell,
      'trap',
      operands.length > 0 ? operands : [...SIGNAL_NAMES, ...SHELL_EVENTS],
      (spec) => {
        const name = requireTrapName(spec);
        const action = traps.get(name);
        const prefix = parseSignal(name) && !shell.options.posix ? 'SIG' : '';
        if (action !== undefined) lines.push(`trap -- ${singleQuote(action)} ${prefix}${name}`);
        else if (shell.options.posix && flags.has('p')) lines.push(`trap -- - ${name}`);
      },
    );
    return andThen(done, (status) => printLines(shell, lines, status));
  }
  const [first, ...rest] = operands;
  // With no action, the signals are reset.
  const resets = trapName(first) !== undefined && (rest.length === 0 || /^\d+$/.test(first));
  if (!resets && rest.length === 0) throw usageError('usage: trap [-lp] [[arg] signal_spec ...]');
  shell.displayedTraps = undefined;
  if (!resets) preloadNamed(shell, wordsIn(first));
  return eachOperand(shell, 'trap', resets ? operands : rest, (spec) => {
    const name = requireTrapName(spec);
    if (!shell.ignoredOnEntry?.includes(name)) setTrap(shell, name, resets || first === '-' ? undefined : first);
  });
};
