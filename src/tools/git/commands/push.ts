// git push
import type { Arguments } from '../arguments.js';
import { failure, fatal, GitError, unsupported } from '../errors.js';
import { ancestors, isAncestor } from '../history/ancestry.js';
import { peelTo, resolve } from '../history/revisions.js';
import { runHook } from '../hooks.js';
import { connect, defaultRemote } from '../remote/connect.js';
import { kindOf } from '../remote/fetching.js';
import { parseRefspec, translate } from '../remote/refspec.js';
import { setUpstream, trackingRef } from '../remote/tracking.js';
import type { RefChange, Transport } from '../remote/transport.js';
import { NO_OBJECT } from '../store/formats.js';
import { HEADS, isValidRefName, plainName, spellingsOf, TAGS } from '../store/refs.js';
import type { Repository } from '../store/repository.js';
import type { Subcommand } from '../subcommand.js';

interface Update extends RefChange {
  /** A local ref's full name, or the revision as it was typed. */
  source: string;
  isForced: boolean;
  isForward?: boolean;
  /** Why it was not sent, or why the remote would not take it. */
  rejection?: string;
  remoteRejection?: string;
}

const MORE = "See the 'Note about fast-forwards' in 'git push --help' for details.";
const ADVICE: Record<string, string> = {
  'fetch first': `Updates were rejected because the remote contains work that you do\nnot have locally. This is usually caused by another repository pushing\nto the same ref. You may want to first integrate the remote changes\n(e.g., 'git pull ...') before pushing again.\n${MORE}`,
  'non-fast-forward': `Updates were rejected because the tip of your current branch is behind\nits remote counterpart. Integrate the remote changes (e.g.\n'git pull ...') before pushing again.\n${MORE}`,
  'already exists': 'Updates were rejected because the tag already exists in the remote.',
};

function defaultRefspec(repo: Repository, remote: string): string {
  const { config, refs } = repo;
  const [{ branch }, mode = 'simple'] = [refs, config.get('push.default')];
  if (mode === 'nothing') throw fatal('You didn\'t specify any refspecs to push, and push.default is "nothing".');
  if (mode === 'matching') throw unsupported('push.default=matching');
  if (!branch)
    throw fatal(
      `You are not currently on a branch.\nTo push the history leading to the current (detached HEAD)\nstate now, use\n\n    git push ${remote} HEAD:<name-of-remote-branch>\n`,
    );
  const [own, upstream] = [HEADS + branch, config.get(`branch.${branch}.merge`)];
  if (mode === 'current' || remote !== defaultRemote(repo) || (!upstream && config.boolean('push.autoSetupRemote')))
    return `${own}:${own}`;
  if (!upstream) {
    const automatic =
      "To have this happen automatically for branches without a tracking\nupstream, see 'push.autoSetupRemote' in 'git help config'.\n";
    throw fatal(
      `The current branch ${branch} has no upstream branch.\nTo push the current branch and set the remote as upstream, use\n\n    git push --set-upstream ${remote} ${branch}\n\n${automatic}`,
    );
  }
  if (mode === 'simple' && upstream !== own) {
    throw fatal(
      `The upstream branch of your current branch does not match\nthe name of your current branch.  To push to the upstream branch\non the remote, use\n\n    git push ${remote} HEAD:${plainName(upstream)}\n\nTo push to the branch of the same name on the remote, use\n\n    git push ${remote} HEAD\n`,
    );
  }
  return `${own}:${upstream}`;
}

function chooseRefspecs(repo: Repository, args: Arguments, remote: string, typed: string[]): string[] {
  if (args.has('delete') && typed.length === 0) throw fatal("--delete doesn't make sense without any refs");
  const words = typed.flatMap((word, at) =>
    word === 'tag' ? [] : (args.has('delete') ? ':' : '') + (typed[at - 1] === 'tag' ? TAGS : '') + word,
  );
  if (args.has('all')) words.push(`${HEADS}*`);
  if (args.has('tags')) words.push(`${TAGS}*`);
  const configured = repo.config.all(`remote.${remote}.push`);
  return words.length > 0 ? words : configured.length > 0 ? configured : [defaultRefspec(repo, remote)];
}

async function expand(repo: Repository, transport: Transport, word: string): Promise<Update[]> {
  const { refs } = repo;
  const { source, destination, isForced, isNegative } = parseRefspec(word);
  if (isNegative || word === ':') throw unsupported(`the refspec '${word}' in a push`);
  const update = (from: string, oid: string, name: string): Update => ({
    source: from,
    oid,
    name,
    old: transport.refs.get(name) ?? NO_OBJECT,
    isForced,
  });
  if (source.includes('*')) {
    return [...refs.list()].flatMap(([from, oid]) => {
      const name = translate(from, source, destination ?? source);
      return name ? [update(from, oid, name)] : [];
    });
  }
  const refuse = (reason: string): GitError =>
    failure(`${reason}\nerror: failed to push some refs to '${transport.url}'`);
  if (spellingsOf(source).filter((full) => refs.read(full)).length > 1)
    throw refuse(`src refspec ${source} matches more than one`);
  const oid = source ? await resolve(repo, source) : NO_OBJECT;
  if (!oid) throw refuse(`src refspec ${source} does not match any`);
  const local = refs.expand(source === '@' ? 'HEAD' : source);
  const [real, short = real] = [local ? refs.follow(local) : '', destination];
  const existing = spellingsOf(short).filter((full) => transport.refs.has(full));
  if (existing.length > 1) throw refuse(`dst refspec ${short} matches more than one`);
  const kind = [HEADS, TAGS].find((prefix) => real.startsWith(prefix));
  const name = short.startsWith('refs/') ? short : (existing[0] ?? (kind && kind + short));
  if (!source && !existing[0]) throw refuse(`unable to delete '${short}': remote ref does not exist`);
  if (!name || !isValidRefName(name))
    throw refuse('The destination you provided is not a full refname (i.e.,\nstarting with "refs/").');
  return [update(local ?? source, oid, name)];
}

/** The annotated tags that point into what the remote will have, and that it lacks. */
async function tagsToFollow(repo: Repository, transport: Transport, updates: Update[]): Promise<Update[]> {
  const tips = await Promise.all(
    [...updates.map(({ oid }) => oid), ...transport.refs.values()].map((oid) => peelTo(repo, oid, 'commit')),
  );
  const history = await ancestors(
    repo.objects,
    tips.filter((oid) => oid !== undefined),
  );
  const tags: Update[] = [];
  for (const [name, oid] of repo.refs.list(TAGS)) {
    const { oid: target } = await repo.objects.peel(oid);
    if (
      target !== oid &&
      history.has(target) &&
      !transport.refs.has(name) &&
      !updates.some((each) => each.name === name)
    )
      tags.push({ source: name, name, oid, old: NO_OBJECT, isForced: false });
  }
  return tags;
}

async function vet(repo: Repository, args: Arguments, remote: string, update: Update): Promise<string | undefined> {
  const { name, old, oid } = update;
  const [before, after] = [await peelTo(repo, old, 'commit'), await peelTo(repo, oid, 'commit')];
  update.isForward = !!before && !!after && !name.startsWith(TAGS) && (await isAncestor(repo.objects, before, after));
  const [leased, expected] = (args.value('force-with-lease')?.split(':') ?? []) as (string | undefined)[];
  if (args.has('force') || update.isForced) return undefined;
  if (args.has('force-with-lease') && (!leased || spellingsOf(leased).includes(name))) {
    const believed =
      expected === undefined
        ? repo.refs.read(trackingRef(repo, remote, name) ?? '')
        : expected && (await resolve(repo, expected));
    return (believed || NO_OBJECT) === old ? undefined : 'stale info';
  }
  if (old === NO_OBJECT || oid === NO_OBJECT || update.isForward) return undefined;
  return name.startsWith(TAGS) ? 'already exists' : before ? 'non-fast-forward' : 'fetch first';
}

async function describe(
  { objects }: Repository,
  { name, old, oid, isForward, rejection, remoteRejection }: Update,
): Promise<[string, string, string?]> {
  if (rejection ?? remoteRejection)
    return ['!', rejection ? '[rejected]' : '[remote rejected]', rejection ?? remoteRejection];
  if (old === oid) return ['=', '[up to date]'];
  if (oid === NO_OBJECT) return ['-', '[deleted]'];
  if (old === NO_OBJECT) return ['*', `[new ${/^(branch|tag)$/.test(kindOf(name)) ? kindOf(name) : 'reference'}]`];
  const ends = [await objects.short(old), await objects.short(oid)];
  return isForward ? [' ', ends.join('..')] : ['+', ends.join('...'), 'forced update'];
}

async function report(repo: Repository, args: Arguments, url: string, updates: Update[]): Promise<void> {
  const { git, objects } = repo;
  const rank = (update: Update): number =>
    (update.rejection ?? update.remoteRejection) ? 3 : update.old === update.oid ? 0 : update.old === NO_OBJECT ? 2 : 1;
  const shown = updates
    .filter((update) => rank(update) > 0 || args.has('verbose', 'porcelain'))
    .sort((a, b) => rank(a) - rank(b));
  if (shown.length > 0) git[args.has('porcelain') ? 'print' : 'tell'](`To ${url}`);
  for (const update of shown) {
    const [mark, summary, reason] = await describe(repo, update);
    const [{ source, name }, note] = [update, reason ? ` (${reason})` : ''];
    if (args.has('porcelain')) git.print(`${mark}\t${source}:${name}\t${summary}${note}`);
    else
      git.tell(
        ` ${mark} ${summary.padEnd(2 * objects.shortLength + 3)} ${source && `${plainName(source)} -> `}${plainName(name)}${note}`,
      );
  }
  if (args.has('porcelain')) git.print('Done');
}

export const push: Subcommand = {
  usage: 'git push [<options>] [<repository> [<refspec>...]]',
  options:
    'u|set-upstream f|force force-with-lease=? d|delete all tags follow-tags atomic n|dry-run porcelain q|quiet v|verbose progress no-verify',
  writes: true,
  async run(repo, args) {
    const { git, config, refs } = repo;
    const [
      remote = config.get(`branch.${refs.branch}.pushRemote`) ??
        config.get('remote.pushDefault') ??
        defaultRemote(repo),
      ...typed
    ] = args.operands;
    if (args.operands.length === 0 && remote !== '.' && !config.get(`remote.${remote}.url`) && !remote.includes('/')) {
      throw fatal(
        'No configured push destination.\nEither specify the URL from the command-line or configure a remote repository using\n\n    git remote add <name> <url>\n\nand then push using the remote name\n\n    git push <name>\n',
      );
    }
    if (config.boolean(`remote.${remote}.mirror`)) throw unsupported('pushing to a mirror');
    if (
      [config.all(`remote.${remote}.pushurl`), config.all(`remote.${remote}.url`)].find(({ length }) => length > 0)?.[1]
    )
      throw unsupported('pushing to several URLs');
    const words = chooseRefspecs(repo, args, remote, typed);
    const transport = await connect(git, repo, remote, true);
    const updates: Update[] = [];
    for (const word of words)
      for (const update of await expand(repo, transport, word))
        if (!updates.some(({ name }) => name === update.name)) updates.push(update);
    if (args.flag('follow-tags') ?? config.boolean('push.followTags'))
      updates.push(...(await tagsToFollow(repo, transport, updates)));
    const changes = updates.filter(({ old, oid }) => old !== oid);
    for (const update of changes) update.rejection = await vet(repo, args, remote, update);
    if (args.has('atomic') && changes.some(({ rejection }) => rejection))
      for (const update of changes) update.rejection ??= 'atomic push failed';
    const sent = changes.filter(({ rejection }) => !rejection);
    const failed = `failed to push some refs to '${transport.url}'`;
    const stdin = sent.map(({ source, oid, name, old }) => `${source || '(delete)'} ${oid} ${name} ${old}\n`).join('');
    if (!args.has('no-verify') && (await runHook(repo, 'pre-push', [remote, transport.url], { stdin })) !== 0)
      throw failure(failed);
    const refused =
      sent.length > 0 && !args.has('dry-run') ? await transport.push(sent, args.has('atomic')) : undefined;
    for (const update of sent) update.remoteRejection = refused?.get(update.name);

    const accepted = updates.filter(({ rejection, remoteRejection }) => !rejection && !remoteRejection);
    if (!args.has('quiet') || accepted.length < updates.length) await report(repo, args, transport.url, updates);
    if (changes.length === 0 && !args.has('quiet', 'porcelain')) git.tell('Everything up-to-date');
    const setsUpstream =
      args.has('set-upstream') ||
      (typed.length === 0 && config.boolean('push.autoSetupRemote') && !config.get(`branch.${refs.branch}.merge`));
    for (const { source, name, oid } of args.has('dry-run') ? [] : accepted) {
      const [mirror, local] = [remote === '.' ? undefined : trackingRef(repo, remote, name), refs.follow(source)];
      if (mirror && oid === NO_OBJECT) refs.delete(mirror);
      else if (mirror) refs.update(mirror, oid, 'update by push');
      if (setsUpstream && local.startsWith(HEADS) && name.startsWith(HEADS))
        setUpstream(repo, plainName(local), remote, name, args.has('quiet'));
    }
    if (accepted.length === updates.length) return 0;
    git.tell(`error: ${failed}`);
    const advice = changes.map(({ rejection = '' }) => ADVICE[rejection]).find(Boolean);
    if (advice) git.advise('pushUpdateRejected', advice);
    return 1;
  },
};
