import { andThen } from '../../kernel/maybe-async.js';
import { bytesOfTexts } from '../../kernel/memory.js';
import { BuiltinError } from '../errors.js';
import { isSetOption, OPTION_LETTERS, SET_OPTIONS, type SetOption, SHOPTS } from '../state/options.js';
import { setOption } from '../state/settings.js';
import type { Shell } from '../state/shell.js';
import { READONLY } from '../state/variables.js';
import { type Builtin, eachOperand, parseFlags, printLines, usageError } from './builtin.js';
import { listEverything } from './declarations.js';

export function applySetOption(shell: Shell, name: string, on: boolean): void {
  if (!isSetOption(name)) throw usageError(`${name}: invalid option name`);
  setOption(shell, name, on);
}

/** There is no way back. Only a shell that was started so says it in `shopt`. */
export function restrict(shell: Shell, atStart = false): void {
  shell.restricted = true;
  if (atStart) shell.setShopt('restricted_shell', true);
  for (const name of ['SHELL', 'PATH', 'HISTFILE', 'ENV', 'BASH_ENV']) shell.variables.writable(name).flags |= READONLY;
}

const tabulate = (name: string, on: boolean): string => `${name.padEnd(15)}\t${on ? 'on' : 'off'}`;
const asSetCommand = (name: string, on: boolean): string => `set ${on ? '-' : '+'}o ${name}`;
const asShoptCommand = (name: string, on: boolean): string => `shopt ${on ? '-s' : '-u'} ${name}`;

export const set: Builtin = (shell, args) => {
  if (args.length === 0) return listEverything(shell);
  const lines: string[] = [];
  let index = 0;
  let replacesArguments = false;
  // A wrong letter anywhere leaves every option as it was.
  const changes: (() => unknown)[] = [];
  while (/^[-+]/.test(args[index] ?? '')) {
    const arg = args[index++];
    replacesArguments = arg === '--';
    if (arg === '-') shell.options.xtrace = shell.options.verbose = false;
    if (arg === '--' || arg === '-') break;
    const on = arg[0] === '-';
    for (const letter of arg.slice(1)) {
      if (Object.hasOwn(OPTION_LETTERS, letter)) changes.push(() => applySetOption(shell, OPTION_LETTERS[letter], on));
      else if (letter === 'r' && on) changes.push(() => restrict(shell));
      else if (letter === 'r' && shell.restricted) throw new BuiltinError('+r: invalid option');
      else if (letter === 'r') continue;
      else if (letter !== 'o') throw usageError(`${arg[0]}${letter}: invalid option`);
      else if (/^[^-+]/.test(args[index] ?? '')) changes.push(applySetOption.bind(undefined, shell, args[index++], on));
      else
        changes.push(() =>
          lines.push(...SET_OPTIONS.map((name) => (on ? tabulate : asSetCommand)(name, shell.options[name]))),
        );
    }
  }
  for (const change of changes) change();
  if (replacesArguments || index < args.length) {
    shell.memory.take(bytesOfTexts(args));
    shell.positional = args.slice(index);
    if (!shell.variables.functionFrame) shell.argumentsWereSet = true;
  }
  return printLines(shell, lines);
};

export const shopt: Builtin = (shell, args) => {
  const { flags, operands } = parseFlags(args, 'opqsu');
  if (flags.has('s') && flags.has('u')) throw new BuiltinError('cannot set and unset shell options simultaneously');
  const ofSet = flags.has('o');
  const known: readonly string[] = ofSet ? SET_OPTIONS : SHOPTS;
  const isOn = (name: string): boolean => (ofSet ? shell.options[name as SetOption] : shell.shopts.has(name));
  const changes = flags.has('s') || flags.has('u');
  const shown = operands.length > 0 ? [] : known.filter((name) => !changes || isOn(name) === flags.has('s'));
  const done = eachOperand(shell, 'shopt', operands, (name) => {
    if (!known.includes(name)) throw new BuiltinError(`${name}: invalid ${ofSet ? '' : 'shell '}option name`);
    if (!changes) shown.push(name);
    else if (ofSet) applySetOption(shell, name, flags.has('s'));
    else if (name !== 'login_shell' && name !== 'restricted_shell') shell.setShopt(name, flags.has('s'));
  });
  return andThen(done, (status) => {
    shell.variables.exportsChanged();
    const describe = flags.has('p') ? (ofSet ? asSetCommand : asShoptCommand) : tabulate;
    const lines = flags.has('q') ? [] : shown.map((name) => describe(name, isOn(name)));
    return printLines(shell, lines, status || Number(operands.length > 0 && !shown.every(isOn)));
  });
};
