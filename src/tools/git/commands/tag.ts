// git tag and describe
import type { Arguments } from '../arguments.js';
import { fatal, unsupported } from '../errors.js';
import { compareWorktree } from '../diff/pairs.js';
import { ancestors, newestFirst } from '../history/ancestry.js';
import { identity } from '../history/identity.js';
import { defaultToHead, formatRef, LISTING_FILTERS, LISTING_OPTIONS, selectRefs } from '../history/ref-listing.js';
import { requireCommit, resolve } from '../history/revisions.js';
import { editText, givenMessage, tidyMessage } from '../message.js';
import { formatTag } from '../store/formats.js';
import { isValidRefName, plainName, TAGS } from '../store/refs.js';
import type { Repository } from '../store/repository.js';
import type { Subcommand } from '../subcommand.js';
import { compileWildcard } from '../worktree/wildcard.js';

const lists = (args: Arguments): boolean =>
  !args.has('delete', 'annotate', 'message', 'file') &&
  (args.operands.length === 0 || args.has('list', 'n', ...LISTING_FILTERS));

async function list(repo: Repository, args: Arguments): Promise<void> {
  const patterns = args.operands.map((pattern) => compileWildcard(pattern, false, args.has('ignore-case')));
  const named = [...repo.refs.list(TAGS)].filter(
    ([name]) => patterns.length === 0 || patterns.some((matches) => matches(plainName(name))),
  );
  const lineCount = args.has('n') ? (args.number('n') ?? 1) : 0;
  repo.git.page('tag');
  for (const ref of await selectRefs(repo, named, args, repo.config.get('tag.sort'))) {
    const title = await formatRef(repo, ref, args, args.value('format') ?? '%(refname:lstrip=2)');
    const lines =
      lineCount > 0 &&
      !args.has('format') &&
      (await formatRef(repo, ref, args, '%(contents)')).replace(/\n$/, '').split('\n');
    repo.git.print(lines ? `${title.padEnd(15)} ${lines.slice(0, lineCount).join('\n    ')}` : title);
  }
}

async function create(repo: Repository, args: Arguments): Promise<void> {
  const { git, refs, objects } = repo;
  const [name, target = 'HEAD'] = args.expect(1, 2);
  let oid = await resolve(repo, target);
  if (!oid || !(await objects.has(oid))) throw fatal(`Failed to resolve '${target}' as a valid ref.`);
  if (name.startsWith('-') || !isValidRefName(TAGS + name)) throw fatal(`'${name}' is not a valid tag name.`);
  const old = refs.read(TAGS + name);
  if (old && !args.has('force')) throw fatal(`tag '${name}' already exists`);
  if (repo.config.boolean('tag.gpgSign') && !args.has('no-sign')) throw unsupported('signing (tag.gpgSign)');
  const given = await givenMessage(git, args);
  if (given !== undefined || args.has('annotate')) {
    const tagger = identity(repo, 'committer');
    const help = `\n#\n# Write a message for tag:\n#   ${name}\n# Lines starting with '#' will be ignored.\n`;
    const message = tidyMessage(
      given === undefined || args.has('edit') ? await editText(repo, 'TAG_EDITMSG', (given ?? '') + help) : given,
      true,
    );
    repo.removeState('TAG_EDITMSG');
    if (!message && given === undefined) throw fatal('no tag message?');
    oid = await objects.write(
      'tag',
      formatTag({ object: oid, type: (await objects.read(oid)).type, name, tagger, message }),
    );
  }
  refs.update(TAGS + name, oid, '');
  if (old && old !== oid) git.print(`Updated tag '${name}' (was ${await objects.short(old)})`);
}

export const tag: Subcommand = {
  usage:
    'git tag [-a] [-f] [-m <msg> | -F <file>] <tagname> [<commit>]\n   or: git tag -d <tagname>...\n   or: git tag [-n[<num>]] -l [<options>] [<pattern>...]',
  options: `${LISTING_OPTIONS} l|list n=? d|delete a|annotate m|message= F|file= e|edit f|force no-sign no-column`,
  rewrite: defaultToHead,
  writes: (args) => !lists(args),
  async run(repo, args) {
    const { git, refs, objects } = repo;
    if (!args.has('delete')) return lists(args) ? list(repo, args) : create(repo, args);
    let status = 0;
    for (const name of args.operands) {
      const oid = refs.read(TAGS + name);
      if (oid) {
        refs.delete(TAGS + name);
        git.print(`Deleted tag '${name}' (was ${await objects.short(oid)})`);
      } else {
        git.tell(`error: tag '${name}' not found.`);
        status = 1;
      }
    }
    return status;
  },
};

interface Label {
  name: string;
  /** 2 for an annotated tag, 1 for a light one, 0 for any other ref. */
  rank: number;
  time: number;
}

async function labelsByCommit({ refs, objects }: Repository, args: Arguments): Promise<Map<string, Label>> {
  const [wanted, unwanted] = ['match', 'exclude'].map((option) =>
    args.values(option).map((pattern) => compileWildcard(pattern)),
  );
  const labels = new Map<string, Label>();
  for (const [ref, target] of refs.list(args.has('all') ? 'refs/' : TAGS)) {
    if (
      unwanted.some((matches) => matches(plainName(ref))) ||
      (wanted.length > 0 && !wanted.some((matches) => matches(plainName(ref))))
    )
      continue;
    const { oid } = await objects.peel(target);
    const time = oid === target ? 0 : ((await objects.tag(target)).tagger?.time ?? 0);
    const label = {
      name: args.has('all') ? ref.slice('refs/'.length) : plainName(ref),
      rank: oid === target ? Number(ref.startsWith(TAGS)) : 2,
      time,
    };
    const rival = labels.get(oid);
    if (!rival || (label.rank - rival.rank || label.time - rival.time) > 0) labels.set(oid, label);
  }
  return labels;
}

async function describeCommit(
  repo: Repository,
  args: Arguments,
  labels: Map<string, Label>,
  oid: string,
): Promise<string> {
  const { objects } = repo;
  const abbrev = args.number('abbrev');
  const limit = args.has('exact-match') ? 0 : (args.number('candidates') ?? 10);
  const isUsable = (commit: string): boolean => (labels.get(commit)?.rank ?? -1) >= (args.has('tags', 'all') ? 0 : 2);
  const withDistance = async (commit: string, distance: number): Promise<string> =>
    labels.get(commit)!.name +
    (abbrev === 0 || (distance === 0 && !args.has('long')) ? '' : `-${distance}-g${await objects.short(oid, abbrev)}`);
  if (isUsable(oid)) return withDistance(oid, 0);
  if (limit === 0) throw fatal(`no tag exactly matches '${oid}'`);
  const history: string[] = [];
  if (!args.has('first-parent')) for await (const commit of newestFirst(objects, [oid])) history.push(commit.oid);
  else
    for (let next: string | undefined = oid; next; next = (await objects.commit(next)).parents[0]) history.push(next);
  let best: { commit: string; distance: number } | undefined;
  for (const commit of history.filter(isUsable).slice(0, limit)) {
    const below = await ancestors(objects, [commit]);
    const distance = history.filter((each) => !below.has(each)).length;
    if (!best || distance < best.distance) best = { commit, distance };
  }
  if (best) return withDistance(best.commit, best.distance);
  if (args.has('always')) return objects.short(oid, abbrev || undefined);
  if (history.some((commit) => labels.has(commit)))
    throw fatal(`No annotated tags can describe '${oid}'.\nHowever, there were unannotated tags: try --tags.`);
  throw fatal(`No tags can describe '${oid}'.\nTry --always, or create some tags.`);
}

export const describe: Subcommand = {
  usage: 'git describe [--tags] [--always] [--long] [--abbrev=<n>] [--dirty[=<mark>]] [<commit-ish>...]',
  options: 'tags all always long abbrev=? dirty=? match= exclude= exact-match candidates= first-parent',
  async run(repo, args) {
    const labels = await labelsByCommit(repo, args);
    if (labels.size === 0 && !args.has('always')) throw fatal('No names found, cannot describe anything.');
    if (args.has('dirty') && args.operands.length > 0)
      throw fatal("option '--dirty' and commit-ishes cannot be used together");
    const isDirty =
      args.has('dirty') &&
      (await compareWorktree(repo, undefined, await repo.objects.filesOf(repo.refs.head))).length > 0;
    for (const name of args.operands.length > 0 ? args.operands : ['HEAD']) {
      const { oid } = await requireCommit(repo, name, `Not a valid object name ${name}`);
      repo.git.print(
        (await describeCommit(repo, args, labels, oid)) + (isDirty ? (args.value('dirty') ?? '-dirty') : ''),
      );
    }
  },
};
