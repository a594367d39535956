// The long form of `git status`, which commit and stash show too.
import { type Paint, PLAIN } from '../colors.js';
import type { Pair } from '../diff/pairs.js';
import { plural } from '../quoting.js';
import { describeStanding, standingOf } from '../remote/tracking.js';
import { SUBMODULE } from '../store/formats.js';
import { plainName } from '../store/refs.js';
import type { Repository } from '../store/repository.js';
import { conflictKind, detachment, type Status } from './status.js';

export interface Telling {
  paint?: Paint;
  /** Who asks: a commit that has nothing to record, or the comment in a commit's editor. */
  occasion?: 'commit' | 'template';
}

const LABELS = { A: 'new file', D: 'deleted', M: 'modified', T: 'typechange', R: 'renamed', U: 'unmerged' };

async function rebaseProgress({ objects, git, gitDir }: Repository, hint: (text: string) => string): Promise<string> {
  const read = (name: string): string[] =>
    git.readOptional(`${gitDir}/rebase-merge/${name}`)?.match(/^[^#\s].*/gm) ?? [];
  const [done, todo] = [read('done'), read('git-rebase-todo')];
  const list = async (lines: string[]): Promise<string> => {
    const short = async (line: string): Promise<string> =>
      line.replace(/(?<=^\w+ )[\da-f]{40}/, await objects.short(line.split(' ')[1] ?? '').catch(() => ''));
    return (await Promise.all(lines.map(short))).map((line) => `   ${line}\n`).join('');
  };
  const commands = (count: number): string => (count === 1 ? 'command' : 'commands');
  const past = `Last ${commands(done.length)} done (${plural(done.length, 'command')} done):\n${await list(done.slice(-2))}${done.length > 2 ? hint('see more in file .git/rebase-merge/done') : ''}`;
  const future = `Next ${commands(todo.length)} to do (${plural(todo.length, 'remaining command')}):\n${await list(todo.slice(0, 2))}${hint('use "git rebase --edit-todo" to view and edit')}`;
  return (done.length > 0 ? past : 'No commands done.\n') + (todo.length > 0 ? future : 'No commands remaining.\n');
}

async function operationText(repo: Repository, hasConflicts: boolean, hint: (text: string) => string): Promise<string> {
  if (repo.hasState('MERGE_HEAD')) {
    if (hasConflicts)
      return `You have unmerged paths.\n${hint('fix conflicts and run "git commit"')}${hint('use "git merge --abort" to abort the merge')}\n`;
    return `All conflicts fixed but you are still merging.\n${hint('use "git commit" to conclude merge')}\n`;
  }
  const onto = repo.readState('rebase-merge/onto')?.trim();
  if (onto) {
    const what = `branch '${plainName(repo.readState('rebase-merge/head-name')?.trim() ?? '')}' on '${await repo.objects.short(onto)}'.\n`;
    const hints = hasConflicts
      ? [
          'fix conflicts and then run "git rebase --continue"',
          'use "git rebase --skip" to skip this patch',
          'use "git rebase --abort" to check out the original branch',
        ]
      : repo.hasState('MERGE_MSG')
        ? ['all conflicts fixed: run "git rebase --continue"']
        : [
            'use "git commit --amend" to amend the current commit',
            'use "git rebase --continue" once you are satisfied with your changes',
          ];
    return `${await rebaseProgress(repo, hint)}You are currently ${hints.length === 2 ? 'editing a commit while ' : ''}rebasing ${what}${hints.map(hint).join('')}\n`;
  }
  for (const [name, file, title, line] of [
    ['cherry-pick', 'CHERRY_PICK_HEAD', 'Cherry-pick', 'pick'],
    ['revert', 'REVERT_HEAD', 'Revert', 'revert'],
  ]) {
    const oid = repo.readState(file)?.trim();
    if (!oid && !repo.readState('sequencer/todo')?.startsWith(line)) continue;
    const next = `${hasConflicts ? 'fix conflicts and ' : oid ? 'all conflicts fixed: ' : ''}run "git ${name} --continue"${hasConflicts || oid ? '' : ' to continue'}`;
    const hints = [
      next,
      `use "git ${name} --skip" to skip this patch`,
      `use "git ${name} --abort" to cancel the ${name} operation`,
    ];
    return `${oid && !repo.hasState('sequencer') ? `You are currently ${name}ing commit ${await repo.objects.short(oid)}.` : `${title} currently in progress.`}\n${hints.map(hint).join('')}\n`;
  }
  return repo.hasState('rebase-apply')
    ? 'You are in the middle of an am session or a rebase that real git began.\n\n'
    : '';
}

async function headText(repo: Repository, paint: Paint): Promise<string> {
  const { branch, head } = repo.refs;
  const onto = repo.readState('rebase-merge/onto')?.trim();
  if (onto && !branch)
    return `${paint('red', 'interactive rebase in progress; onto ')}${await repo.objects.short(onto)}\n`;
  if (!branch) {
    const [, how, where] = /(\w+) (.*)/.exec((await detachment(repo)) ?? '') ?? [];
    return how
      ? `${paint('red', `HEAD detached ${how} `)}${where}\n`
      : `${paint('red', 'Not currently on any branch.')}\n`;
  }
  const standing = head && (await standingOf(repo, branch));
  return `On branch ${branch}\n${standing ? `${describeStanding(repo, standing)}\n\n` : ''}`;
}

function verdict(
  { staged, unstaged, conflicts, untracked, hidesUntracked }: Status,
  isFirst: boolean,
  hint: (text: string) => string,
): string {
  if (staged.length > 0)
    return hidesUntracked ? `Untracked files not listed${hint('use -u option to show untracked files')}\n` : '';
  if (unstaged.length + conflicts.length > 0)
    return `no changes added to commit${hint('use "git add" and/or "git commit -a"')}\n`;
  if (untracked.length > 0)
    return `nothing added to commit but untracked files present${hint('use "git add" to track')}\n`;
  if (isFirst) return `nothing to commit${hint('create/copy files and use "git add" to track')}\n`;
  return hidesUntracked
    ? `nothing to commit${hint('use -u to show untracked files')}\n`
    : 'nothing to commit, working tree clean\n';
}

export async function formatLongStatus(
  repo: Repository,
  status: Status,
  { paint = PLAIN, occasion }: Telling = {},
): Promise<string> {
  const { staged, unstaged, conflicts, untracked, ignored } = status;
  const givesHints = occasion !== 'template' && repo.config.boolean('advice.statusHints') !== false;
  const hint = (text: string): string => (givesHints && text ? `  (${text})\n` : '');
  const name = (path: string): string =>
    repo.quote(repo.config.boolean('status.relativePaths') === false ? path : repo.relative(path));
  const change = ({ status: kind, path, oldPath, before, after }: Pair): string =>
    `${LABELS[kind]}:`.padEnd(12) +
    (kind === 'R' ? `${name(oldPath)} -> ` : '') +
    name(path) +
    (before && after?.load && after.mode === SUBMODULE ? ' (new commits)' : '');
  const section = (title: string, hints: string[], color: string, lines: string[]): string =>
    lines.length === 0
      ? ''
      : `${title}:\n${hints.map(hint).join('')}${lines.map((line) => `\t${paint(color, line)}\n`).join('')}\n`;

  const isFirst = !repo.refs.head;
  const isMerging = repo.hasState('MERGE_HEAD') || repo.hasState('CHERRY_PICK_HEAD');
  const unstage = isMerging ? '' : `use "git ${isFirst ? 'rm --cached' : 'restore --staged'} <file>..." to unstage`;
  const codes = conflicts.map(([, stages]) => conflictKind(stages).code);
  const resolution = codes.every((code) => code === 'DD')
    ? 'rm <file>..."'
    : codes.some((code) => code.includes('D'))
      ? 'add/rm <file>..." as appropriate'
      : 'add <file>..."';
  const update = `use "git add${unstaged.some((pair) => pair.status === 'D') ? '/rm' : ''} <file>..." to update what will be committed`;
  return [
    await headText(repo, paint),
    await operationText(repo, conflicts.length > 0, hint),
    isFirst ? `\n${occasion ? 'Initial commit' : 'No commits yet'}\n\n` : '',
    section('Changes to be committed', [unstage], 'green', staged.map(change)),
    section(
      'Unmerged paths',
      [unstage, `use "git ${resolution} to mark resolution`],
      'red',
      conflicts.map(([path, stages]) => `${conflictKind(stages).words}:`.padEnd(17) + name(path)),
    ),
    section(
      'Changes not staged for commit',
      [update, 'use "git restore <file>..." to discard changes in working directory'],
      'red',
      unstaged.map(change),
    ),
    section(
      'Untracked files',
      ['use "git add <file>..." to include in what will be committed'],
      'red',
      untracked.map(name),
    ),
    section(
      'Ignored files',
      ['use "git add -f <file>..." to include in what will be committed'],
      'red',
      ignored.map(name),
    ),
    occasion === 'template' || (repo.hasState('MERGE_HEAD') && conflicts.length === 0)
      ? ''
      : verdict(status, isFirst, (text) => (givesHints ? ` (${text})` : '')),
  ].join('');
}
