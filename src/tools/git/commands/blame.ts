// git blame
import { decode } from '../../../text/bytes.js';
import { compileRegex } from '../../../text/regex/index.js';
import { displayWidth } from '../../../text/width.js';
import type { Arguments } from '../arguments.js';
import { splitLines } from '../diff/lines.js';
import { whitespaceRule } from '../diff/settings.js';
import { fatal, unsupported } from '../errors.js';
import { ancestors } from '../history/ancestry.js';
import { type Attribution, type Origin, traceLines } from '../history/authorship.js';
import { formatMoment, localMoment } from '../history/dates.js';
import { readMailmap } from '../history/identity.js';
import { parseRange } from '../history/ranges.js';
import { requireCommit } from '../history/revisions.js';
import { firstLine, hashObject, NO_OBJECT, typeOfMode } from '../store/formats.js';
import type { Repository } from '../store/repository.js';
import type { Subcommand } from '../subcommand.js';
import { repositoryPath } from '../worktree/pathspec.js';

type Row = Attribution & { final: number; text: string };

/** The numbers, from 0, of the lines that `-L` picks. */
function linesIn(range: string, lines: string[], path: string): number[] {
  const [whole, first = '', last = ''] = /^(\d+|\/(?:[^\\/]|\\.)*\/)?(?:,([-+]?\d+|\/.*\/)?)?$/.exec(range) ?? [];
  if (whole === undefined) throw unsupported(`the range '-L ${range}'`);
  const locate = (word: string, from: number): number => {
    if (!word.startsWith('/')) return Number(word);
    const regex = compileRegex(word.slice(1, -1), { syntax: 'basic' });
    const at = lines.findIndex((line, nth) => nth >= from && regex.test(line.replace(/\n$/, '')));
    if (at < 0) throw fatal(`-L parameter '${word.slice(1, -1)}' starting at line ${from + 1}: No match`);
    return at + 1;
  };
  const start = first ? locate(first, 0) : 1;
  if (start < 1) throw fatal(`-L invalid line number: ${start}`);
  if (start > lines.length) throw fatal(`file ${path} has only ${lines.length} line${lines.length === 1 ? '' : 's'}`);
  const end = !last
    ? lines.length
    : /^[-+]/.test(last)
      ? start + Number(last) - Math.sign(Number(last))
      : locate(last, start);
  return [...lines.keys()].slice(Math.max(0, Math.min(start, end) - 1), Math.max(start, end));
}

/** The working tree's version, as a commit that has yet to be made. */
async function uncommitted(repo: Repository, path: string): Promise<[Origin, Uint8Array]> {
  const { objects, worktree, git } = repo;
  const head = await requireCommit(repo, 'HEAD', 'no such ref: HEAD');
  const index = await worktree.index();
  if (!index.has(path) && !(await objects.entryAt(head.tree, path))) throw fatal(`no such path '${path}' in HEAD`);
  if (!worktree.stat(path) || worktree.stat(path)?.type === 'directory')
    throw fatal(`Cannot lstat '${path}': No such file or directory`);
  const content = await worktree.read(path);
  const nobody = { name: 'Not Committed Yet', email: 'not.committed.yet', ...localMoment(git) };
  const parents = [head.oid, ...(repo.readState('MERGE_HEAD')?.match(/\w+/g) ?? [])];
  const commit = {
    oid: NO_OBJECT,
    tree: head.tree,
    parents,
    author: nobody,
    committer: nobody,
    message: `Version of ${path} from ${path}`,
  };
  return [{ commit, path, blob: await hashObject('blob', content) }, content];
}

function printForPrograms(repo: Repository, rows: Row[], repeats: boolean): void {
  const [mailmap, described] = [readMailmap(repo), new Set<string>()];
  const continues = (at: number): boolean =>
    at > 0 &&
    rows[at]?.origin === rows[at - 1].origin &&
    rows[at].line === rows[at - 1].line + 1 &&
    rows[at].final === rows[at - 1].final + 1;
  for (const [at, { origin, line, final, text }] of rows.entries()) {
    const { commit, path, previous, isBoundary } = origin;
    let size = 1;
    while (!continues(at) && continues(at + size)) size++;
    repo.git.print(`${commit.oid} ${line + 1} ${final + 1}${continues(at) ? '' : ` ${size}`}`);
    if (repeats || !described.has(commit.oid)) {
      for (const role of ['author', 'committer'] as const) {
        const { name, email, time, zone } = mailmap(commit[role]);
        repo.git.print(`${role} ${name}\n${role}-mail <${email}>\n${role}-time ${time}\n${role}-tz ${zone}`);
      }
      repo.git.print(
        `summary ${firstLine(commit)}\n${isBoundary ? 'boundary\n' : ''}${previous ? `previous ${previous.commit.oid} ${repo.quote(previous.path)}\n` : ''}filename ${repo.quote(path)}`,
      );
    }
    described.add(commit.oid);
    repo.git.print(`\t${text}`);
  }
}

async function printForPeople(repo: Repository, args: Arguments, rows: Row[], path: string): Promise<void> {
  const { git, objects, config } = repo;
  const mailmap = readMailmap(repo);
  const style = args.has('t') ? 'raw' : (args.value('date') ?? config.get('blame.date') ?? 'iso');
  const dateWidth = ({ relative: 22, default: 30, rfc: 31 } as Record<string, number>)[style] ?? 10;
  const who = ({ origin }: Row): string =>
    args.has('show-email') ? `<${mailmap(origin.commit.author).email}>` : mailmap(origin.commit.author).name;
  const widest = (field: (row: Row) => string | number): number =>
    rows.reduce((most, row) => Math.max(most, displayWidth(String(field(row)))), 0);
  const [nameWidth, pathWidth, lineWidth, finalWidth] = [
    widest(who),
    widest(({ origin }) => origin.path),
    widest(({ line }) => line + 1),
    widest(({ final }) => final + 1),
  ];
  const showsPaths = args.has('show-name') || rows.some(({ origin }) => origin.path !== path);
  const idWidth = args.has('l') ? 40 : (args.number('abbrev') ?? objects.shortLength) + 1;
  for (const row of rows) {
    const { commit, isBoundary } = row.origin;
    const fields = [
      ((isBoundary && !(args.has('root') && commit.parents.length === 0) ? '^' : '') + commit.oid).slice(0, idWidth),
    ];
    if (showsPaths) fields.push(row.origin.path.padEnd(pathWidth));
    if (args.has('show-number')) fields.push(String(row.line + 1).padStart(lineWidth));
    if (!args.has('s'))
      fields.push(
        `(${who(row)}${' '.repeat(nameWidth - displayWidth(who(row)))}`,
        formatMoment(git, commit.author, style).padEnd(dateWidth),
      );
    git.print(`${fields.join(' ')} ${String(row.final + 1).padStart(finalWidth)}) ${row.text}`);
    await git.output.drain();
  }
}

export const blame: Subcommand = {
  usage: 'git blame [<options>] [<rev>] [--] <file>',
  options:
    'L= l s t e|show-email f|show-name n|show-number p|porcelain line-porcelain date= abbrev= root first-parent w|ignore-all-space',
  async run(repo, args) {
    const { objects } = repo;
    const [typed, revision] = args.expect(1, 2).toReversed() as [string, string?];
    const path = repositoryPath(repo, typed);
    const tips = revision === undefined ? [] : await parseRange(repo, revision);
    if (!tips) throw fatal(`bad revision '${revision}'`);
    const commits = await Promise.all(tips.map(({ oid }) => requireCommit(repo, oid)));
    const commit = commits.find((_, at) => !tips[at].isExcluded);
    const entry = commit && (await objects.entryAt(commit.tree, path));
    if (commit && (!entry || typeOfMode(entry.mode) !== 'blob')) throw fatal(`no such path ${path} in ${revision}`);
    const [start, content] =
      commit && entry
        ? [{ commit, path, blob: entry.oid }, await objects.blob(entry.oid)]
        : await uncommitted(repo, path);
    const lines = splitLines(decode(content));
    const wanted = args.has('L')
      ? [...new Set(args.values('L').flatMap((range) => linesIn(range, lines, path)))].sort((a, b) => a - b)
      : [...lines.keys()];
    const hidden = await ancestors(
      objects,
      commits.filter((each) => each !== commit).map(({ oid }) => oid),
    );
    const found = await traceLines(repo, start, lines, wanted, {
      hidden,
      onlyFirstParent: args.has('first-parent'),
      normalize: whitespaceRule(args),
    });
    const rows = wanted.map((final) => ({ ...found.get(final)!, final, text: lines[final].replace(/\n$/, '') }));
    repo.git.page('blame');
    return args.has('porcelain', 'line-porcelain')
      ? printForPrograms(repo, rows, args.has('line-porcelain'))
      : printForPeople(repo, args, rows, path);
  },
};
