import { alias, unalias } from './aliases.js';
import type { Builtin } from './builtin.js';
import { breakLoop, caller, continueLoop, exit, leaveFunction, logout, shift } from './control.js';
import { declare, exportVariables, local, readonly, typeset, unset } from './declare.js';
import { defer } from './defer.js';
import { cd, dirs, popd, pushd, pwd } from './directories.js';
import { evalText, exec, letExpressions, source } from './evaluation.js';
import { getopts } from './getopts.js';
import { bg, disown, fg, jobs, kill, wait } from './jobs.js';
import { builtin, command, enable, hash, type } from './lookup.js';
import { bracket, echo, printf, test } from './output.js';
import { mapfile, read } from './read.js';
import { times, ulimit, umask } from './resources.js';
import { set, shopt } from './set.js';
import { transaction } from './transaction.js';
import { trap } from './trap.js';

/** A builtin that is loaded when it is first run. */
const lazy =
  <Name extends string>(name: Name, load: () => Promise<Record<NoInfer<Name>, Builtin>>): Builtin =>
  async (shell, args) =>
    (await shell.process.waitFor(load()))[name](shell, args);

const completionBuiltin = (name: 'compgen' | 'complete' | 'compopt'): Builtin =>
  lazy(name, () => import('../completion/builtins.js'));

export const BUILTINS: ReadonlyMap<string, Builtin> = new Map(
  Object.entries({
    '.': source,
    ':': () => 0,
    '[': bracket,
    alias,
    bg,
    bind: lazy('bind', () => import('./bind.js')),
    break: breakLoop,
    builtin,
    caller,
    cd,
    command,
    compgen: completionBuiltin('compgen'),
    complete: completionBuiltin('complete'),
    compopt: completionBuiltin('compopt'),
    continue: continueLoop,
    declare,
    defer,
    dirs,
    disown,
    echo,
    enable,
    eval: evalText,
    exec,
    exit,
    export: exportVariables,
    false: () => 1,
    fc: lazy('fc', () => import('./fc.js')),
    fg,
    getopts,
    hash,
    help: lazy('help', () => import('./help.js')),
    history: lazy('history', () => import('./history.js')),
    jobs,
    kill,
    let: letExpressions,
    local,
    logout,
    mapfile,
    popd,
    printf,
    pushd,
    pwd,
    read,
    readarray: mapfile,
    readonly,
    return: leaveFunction,
    set,
    shift,
    shopt,
    source,
    test,
    times,
    transaction,
    trap,
    true: () => 0,
    type,
    typeset,
    ulimit,
    umask,
    unalias,
    unset,
    wait,
  }),
);
