// The variables that the shell keeps up itself.
import { printCommand } from '../syntax/printer.js';
import { AssociativeArray, IndexedArray } from './arrays.js';
import { SET_OPTIONS } from './options.js';
import { hashTable } from './read.js';
import type { Call, Shell } from './shell.js';
import { ASSOCIATIVE, type Dynamic, INDEXED, INTEGER, READONLY } from './variables.js';

/** The calls from the innermost out, and then the script itself if it is a file. */
export function callStack(shell: Shell): Call[] {
  const calls: Call[] = [];
  for (let { call } = shell; call; call = call.caller) calls.push(call);
  if (shell.inputFlag === '')
    calls.push({ name: 'main', source: shell.name, args: [], callerLine: 0, caller: undefined });
  return calls;
}

function callArray(shell: Shell, describe: (call: Call) => string): IndexedArray {
  return new IndexedArray(callStack(shell).map(describe));
}

/** The arguments of each call that lists them, from the innermost out to the shell's own. */
function argumentLists(shell: Shell): (readonly string[])[] {
  const lists: (readonly string[])[] = [];
  for (let { call } = shell; call; call = call.caller) if (call.listed) lists.push(call.listed);
  if (!shell.variables.functionFrame) shell.firstArguments ??= shell.positional;
  return shell.firstArguments ? [...lists, shell.firstArguments] : lists;
}

const stack = (get: Dynamic['get']): [number, Dynamic] => [INDEXED, { get, stays: 'loudly' }];

/** The minimal standard generator, folded to 15 bits as in bash, so that a seed gives the numbers it gives there. */
function nextRandom(shell: Shell): string {
  const seed = shell.randomSeed ?? Math.floor(Math.random() * 0x7ffffffe);
  shell.randomSeed = ((seed || 123459876) * 16807) % 0x7fffffff;
  return String(((shell.randomSeed >> 16) ^ (shell.randomSeed & 0xffff)) & 0x7fff);
}

const wholeNumber = (text: string): number => Number.parseInt(text, 10) || 0;

export const DYNAMIC_VARIABLES: Readonly<Record<string, [flags: number, Dynamic]>> = {
  _: [
    0,
    { get: (shell) => shell.lastArgument, set: (shell, text) => void (shell.lastArgument = text), stays: 'quietly' },
  ],
  BASHOPTS: [READONLY, { get: ({ shopts }) => [...shopts].sort().join(':') }],
  BASHPID: [INTEGER, { get: ({ process }) => String(process.pid) }],
  BASH_ALIASES: [
    ASSOCIATIVE,
    {
      get: ({ aliases }) => new AssociativeArray(aliases.entries()),
      setElement: ({ aliases }, name, text) => aliases.set(String(name), text),
    },
  ],
  BASH_ARGC: stack((shell) => new IndexedArray(argumentLists(shell).map(({ length }) => String(length)))),
  BASH_ARGV: stack((shell) => new IndexedArray(argumentLists(shell).flatMap((args) => args.toReversed()))),
  BASH_ARGV0: [0, { get: ({ name }) => name, set: (shell, name) => void (shell.name = name) }],
  BASH_CMDS: [
    ASSOCIATIVE,
    {
      get: (shell) =>
        new AssociativeArray(
          hashTable(shell)
            .entries()
            .map(([name, { path }]) => [name, path]),
        ),
      setElement(shell, name, path) {
        if (path.includes('/')) shell.checkUnrestricted(path);
        hashTable(shell).set(String(name), { path, hits: 0 });
      },
    },
  ],
  BASH_COMMAND: [0, { get: ({ current }) => (typeof current === 'string' ? current : printCommand(current)) }],
  BASH_LINENO: stack((shell) => callArray(shell, ({ callerLine }) => String(callerLine))),
  BASH_SOURCE: stack((shell) => callArray(shell, ({ source }) => source)),
  BASH_SUBSHELL: [0, { get: ({ subshellDepth }) => String(subshellDepth) }],
  DIRSTACK: [
    INDEXED,
    {
      get: (shell) => new IndexedArray([shell.directory, ...shell.directoryStack]),
      setElement: (shell, index, path) =>
        void (shell.directoryStack = shell.directoryStack.map((old, at) => (at + 1 === index ? path : old))),
    },
  ],
  EPOCHREALTIME: [0, { get: () => ((performance.timeOrigin + performance.now()) / 1000).toFixed(6) }],
  EPOCHSECONDS: [0, { get: () => String(Math.floor(Date.now() / 1000)) }],
  FUNCNAME: [INDEXED, { get: (shell) => shell.variables.functionFrame && callArray(shell, ({ name }) => name) }],
  HISTCMD: [INTEGER, { get: ({ history }) => String(history.length) }],
  LINENO: [0, { get: ({ line }) => String(line) }],
  OPTIND: [INTEGER, { set: (shell) => void (shell.optionOffset = 0) }],
  PIPESTATUS: [
    INDEXED,
    { get: (shell) => new IndexedArray((shell.pipeStatus ?? [shell.pipeStatusAlone]).map(String)) },
  ],
  RANDOM: [INTEGER, { get: nextRandom, set: (shell, seed) => void (shell.randomSeed = wholeNumber(seed) >>> 0) }],
  SECONDS: [
    INTEGER,
    {
      get: ({ secondsOrigin }) => String(Math.floor((Date.now() - secondsOrigin) / 1000)),
      set: (shell, seconds) => void (shell.secondsOrigin = Date.now() - wholeNumber(seconds) * 1000),
    },
  ],
  SHELLOPTS: [READONLY, { get: ({ options }) => SET_OPTIONS.filter((name) => options[name]).join(':') }],
  SRANDOM: [INTEGER, { get: () => String(crypto.getRandomValues(new Uint32Array(1))[0]) }],
};
