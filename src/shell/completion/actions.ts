import { isProgram } from '../../kernel/process/programs.js';
import { SIGNAL_NAMES } from '../../kernel/process/signals.js';
import { readAccounts } from '../../kernel/system/accounts.js';
import { HOSTNAME } from '../../kernel/system/tree.js';
import { READ } from '../../kernel/vfs/types.js';
import { childPath } from '../../text/path.js';
import { FUNCTIONS } from '../editor/keymap.js';
import { tildeDirectory } from '../expand/tilde.js';
import type { Job } from '../state/jobs.js';
import { SET_OPTIONS, SHOPTS } from '../state/options.js';
import { readScalar, valueOf, variableNames } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import { ARRAY, EXPORTED } from '../state/variables.js';
import { KEYWORDS } from '../syntax/parser.js';

function namesIn({ process: { vfs } }: Shell, directory: string): string[] {
  const path = directory || '.';
  return vfs.tryStat(path)?.type === 'directory' && vfs.permits(path, READ)
    ? vfs.readdir(path).map(({ name }) => name)
    : [];
}

const withHome = (shell: Shell, path: string): string =>
  path.replace(/^~([^/]*)(?=\/)/, (tilde, user: string) => tildeDirectory(shell, user) ?? tilde);

function paths(shell: Shell, prefix: string): string[] {
  const directory = prefix.slice(0, prefix.lastIndexOf('/') + 1);
  return namesIn(shell, withHome(shell, directory)).map((name) => directory + name);
}

function programs(shell: Shell): string[] {
  return (readScalar(shell, 'PATH') ?? '').split(':').flatMap((directory) =>
    namesIn(shell, directory)
      .filter((name) => isProgram(shell.process.vfs, childPath(directory || '.', name)))
      .map((name) => name.replace(/\.wasm$/, '')),
  );
}

const setVariables = (shell: Shell): string[] =>
  variableNames(shell).filter((name) => valueOf(shell, name) !== undefined);
const variablesWith =
  (flag: number) =>
  (shell: Shell): string[] =>
    setVariables(shell).filter((name) => (shell.variables.get(name)?.flags ?? 0) & flag);

const jobsWhere =
  (wanted: (job: Job) => boolean) =>
  ({ visibleJobs }: Shell): string[] =>
    visibleJobs.all.filter(wanted).map((job) => job.describe().split(' ')[0]);

/** What each action of `compgen -A` offers, before those that lack the prefix are dropped. */
export const COMPLETIONS: Readonly<Record<string, (shell: Shell, prefix: string) => readonly string[]>> = {
  alias: ({ aliases }) => aliases.entries().map(([name]) => name),
  arrayvar: variablesWith(ARRAY),
  binding: () => [...FUNCTIONS.keys()].sort(),
  builtin: ({ interpreter }) => [...interpreter.builtins.keys()],
  command: (shell) => [
    ...['alias', 'keyword', 'function', 'builtin'].flatMap((kind) => COMPLETIONS[kind](shell, '')),
    ...programs(shell),
  ],
  disabled: ({ disabledBuiltins }) => [...disabledBuiltins],
  directory: (shell, prefix) =>
    paths(shell, prefix).filter((path) => shell.process.vfs.tryStat(withHome(shell, path))?.type === 'directory'),
  enabled: ({ interpreter, disabledBuiltins }) =>
    [...interpreter.builtins.keys()].filter((name) => !disabledBuiltins.has(name)),
  export: variablesWith(EXPORTED),
  file: paths,
  function: ({ functions }) => functions.entries().map(([name]) => name),
  group: ({ process: { vfs } }) =>
    (vfs.exists('/etc/group') && vfs.readFileString('/etc/group').match(/^[^:\n]+/gm)) || [],
  helptopic: ({ interpreter }) => [...interpreter.builtins.keys()],
  hostname: () => ['localhost', HOSTNAME],
  job: jobsWhere(() => true),
  keyword: () => KEYWORDS,
  running: jobsWhere(({ stopped }) => !stopped),
  // A sandbox has no /etc/services.
  service: () => [],
  setopt: () => SET_OPTIONS,
  shopt: () => SHOPTS,
  signal: () => SIGNAL_NAMES.slice(1).map((name) => `SIG${name}`),
  stopped: jobsWhere(({ stopped }) => stopped),
  user: ({ process }) => readAccounts(process.vfs).map(({ name }) => name),
  variable: setVariables,
};
