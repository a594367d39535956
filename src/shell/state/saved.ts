// A session's own state, apart from its files: what a checkpoint puts back, a fork takes along and a snapshot may carry.
import type { SetOptions } from './options.js';
import { SharedMap } from './shared-map.js';
import type { Shell, ShellFunction } from './shell.js';
import { Variables } from './variables.js';

export interface SavedSession {
  /** Only its globals count. It shares them with the shell until that changes them, so `end` it when done. */
  variables: Variables;
  functions: SharedMap<ShellFunction>;
  aliases: SharedMap<string>;
  options: Partial<SetOptions>;
  shopts: ReadonlySet<string>;
  positional: readonly string[];
  directoryStack: readonly string[];
  directory: string;
  umask: number;
}

export function saveSession(shell: Shell): SavedSession {
  // Those that say whether there is a prompt belong to the terminal.
  const { emacs: _emacs, histexpand: _histexpand, history: _history, monitor: _monitor, ...options } = shell.options;
  return {
    variables: new Variables(shell.variables),
    functions: new SharedMap(shell.functions),
    aliases: new SharedMap(shell.aliases),
    options,
    shopts: shell.shopts,
    positional: shell.positional.slice(),
    directoryStack: shell.directoryStack,
    directory: shell.directory,
    umask: shell.process.umask,
  };
}

function refill<Value>(map: SharedMap<Value>, from: SharedMap<Value>, copy: (value: Value) => Value): void {
  map.clear();
  for (const [key, value] of from.entries()) map.set(key, copy(value));
}

/** Call it while nothing runs in the shell. It gives false if the directory is no longer there. */
export function restoreSession(shell: Shell, saved: SavedSession): boolean {
  const { variables, process } = shell;
  for (const name of variables.names()) if (!variables.get(name)?.dynamic) variables.remove(name);
  for (const name of saved.variables.names()) {
    const global = saved.variables.visibleAt(name, 0);
    if (!global) continue;
    const { value, flags, dynamic } = global;
    const variable = Object.assign(variables.writable(name), {
      value: typeof value === 'object' ? value.clone() : value,
      flags,
    });
    variable.dynamic ??= dynamic;
  }
  variables.exportsChanged();
  refill(shell.functions, saved.functions, (definition) => ({ ...definition }));
  shell.exportsFunctions = shell.functions.entries().some(([, { exported }]) => exported);
  refill(shell.aliases, saved.aliases, (text) => text);
  shell.hashed.clear();
  Object.assign(shell.options, saved.options);
  shell.shopts = saved.shopts;
  if (shell.interactive) shell.setShopt('expand_aliases', true);
  shell.positional = saved.positional.slice();
  shell.directoryStack = saved.directoryStack;
  process.umask = saved.umask;

  const vfs = process.vfs.hostView;
  const isThere = vfs.tryStat(saved.directory)?.type === 'directory';
  if (isThere) {
    shell.directory = saved.directory;
    process.cwd = vfs.realpath(saved.directory);
    shell.directoryChanges++;
  } else variables.writable('PWD').value = shell.directory;
  return isThere;
}
