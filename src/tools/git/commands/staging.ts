// git add, rm, mv and clean
import { compareBytewise } from '../../../text/bytes.js';
import { basename, dirname } from '../../../text/path.js';
import type { Arguments } from '../arguments.js';
import { failure, fatal, GitError, unsupported } from '../errors.js';
import { EMPTY_BLOB, EXECUTABLE, FILE, isRegular, sameVersion, SUBMODULE } from '../store/formats.js';
import { isSafePath } from '../store/index-file.js';
import type { Repository } from '../store/repository.js';
import type { Subcommand } from '../subcommand.js';
import { Ignores } from '../worktree/ignore.js';
import { isNestedRepository } from '../worktree/nested.js';
import { Pathspec, repositoryPath } from '../worktree/pathspec.js';
import { findOthers } from '../worktree/untracked.js';
import { chooseHunks } from './choose-hunks.js';

/** The ignored files and directories that were named outright. It fails for a name that matches nothing. */
function namedButIgnored(repo: Repository, pathspec: Pathspec, known: string[], args: Arguments): string[] {
  const ignores = new Ignores(repo, !args.has('force'));
  const ignored = pathspec.unmatched(known).flatMap(({ path, typed }) => {
    const [stat, blocker] = [repo.worktree.stat(path), repo.worktree.blockedAt(path)];
    if (blocker && repo.worktree.stat(blocker)?.type === 'symlink')
      throw fatal(`pathspec '${typed}' is beyond a symbolic link`);
    if (!stat) throw fatal(`pathspec '${typed}' did not match any files`);
    return (path && !args.has('update') && ignores.ignoredPart(path, stat.type === 'directory')) || [];
  });
  return [...new Set(ignored)].sort(compareBytewise);
}

export const add: Subcommand = {
  usage: 'git add [<options>] [--] <pathspec>...',
  options: 'A|all u|update f|force n|dry-run v|verbose N|intent-to-add ignore-removal chmod= renormalize p|patch',
  writes: true,
  async run(repo, args) {
    if (args.has('patch')) return chooseHunks(repo, args, 'Stage');
    const { git, worktree } = repo;
    if (args.operands.length === 0 && !args.has('all', 'update')) {
      git.tell('Nothing specified, nothing added.');
      return git.advise(
        'addEmptyPathspec',
        'Maybe you wanted to say \'git add .\'?\nTurn this message off by running\n"git config advice.addEmptyPathspec false"',
      );
    }
    const chmod = args.value('chmod');
    if (chmod && !/^[-+]x$/.test(chmod)) throw fatal(`--chmod param '${chmod}' must be either -x or +x`);
    const [index, pathspec] = [await worktree.index(), new Pathspec(repo, args.operands)];
    const tracked = index.paths.filter((path) => pathspec.matches(path));
    const found = args.has('update', 'renormalize')
      ? []
      : (await findOthers(repo, pathspec, { ignores: new Ignores(repo, !args.has('force')) })).untracked;
    const paths = [...tracked, ...found.map((path) => path.replace(/\/$/, ''))];
    const ignored = namedButIgnored(repo, pathspec, paths, args);
    const stores = !args.has('dry-run', 'intent-to-add');
    for (const path of paths) {
      const old = index.entries.get(path);
      if (old && args.has('renormalize')) index.set(path, { mode: old.mode, oid: EMPTY_BLOB });
      const version = await worktree.visible(path, stores);
      if (!version && found.includes(`${path}/`)) throw new Error(`'${path}/' does not have a commit checked out`);
      if (!version && old && args.has('renormalize')) index.set(path, old);
      if (
        version
          ? version === old || (old && args.has('intent-to-add'))
          : args.has('ignore-removal', 'renormalize') || args.flag('all') === false
      )
        continue;
      if (args.has('verbose', 'dry-run')) git.print(`${version ? 'add' : 'remove'} '${path}'`);
      if (version?.mode === SUBMODULE && !old) git.tell(`warning: adding embedded git repository: ${path}`);
      if (!version) index.delete(path);
      else
        index.set(
          path,
          args.has('intent-to-add')
            ? { mode: version.mode, oid: await repo.objects.write('blob', new Uint8Array(0)), intentToAdd: true }
            : version,
        );
    }
    for (const path of chmod ? paths : []) {
      const entry = index.entries.get(path);
      if (entry && isRegular(entry.mode)) entry.mode = chmod === '+x' ? EXECUTABLE : FILE;
    }
    if (!args.has('dry-run')) await worktree.saveIndex();
    if (ignored.length === 0) return 0;
    git.tell(`The following paths are ignored by one of your .gitignore files:\n${ignored.join('\n')}`);
    git.advise(
      'addIgnoredFile',
      'Use -f if you really want to add them.\nTurn this message off by running\n"git config advice.addIgnoredFile false"',
    );
    return 1;
  },
};

async function checkRemovable(repo: Repository, paths: string[], keepsFiles: boolean): Promise<void> {
  const { worktree, objects, refs } = repo;
  const [index, head] = [await worktree.index(), await objects.filesOf(refs.head)];
  const [both, staged, local]: string[][] = [[], [], []];
  for (const path of paths) {
    const [entry, current] = [index.entries.get(path), await worktree.current(path)];
    if (!entry || !current) continue;
    const [isChanged, isStaged] = [!sameVersion(current, entry), !sameVersion(entry, head.get(path))];
    if (isChanged && isStaged) {
      if (!keepsFiles || !entry.intentToAdd) both.push(path);
    } else if (!keepsFiles && (isChanged || isStaged)) (isStaged ? staged : local).push(path);
  }
  const keep = 'use --cached to keep the file, or -f to force removal';
  const complaints = (
    [
      [both, 'staged content different from both the\nfile and the HEAD', 'use -f to force removal'],
      [staged, 'changes staged in the index', keep],
      [local, 'local modifications', keep],
    ] as const
  ).flatMap(([list, what, advice]) =>
    list.length === 0
      ? []
      : `error: the following ${list.length === 1 ? 'file has' : 'files have'} ${what}:\n    ${list.join('\n    ')}\n(${advice})`,
  );
  if (complaints.length > 0) throw new GitError(complaints.join('\n'), 1);
}

export const rm: Subcommand = {
  usage: 'git rm [-f] [-n] [-r] [--cached] [--ignore-unmatch] [-q] [--] <pathspec>...',
  options: 'f|force n|dry-run r cached ignore-unmatch q|quiet',
  writes: true,
  async run(repo, args) {
    const { git, worktree } = repo;
    if (args.operands.length === 0) throw fatal('No pathspec was given. Which files should I remove?');
    const [index, pathspec] = [await worktree.index(), new Pathspec(repo, args.operands)];
    const paths = pathspec.filter(index.paths);
    const [missing] = pathspec.unmatched(paths);
    if (missing && !args.has('ignore-unmatch')) throw fatal(`pathspec '${missing.typed}' did not match any files`);
    const directory = pathspec.included.find(
      ({ path }) => !index.has(path) && paths.some((each) => !path || each.startsWith(`${path}/`)),
    );
    if (directory && !args.has('r')) throw fatal(`not removing '${directory.typed}' recursively without -r`);
    if (!args.has('cached') && paths.some((path) => index.entries.get(path)?.mode === SUBMODULE))
      throw unsupported('removing a submodule without --cached');
    if (!args.has('force')) await checkRemovable(repo, paths, args.has('cached'));
    for (const path of paths) {
      if (!args.has('quiet')) git.print(`rm '${path}'`);
      index.delete(path);
      if (!args.has('cached', 'dry-run')) await worktree.remove(path);
    }
    if (!args.has('dry-run')) await worktree.saveIndex();
  },
};

async function whyNotMove(
  { worktree }: Repository,
  from: string,
  to: string,
  overwrites: boolean,
): Promise<string | undefined> {
  const index = await worktree.index();
  const [source, target] = [worktree.stat(from), worktree.stat(to)];
  const moved = index.paths.filter((path) => path === from || path.startsWith(`${from}/`));
  if (!source) return 'bad source';
  if (to === from || to.startsWith(`${from}/`) || !from) return 'can not move directory into itself';
  if (source.type === 'directory' && target) return 'cannot move directory over file';
  if (
    moved.length > 0 &&
    index.has(from) === (source.type === 'directory') &&
    index.entries.get(from)?.mode !== SUBMODULE
  )
    return 'not under version control';
  if (moved.length === 0)
    return source.type === 'directory' ? 'source directory is empty' : 'not under version control';
  if (moved.some((path) => index.conflicts.has(path))) return 'conflicted';
  if (moved.some((path) => index.entries.get(path)?.mode === SUBMODULE)) throw unsupported('moving a submodule');
  if (target && (!overwrites || target.type === 'directory'))
    return overwrites ? 'Cannot overwrite' : 'destination exists';
  return isSafePath(to) && !worktree.blockedAt(to) ? undefined : 'invalid destination';
}

export const mv: Subcommand = {
  usage: 'git mv [<options>] <source>... <destination>',
  options: 'f|force k n|dry-run v|verbose',
  writes: true,
  async run(repo, args) {
    const { git, worktree } = repo;
    const sources = args.expect(2, Infinity).map((word) => repositoryPath(repo, word));
    const [destination, index] = [sources.pop()!, await worktree.index()];
    const isInto = worktree.stat(destination)?.type === 'directory';
    if (!isInto && sources.length > 1) throw fatal(`destination '${destination}' is not a directory`);
    const moves = new Map<string, string>();
    for (const from of sources) {
      const to = isInto ? `${destination}/${basename(from)}`.replace(/^\//, '') : destination;
      const slash = !isInto && args.operands[1].endsWith('/') && worktree.stat(from)?.type !== 'directory' ? '/' : '';
      if (args.has('dry-run')) git.print(`Checking rename of '${from}' to '${to}'`);
      const reason =
        (await whyNotMove(repo, from, to, args.has('force'))) ??
        (moves.has(to) ? 'multiple sources for the same target' : slash && 'destination directory does not exist');
      if (reason && !args.has('k')) throw fatal(`${reason}, source=${from}, destination=${to}${slash}`);
      if (!reason) moves.set(to, from);
    }
    for (const [to, from] of moves) {
      if (args.has('verbose', 'dry-run')) git.print(`Renaming ${from} to ${to}`);
      if (args.has('dry-run')) continue;
      if (!git.vfs.exists(dirname(worktree.absolute(to))))
        throw fatal(`renaming '${from}' failed: No such file or directory`);
      await worktree.destroy(to);
      git.journal.rename(worktree.absolute(from), worktree.absolute(to));
      for (const [path, entry] of [...index.entries]) {
        if (path !== from && !path.startsWith(`${from}/`)) continue;
        index.delete(path);
        index.set(to + path.slice(from.length), { ...entry, stat: undefined });
      }
    }
    if (!args.has('dry-run')) await worktree.saveIndex();
  },
};

function holdsRepository(repo: Repository, directory: string): boolean {
  const entries = repo.git.vfs.readdir(directory).filter(({ type }) => type === 'directory');
  return (
    isNestedRepository(repo.git, directory) || entries.some(({ name }) => holdsRepository(repo, `${directory}/${name}`))
  );
}

export const clean: Subcommand = {
  usage: 'git clean [-d] [-f] [-n] [-q] [-e <pattern>] [-x | -X] [--] [<pathspec>...]',
  options: 'd f|force n|dry-run q|quiet e|exclude= x X',
  writes: true,
  async run(repo, args) {
    const { git, worktree, config } = repo;
    if (args.has('x') && args.has('X')) throw failure("options '-x' and '-X' cannot be used together", 128);
    if (!args.has('force', 'dry-run') && config.boolean('clean.requireForce') !== false) {
      throw fatal('clean.requireForce defaults to true and neither -i, -n, nor -f given; refusing to clean');
    }
    const takesDirectories = args.has('d') || args.operands.length > 0;
    const ignores = new Ignores(repo, !args.has('x'), args.values('exclude'));
    const search = {
      ignores,
      collapses: true,
      withEmpty: true,
      onlyWhole: takesDirectories,
      withIgnored: args.has('X'),
    };
    const removeAll = async (path: string): Promise<void> => {
      const name = path.replace(/\/$/, '');
      const isDirectory = worktree.stat(name)?.type === 'directory';
      if (isDirectory && !takesDirectories) return;
      if (isDirectory && args.count('force') < 2 && isNestedRepository(git, worktree.absolute(name))) return;
      if (
        isDirectory &&
        (path === repo.prefix || (args.count('force') < 2 && holdsRepository(repo, worktree.absolute(name))))
      ) {
        for (const entry of git.vfs.readdir(worktree.absolute(name)))
          await removeAll(path + entry.name + (entry.type === 'directory' ? '/' : ''));
        return;
      }
      if (!args.has('quiet'))
        git.print(`${args.has('dry-run') ? 'Would remove' : 'Removing'} ${repo.quote(repo.relative(path))}`);
      if (!args.has('dry-run')) await worktree.destroy(name);
    };
    const { untracked, ignored } = await findOthers(repo, Pathspec.fromHere(repo, args.operands), search);
    for (const path of args.has('X') ? ignored : untracked) await removeAll(path);
  },
};
