// From git's command line to a subcommand: the options before it, aliases and help.
import { editDistance } from '../../text/edit-distance.js';
import { Arguments, describeOptions } from './arguments.js';
import { SUBCOMMANDS } from './commands/index.js';
import { fatal, GitError } from './errors.js';
import type { Session } from './session.js';
import { addOverride, checkKey, Config, userConfigFiles } from './store/config.js';
import { locate, openRepository } from './store/discover.js';
import type { Family, Subcommand } from './subcommand.js';
import { unquotePath } from './quoting.js';

const USAGE =
  'git [-C <path>] [-c <name>=<value>] [--no-pager] [--git-dir=<path>] [--work-tree=<path>] <command> [<args>]';
const OPTIONS =
  'C= c= p|paginate P|no-pager git-dir= work-tree= literal-pathspecs no-optional-locks no-replace-objects v|version h|help';
/** The release of git whose behaviour this follows. */
const VERSION = '2.39.5';

const VARIABLES: Record<string, [name: string, value?: string]> = {
  'git-dir': ['GIT_DIR'],
  'work-tree': ['GIT_WORK_TREE'],
  'literal-pathspecs': ['GIT_LITERAL_PATHSPECS', '1'],
  'no-optional-locks': ['GIT_OPTIONAL_LOCKS', '0'],
  'no-replace-objects': ['GIT_NO_REPLACE_OBJECTS', '1'],
};

const LACKING =
  `am archive bisect bundle cherry difftool filter-branch format-patch fsck gc lfs maintenance mergetool name-rev notes prune
  range-diff read-tree repack replace rerere sparse-checkout submodule whatchanged worktree count-objects var
  check-ref-format checkout-index merge-file merge-tree show-branch`.split(/\s+/);

function applyOptions(git: Session, { given }: Arguments): void {
  for (const { name, value = '' } of given) {
    if (name === 'C' && git.vfs.tryStat(git.absolute(value))?.type !== 'directory')
      throw fatal(`cannot change to '${value}': No such file or directory`);
    if (name === 'C') git.cwd = git.vfs.realpath(git.absolute(value));
    if (name === 'paginate' || name === 'no-pager') git.wantsPager = name === 'paginate';
    if (name in VARIABLES) git.env[VARIABLES[name][0]] = VARIABLES[name][1] ?? value;
    if (name !== 'c') continue;
    const [key, setting = 'true'] = value.split(/=(.*)/s);
    checkKey(key, 128);
    addOverride(git.env, key, setting);
  }
  git.config = new Config(git);
}

function printHelp(git: Session, subcommand?: Subcommand): void {
  if (subcommand)
    return git.print(
      `usage: ${subcommand.usage}\n${describeOptions(subcommand.options)
        .map((option) => `\n    ${option}`)
        .join('')}`,
    );
  git.print(`usage: ${USAGE}\n`);
  for (const [name, [summary]] of SUBCOMMANDS) git.print(`   ${name.padEnd(14)}${summary}`);
  git.print("\n'git <command> -h' lists the options that a command takes.");
}

async function runSubcommand(git: Session, loaded: Subcommand | Family, typed: string[]): Promise<number> {
  const isNamed = '' in loaded && typed[0] !== '' && Object.hasOwn(loaded, typed[0]);
  const subcommand = '' in loaded ? loaded[isNamed ? typed[0] : ''] : loaded;
  const words = typed.slice(Number(isNamed));
  if (words[0] === '--help' || (words[0] === '-h' && words.length === 1)) {
    printHelp(git, subcommand);
    return words[0] === '-h' ? 129 : 0;
  }
  const args = new Arguments(
    subcommand.options,
    subcommand.rewrite?.(words) ?? words,
    subcommand.usage,
    subcommand.stopsAtOperand,
  );
  if ('start' in subcommand) return (await subcommand.start(git, args)) ?? 0;
  const { writes = false } = subcommand;
  return (
    (await subcommand.run(await openRepository(git, typeof writes === 'function' ? writes(args) : writes), args)) ?? 0
  );
}

function notACommand(name: string): GitError {
  if (LACKING.includes(name)) return new GitError(`git: '${name}' is not supported by this git. See 'git --help'.`, 1);
  const near = [...SUBCOMMANDS.keys()].filter((known) => editDistance(name, known) <= (name.length > 4 ? 2 : 1));
  const suggestion =
    near.length === 0 ? '' : `\n\nThe most similar command${near.length > 1 ? 's are' : ' is'}\n\t${near.join('\n\t')}`;
  return new GitError(`git: '${name}' is not a git command. See 'git --help'.${suggestion}`, 1);
}

function splitAlias(text: string): string[] {
  const words = text.match(/(?:[^\s"'\\]|\\.|"(?:[^"\\]|\\.)*"|'[^']*')+/g) ?? [];
  return words.map((word) =>
    word.replace(/\\.|"(?:[^"\\]|\\.)*"|'[^']*'/g, (part) =>
      part[0] === '"' ? unquotePath(part) : part[0] === "'" ? part.slice(1, -1) : part[1],
    ),
  );
}

/** `aliases` are those that led here. */
export async function dispatch(git: Session, line: string[], aliases: string[] = []): Promise<number> {
  const args = new Arguments(OPTIONS, line, USAGE, true);
  applyOptions(git, args);
  for (const file of userConfigFiles(git)) await git.vfs.whenLoaded(file);
  const [name, ...words] = args.has('version')
    ? ['version']
    : args.has('help')
      ? ['help', ...args.operands]
      : args.operands;
  if (name === 'help' && words[0] && !words[0].startsWith('-')) return dispatch(git, [words[0], '--help']);
  if (name === 'version') git.print(`git version ${VERSION}`);
  if (name === 'help' || name === undefined) printHelp(git);
  if (name === 'version' || name === 'help' || name === undefined) return Number(!name);
  if (git.wantsPager) git.page(name);
  const load = SUBCOMMANDS.get(name)?.[1];
  if (load) return runSubcommand(git, await load(), words);

  const location = await locate(git);
  const alias = new Config(git, location?.commonDir).get(`alias.${name}`);
  if (alias === undefined) throw notACommand(name);
  if (aliases.includes(name)) throw fatal(`alias loop detected: expansion of '${aliases[0]}' does not terminate`);
  if (!alias.startsWith('!')) return dispatch(git, [...splitAlias(alias), ...words], [...aliases, name]);
  const cwd = location?.root ?? git.cwd;
  const env = { GIT_PREFIX: `${git.cwd}/`.slice(cwd.length + 1) };
  return git.run(['sh', '-c', alias.slice(1) + (words.length > 0 ? ' "$@"' : ''), name, ...words], { cwd, env });
}
