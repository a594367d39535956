import { alias, unalias } from './aliases.js';
import type { Builtin } from './builtin.js';
import { breakLoop, caller, continueLoop, exit, leaveFunction, logout, shift } from './control.js';
import { declare, exportVariables, local, readonly, typeset, unset } from './declare.js';
import { defer } from './defer.js';
import { cd, pwd } from './directories.js';
import { evalText, exec, letExpressions, source } from './evaluation.js';
import { builtin, command, type } from './lookup.js';
import { bracket, echo, test } from './output.js';
import { set, shopt } from './set.js';
import { transaction } from './transaction.js';
import { trap } from './trap.js';

/** A builtin that is loaded when it is first run, or when a cleanup names it. */
function lazy<Name extends string>(name: Name, from: () => Promise<Record<NoInfer<Name>, Builtin>>): Builtin {
  let loaded: Builtin | undefined;
  const load = async (): Promise<Builtin> => (loaded = (await from())[name]);
  const run: Builtin = (shell, args) =>
    loaded ? loaded(shell, args) : shell.process.waitFor(load()).then((builtin) => builtin(shell, args));
  return Object.assign(run, { load });
}

export const BUILTINS: ReadonlyMap<string, Builtin> = new Map(
  Object.entries({
    '.': source,
    ':': () => 0,
    '[': bracket,
    alias,
    bg: lazy('bg', () => import('./job-table.js')),
    bind: lazy('bind', () => import('./bind.js')),
    break: breakLoop,
    builtin,
    caller,
    cd,
    command,
    compgen: lazy('compgen', () => import('../completion/builtins.js')),
    complete: lazy('complete', () => import('../completion/builtins.js')),
    compopt: lazy('compopt', () => import('../completion/builtins.js')),
    continue: continueLoop,
    declare,
    defer,
    dirs: lazy('dirs', () => import('./directory-stack.js')),
    disown: lazy('disown', () => import('./job-table.js')),
    echo,
    enable: lazy('enable', () => import('./hash.js')),
    eval: evalText,
    exec,
    exit,
    export: exportVariables,
    false: () => 1,
    fc: lazy('fc', () => import('./fc.js')),
    fg: lazy('fg', () => import('./job-table.js')),
    getopts: lazy('getopts', () => import('./getopts.js')),
    hash: lazy('hash', () => import('./hash.js')),
    help: lazy('help', () => import('./help.js')),
    history: lazy('history', () => import('./history.js')),
    jobs: lazy('jobs', () => import('./job-table.js')),
    kill: lazy('kill', () => import('./jobs.js')),
    let: letExpressions,
    local,
    logout,
    mapfile: lazy('mapfile', () => import('./mapfile.js')),
    popd: lazy('popd', () => import('./directory-stack.js')),
    printf: lazy('printf', () => import('./printf.js')),
    pushd: lazy('pushd', () => import('./directory-stack.js')),
    pwd,
    read: lazy('read', () => import('./read.js')),
    readarray: lazy('mapfile', () => import('./mapfile.js')),
    readonly,
    return: leaveFunction,
    set,
    shift,
    shopt,
    source,
    test,
    times: lazy('times', () => import('./resources.js')),
    transaction,
    trap,
    true: () => 0,
    type,
    typeset,
    ulimit: lazy('ulimit', () => import('./resources.js')),
    umask: lazy('umask', () => import('./resources.js')),
    unalias,
    unset,
    wait: lazy('wait', () => import('./jobs.js')),
  }),
);
