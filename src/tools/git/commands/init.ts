// git init
import { hasCode } from '../../../kernel/errors.js';
import { fatal } from '../errors.js';
import type { Session } from '../session.js';
import { Config } from '../store/config.js';
import { locateAt } from '../store/discover.js';
import { HEADS, isValidRefName } from '../store/refs.js';
import type { Location } from '../store/repository.js';
import type { Subcommand } from '../subcommand.js';

/** Whether the filesystem keeps an execute bit, which a browser's folder does not. */
function keepsModes({ vfs }: Session, file: string): boolean {
  const { mode } = vfs.stat(file);
  try {
    vfs.chmod(file, mode | 0o100);
    const isKept = vfs.stat(file).mode !== mode;
    vfs.chmod(file, mode);
    return isKept;
  } catch (error) {
    if (hasCode(error, 'ENOTSUP') || hasCode(error, 'EPERM')) return false;
    throw error;
  }
}

export function createRepository(
  git: Session,
  gitDir: string,
  root: string | undefined,
  branch = git.config.get('init.defaultBranch') ?? 'master',
): Location {
  const { journal } = git;
  if (!isValidRefName(HEADS + branch)) throw fatal(`invalid initial branch name: '${branch}'`);
  for (const folder of ['hooks', 'objects/info', 'objects/pack', 'refs/heads', 'refs/tags'])
    journal.makeDirectory(`${gitDir}/${folder}`);
  journal.replace(`${gitDir}/HEAD`, `ref: ${HEADS}${branch}\n`);
  journal.replace(
    `${gitDir}/info/exclude`,
    '# Patterns of files to ignore in this copy alone, written as in .gitignore.\n',
  );
  const config = new Config(git, gitDir);
  const settings = {
    repositoryformatversion: 0,
    filemode: keepsModes(git, `${gitDir}/HEAD`),
    bare: !root,
    ...(root && { logallrefupdates: true }),
  };
  for (const [name, value] of Object.entries(settings)) config.set(`core.${name}`, String(value));
  if (root && gitDir !== `${root}/.git`.replace('//', '/') && git.env.GIT_WORK_TREE) config.set('core.worktree', root);
  return { gitDir, commonDir: gitDir, root };
}

export const init: Subcommand = {
  usage: 'git init [-q] [--bare] [-b <branch-name>] [<directory>]',
  options: 'q|quiet bare b|initial-branch=',
  async start(git, args) {
    const [name = '.'] = args.expect(0, 1);
    const { GIT_DIR, GIT_WORK_TREE } = git.env;
    git.journal.makeDirectory(git.absolute(name));
    git.cwd = git.vfs.realpath(git.absolute(name));
    const isBare = args.has('bare') || (!!GIT_DIR && !GIT_WORK_TREE && !/(^|\/)\.git$/.test(GIT_DIR));
    const gitDir = git.absolute(GIT_DIR ?? (isBare ? '.' : '.git'));
    const existing = git.vfs.exists(gitDir)
      ? await locateAt(git, git.vfs.stat(gitDir).type === 'file' ? git.cwd : gitDir)
      : undefined;
    const branch = args.value('initial-branch');
    if (!existing) createRepository(git, gitDir, isBare ? undefined : git.absolute(GIT_WORK_TREE ?? '.'), branch);
    else if (branch) git.tell(`warning: re-init: ignored --initial-branch=${branch}`);
    if (!args.has('quiet'))
      git.print(
        `${existing ? 'Reinitialized existing' : 'Initialized empty'} Git repository in ${existing?.gitDir ?? gitDir}/`,
      );
  },
};
