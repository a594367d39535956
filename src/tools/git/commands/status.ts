// git status
import { compareBytewise } from '../../../text/bytes.js';
import type { Arguments } from '../arguments.js';
import { type Paint, PLAIN } from '../colors.js';
import type { Pair } from '../diff/pairs.js';
import { fatal, unsupported } from '../errors.js';
import { standingOf } from '../remote/tracking.js';
import { formatMode, NO_OBJECT, SUBMODULE, type Version } from '../store/formats.js';
import type { Stages } from '../store/index-file.js';
import type { Repository } from '../store/repository.js';
import type { Subcommand } from '../subcommand.js';
import { Pathspec } from '../worktree/pathspec.js';
import { formatLongStatus } from '../worktree/status-text.js';
import { conflictKind, readStatus, type Status } from '../worktree/status.js';

interface Row {
  path: string;
  staged?: Pair;
  unstaged?: Pair;
  stages?: Stages;
}

// Reading fewer files than this again costs less than it would to change the index on an overlay.
const WORTH_SAVING = 100;

function rowsOf({ staged, unstaged, conflicts }: Status): Row[] {
  const rows = new Map<string, Row>(conflicts.map(([path, stages]) => [path, { path, stages }]));
  for (const pair of staged) rows.set(pair.path, { path: pair.path, staged: pair });
  for (const pair of unstaged) rows.set(pair.path, { ...rows.get(pair.path), path: pair.path, unstaged: pair });
  return [...rows.values()].sort((a, b) => compareBytewise(a.path, b.path));
}

async function branchLine(repo: Repository, paint: Paint): Promise<string> {
  const { branch, head } = repo.refs;
  if (!branch) return `## ${paint('red', 'HEAD (no branch)')}`;
  const title = `## ${head ? '' : 'No commits yet on '}${paint('green', branch)}`;
  const standing = await standingOf(repo, branch);
  if (!standing) return title;
  const { upstream, isGone, ahead, behind } = standing;
  const counts = [
    isGone && 'gone',
    ahead && `ahead ${paint('green', `${ahead}`)}`,
    behind && `behind ${paint('red', `${behind}`)}`,
  ].filter(Boolean);
  return `${title}...${paint('red', upstream)}${counts.length > 0 ? ` [${counts.join(', ')}]` : ''}`;
}

export async function shortLines(
  repo: Repository,
  status: Status,
  args: Arguments,
  isPorcelain: boolean,
): Promise<string[]> {
  const paint = isPorcelain ? PLAIN : repo.git.painter('status');
  const name = (path: string): string => {
    if (args.has('null')) return path;
    const shown = repo.quote(
      isPorcelain || repo.config.boolean('status.relativePaths') === false ? path : repo.relative(path),
    );
    return shown.includes(' ') && shown[0] !== '"' ? `"${shown}"` : shown;
  };
  const line = ({ path, staged, unstaged, stages }: Row): string => {
    const code = stages
      ? paint('red', conflictKind(stages).code)
      : (staged ? paint('green', staged.status) : ' ') + (unstaged ? paint('red', unstaged.status) : ' ');
    const from = [staged, unstaged].find((pair) => pair?.status === 'R')?.oldPath;
    return `${code} ${!from ? name(path) : args.has('null') ? `${path}\0${from}` : `${name(from)} -> ${name(path)}`}`;
  };
  const showsBranch = args.flag('branch') ?? (!isPorcelain && repo.config.boolean('status.branch'));
  return [
    ...(showsBranch ? [await branchLine(repo, paint)] : []),
    ...rowsOf(status).map(line),
    ...status.untracked.map((path) => `${paint('red', '??')} ${name(path)}`),
    ...status.ignored.map((path) => `${paint('red', '!!')} ${name(path)}`),
  ];
}

async function secondVersionLines(
  repo: Repository,
  status: Status,
  args: Arguments,
  stashes: number,
): Promise<string[]> {
  const { branch, head } = repo.refs;
  const lines: string[] = [];
  if (args.has('branch')) {
    const standing = await standingOf(repo, branch);
    lines.push(`# branch.oid ${head ?? '(initial)'}`, `# branch.head ${branch ?? '(detached)'}`);
    if (standing) lines.push(`# branch.upstream ${standing.upstream}`);
    if (standing && !standing.isGone) lines.push(`# branch.ab +${standing.ahead} -${standing.behind}`);
  }
  if (stashes > 0) lines.push(`# stash ${stashes}`);
  const name = (path: string): string => (args.has('null') ? path : repo.quote(repo.relative(path)));
  const describe = (versions: (Version | undefined)[], working: Version | undefined): string => {
    const kind = [...versions, working].some((version) => version?.mode === SUBMODULE)
      ? `S${working && working.oid !== versions[1]?.oid ? 'C' : '.'}..`
      : 'N...';
    return [
      kind,
      ...[...versions, working].map((version) => formatMode(version?.mode)),
      ...versions.map((version) => version?.oid ?? NO_OBJECT),
    ].join(' ');
  };
  for (const { path, staged, unstaged, stages } of rowsOf(status)) {
    if (stages) continue;
    const indexed = staged ? staged.after : unstaged?.before;
    const fields = `${staged?.status ?? '.'}${unstaged?.status ?? '.'} ${describe([staged ? staged.before : indexed, indexed], unstaged ? unstaged.after : indexed)}`;
    const rename = [staged, unstaged].find((pair) => pair?.status === 'R');
    lines.push(
      rename
        ? `2 ${fields} R${rename.similarity} ${name(path)}${args.has('null') ? '\0' : '\t'}${name(rename.oldPath)}`
        : `1 ${fields} ${name(path)}`,
    );
  }
  for (const [path, stages] of status.conflicts) {
    lines.push(
      `u ${conflictKind(stages).code} ${describe([stages[0], stages[1], stages[2]], await repo.worktree.current(path))} ${name(path)}`,
    );
  }
  return [
    ...lines,
    ...status.untracked.map((path) => `? ${name(path)}`),
    ...status.ignored.map((path) => `! ${name(path)}`),
  ];
}

/** Records which files were found unchanged, if the repository can be written and no other git has touched it. */
async function saveRefreshedIndex({ git, worktree, commonDir }: Repository, readAt: number | undefined): Promise<void> {
  if (worktree.refreshed < WORTH_SAVING || git.env.GIT_OPTIONAL_LOCKS === '0') return;
  try {
    await git.lock(commonDir, 0);
    if (git.vfs.tryStat(worktree.indexFile)?.mtime === readAt) await worktree.saveIndex();
    git.journal.settle();
  } catch {
    git.ctx.signal.throwIfAborted();
  }
}

export const status: Subcommand = {
  usage: 'git status [<options>] [--] [<pathspec>...]',
  options: 's|short b|branch porcelain=? long z|null u|untracked-files=? ignored=? renames ahead-behind show-stash',
  async run(repo, args) {
    const { git, worktree, config } = repo;
    const untracked = args.has('untracked-files') ? (args.value('untracked-files') ?? 'all') : undefined;
    if (untracked && !/^(no|normal|all)$/.test(untracked)) throw fatal(`Invalid untracked files mode '${untracked}'`);
    const ignored = args.has('ignored') ? (args.value('ignored') ?? 'traditional') : 'no';
    if (!/^(no|traditional)$/.test(ignored)) throw unsupported(`--ignored=${ignored}`);
    if (args.flag('ahead-behind') === false) throw unsupported('--no-ahead-behind');
    const version = args.value('porcelain') ?? '1';
    if (!/^v?[12]$/.test(version)) throw fatal(`unsupported porcelain version '${version}'`);
    const form =
      args.which('short', 'long', 'porcelain') ??
      (args.has('null') ? 'porcelain' : config.boolean('status.short') ? 'short' : 'long');

    const readAt = git.vfs.tryStat(worktree.indexFile)?.mtime;
    const found = await readStatus(repo, {
      pathspec: new Pathspec(repo, args.operands),
      untracked,
      withIgnored: ignored !== 'no',
      findsRenames: args.flag('renames'),
    });
    const stashes =
      (args.flag('show-stash') ?? config.boolean('status.showStash')) ? repo.refs.log('refs/stash').length : 0;
    if (form === 'long') {
      git.write(await formatLongStatus(repo, found, { paint: git.painter('status') }));
      if (stashes > 0) git.print(`Your stash currently has ${stashes} ${stashes === 1 ? 'entry' : 'entries'}`);
    } else {
      const lines = await (version.endsWith('2')
        ? secondVersionLines(repo, found, args, stashes)
        : shortLines(repo, found, args, form === 'porcelain'));
      for (const line of lines) git.write(line + (args.has('null') ? '\0' : '\n'));
    }
    await saveRefreshedIndex(repo, readAt);
  },
};
