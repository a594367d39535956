import { andThen } from '../../kernel/maybe-async.js';
import { isProgram } from '../../kernel/programs.js';
import { SIGNAL_NAMES } from '../../kernel/signals.js';
import { readAccounts } from '../../kernel/system/accounts.js';
import { READ } from '../../kernel/vfs/types.js';
import { childPath } from '../../text/path.js';
import { globFor } from '../expand/operations.js';
import { FieldSink } from '../expand/sinks.js';
import { compileEmit } from '../expand/text.js';
import { variableNames } from '../startup.js';
import { SET_OPTIONS, SHOPTS } from '../state/options.js';
import { readScalar, valueOf } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import { ARRAY, EXPORTED } from '../state/variables.js';
import { KEYWORDS, parseWordText } from '../syntax/parser.js';
import { type Builtin, parseFlags, printLines, usageError } from './builtin.js';
import { builtins } from './index.js';

function namesIn({ process: { vfs } }: Shell, directory: string): string[] {
  const path = directory || '.';
  return vfs.tryStat(path)?.type === 'directory' && vfs.permits(path, READ)
    ? vfs.readdir(path).map(({ name }) => name)
    : [];
}

function paths(shell: Shell, prefix: string): string[] {
  const directory = prefix.slice(0, prefix.lastIndexOf('/') + 1);
  return namesIn(shell, directory).map((name) => directory + name);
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

/** What each action of `compgen -A` offers, before those that lack the prefix are dropped. */
export const COMPLETIONS: Readonly<Record<string, (shell: Shell, prefix: string) => readonly string[]>> = {
  alias: ({ aliases }) => aliases.entries().map(([name]) => name),
  arrayvar: variablesWith(ARRAY),
  builtin: () => [...builtins().keys()],
  command: (shell) => [
    ...['alias', 'keyword', 'function', 'builtin'].flatMap((kind) => COMPLETIONS[kind](shell, '')),
    ...programs(shell),
  ],
  directory: (shell, prefix) =>
    paths(shell, prefix).filter((path) => shell.process.vfs.tryStat(path)?.type === 'directory'),
  export: variablesWith(EXPORTED),
  file: paths,
  function: ({ functions }) => functions.entries().map(([name]) => name),
  keyword: () => KEYWORDS,
  setopt: () => SET_OPTIONS,
  shopt: () => SHOPTS,
  signal: () => SIGNAL_NAMES.slice(1).map((name) => `SIG${name}`),
  user: ({ process }) => readAccounts(process.vfs).map(({ name }) => name),
  variable: setVariables,
};

export const compgen: Builtin = (shell, args) => {
  const { flags, operands } = parseFlags(args, 'abcdefkuvA:W:P:S:X:');
  const [prefix = ''] = operands;
  const byLetter = ['alias', 'builtin', 'command', 'directory', 'export', 'file', 'keyword', 'user', 'variable'];
  const actions = [
    ...byLetter.filter((name) => flags.has(name[0])),
    ...(flags.has('A') ? [flags.get('A') as string] : []),
  ];
  const candidates = actions.flatMap((action) => {
    if (!Object.hasOwn(COMPLETIONS, action)) throw usageError(`${action}: invalid action name`);
    return COMPLETIONS[action](shell, prefix);
  });
  const sink = new FieldSink(shell, candidates);
  return andThen(compileEmit(parseWordText(flags.get('W') ?? ''), 'operand')(shell, sink), () => {
    sink.endField();
    const filter = flags.get('X');
    const keeps = (word: string): boolean =>
      !filter || globFor(shell, filter.replace(/^!/, '')).test(word) === (filter[0] === '!');
    const matches = candidates.filter((word) => word.startsWith(prefix) && keeps(word));
    return printLines(
      shell,
      matches.map((word) => `${flags.get('P') ?? ''}${word}${flags.get('S') ?? ''}`),
      Number(matches.length === 0),
    );
  });
};
