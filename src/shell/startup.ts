import type { Process } from '../kernel/process/process.js';
import { INIT_PID } from '../kernel/kernel.js';
import { DEFAULT_PATH } from '../kernel/process/programs.js';
import { HOSTNAME } from '../kernel/system/tree.js';
import { MACHINE, VERSION } from '../kernel/version.js';
import { DEFAULT_IFS } from './expand/sinks.js';
import { compile } from './interp/compile.js';
import { syntaxOptions } from './interp/script.js';
import { INTERPRETER } from './interpreter.js';
import { IndexedArray } from './state/arrays.js';
import { DYNAMIC_VARIABLES } from './state/dynamic.js';
import { isSetOption, SHOPTS } from './state/options.js';
import { setOption } from './state/settings.js';
import { Shell } from './state/shell.js';
import { EXPORTED, INDEXED, INTEGER, READONLY, type Value } from './state/variables.js';
import { ParseError } from './syntax/cursor.js';
import { ScriptReader } from './syntax/reader.js';

// Scripts choose their features by this, so it names the bash whose behaviour the shell follows.
export const BASH_VERSION = '5.2.15(1)-release';
const MACHINE_TYPE = `${MACHINE}-pc-linux-gnu`;

const DEFAULTS: Record<string, string> = {
  HOSTNAME,
  HOSTTYPE: MACHINE,
  MACHTYPE: MACHINE_TYPE,
  OSTYPE: 'linux-gnu',
  OPTERR: '1',
  PATH: DEFAULT_PATH,
  PS4: '+ ',
  SHELL: '/bin/bash',
};

/** Defines a function that the parent exported. Anything after its closing brace is refused, never run. */
export function importFunction(shell: Shell, name: string, text: string): void {
  try {
    const reader = new ScriptReader(`${name} ${text}`, { ...syntaxOptions(shell), extglob: () => true });
    const command = reader.next();
    if (command?.type !== 'function' || command.name.raw !== name || reader.next()) return;
    void compile(command)(shell);
    const definition = shell.functions.get(name);
    if (definition) shell.exportsFunctions = definition.exported = true;
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    shell.complain(`error importing function definition for \`${name}'`);
  }
}

/** A new top-level shell on `process`, with the variables that bash starts with. */
export function createShell(process: Process, env: Readonly<Record<string, string>>, inputFlag: string): Shell {
  const shell = new Shell(process, INTERPRETER);
  const { variables } = shell;
  const define = (name: string, value: Value, flags = 0): void => {
    const variable = variables.writable(name);
    variable.value = value;
    variable.flags |= flags;
  };
  shell.inputFlag = inputFlag;
  for (const name in DEFAULTS) define(name, DEFAULTS[name]);
  for (const [name, value] of Object.entries(env)) {
    const functionName = /^BASH_FUNC_(.+)%%$/.exec(name)?.[1];
    if (functionName) importFunction(shell, functionName, value);
    else if (name !== '_') define(name, value, EXPORTED);
  }
  for (const name of env.SHELLOPTS?.split(':') ?? []) if (isSetOption(name)) setOption(shell, name, true);
  for (const name of env.BASHOPTS?.split(':') ?? []) if (SHOPTS.includes(name)) shell.setShopt(name, true);
  if (env.POSIXLY_CORRECT !== undefined) setOption(shell, 'posix', true);
  for (const name in DYNAMIC_VARIABLES) {
    const [flags, dynamic] = DYNAMIC_VARIABLES[name];
    define(name, name === 'OPTIND' ? '1' : '', flags);
    variables.writable(name).dynamic = dynamic;
  }

  const { vfs, cwd, uid, gid } = process;
  if (env.PWD?.startsWith('/') && vfs.exists(env.PWD) && vfs.realpath(env.PWD) === cwd) shell.directory = env.PWD;
  define('PWD', shell.directory, EXPORTED);
  define('OLDPWD', env.OLDPWD && vfs.exists(env.OLDPWD) ? env.OLDPWD : undefined, EXPORTED);
  define('SHLVL', String((Number.parseInt(env.SHLVL, 10) || 0) + 1), EXPORTED);
  define('IFS', DEFAULT_IFS);
  define('COMP_WORDBREAKS', ' \t\n"\'@><=;|&(:');
  define('BASH', '/bin/bash');
  define('BASH_VERSION', BASH_VERSION);
  define('BASH_VERSINFO', new IndexedArray([...BASH_VERSION.split(/\W+/), MACHINE_TYPE]), INDEXED | READONLY);
  define('DEFERSH_VERSION', VERSION);
  define('GROUPS', new IndexedArray([String(gid)]), INDEXED);
  define('UID', String(uid), INTEGER | READONLY);
  define('EUID', String(uid), INTEGER | READONLY);
  define('PPID', String(process.parent?.pid ?? INIT_PID), INTEGER | READONLY);
  variables.exportsChanged();
  return shell;
}

/** Sets up what a shell at a prompt has, and a script lacks. */
export function makeInteractive(shell: Shell): void {
  const { variables, options } = shell;
  shell.interactive = true;
  shell.setShopt('expand_aliases', true);
  Object.assign(options, { emacs: true, histexpand: true, history: true, monitor: shell.process.tty !== undefined });
  variables.writable('PS1').value ??= '\\[\\e[1;32m\\]\\u@\\h\\[\\e[0m\\]:\\[\\e[1;34m\\]\\w\\[\\e[0m\\]\\$ ';
  variables.writable('PS2').value ??= '> ';
  variables.writable('HISTFILE').value ??=
    `${(variables.get('HOME')?.value as string | undefined) ?? ''}/.bash_history`;
}
