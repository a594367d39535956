// git clone
import type { Arguments } from '../arguments.js';
import { fatal, unsupported } from '../errors.js';
import { connect, isLocalAddress, urlOf } from '../remote/connect.js';
import { download, followTags, matchRefspecs } from '../remote/fetching.js';
import { parseRefspec } from '../remote/refspec.js';
import { setUpstream } from '../remote/tracking.js';
import { checkKey } from '../store/config.js';
import { locateAt, openAt } from '../store/discover.js';
import { HEADS, isValidRefName, plainName, REMOTES, TAGS } from '../store/refs.js';
import type { Repository } from '../store/repository.js';
import type { Subcommand } from '../subcommand.js';
import { forceFiles } from '../worktree/checkout.js';
import { depthOf } from './fetch.js';
import { createRepository } from './init.js';

async function populate(repo: Repository, args: Arguments, url: string): Promise<void> {
  const { git, config, refs, objects, root } = repo;
  const origin = args.value('origin') ?? 'origin';
  config.set(`remote.${origin}.url`, url);
  const transport = await connect(git, repo, origin);
  const asked = args.value('branch');
  const headId = transport.refs.get('HEAD');
  const remoteHead =
    transport.headTarget ?? [...transport.refs].find(([name, oid]) => oid === headId && name.startsWith(HEADS))?.[0];
  const start =
    asked === undefined ? remoteHead : [HEADS + asked, TAGS + asked].find((name) => transport.refs.has(name));
  if (asked !== undefined && !start) throw fatal(`Remote branch ${asked} not found in upstream ${origin}`);
  if (start && !(start.startsWith('refs/') && isValidRefName(start)))
    throw fatal('the remote HEAD has an invalid name');
  const target = start ? transport.refs.get(start) : headId;

  const ignoresDepth = args.has('depth') && isLocalAddress(url) && !url.startsWith('file:');
  if (ignoresDepth) git.tell('warning: --depth is ignored in local clones.');
  const source = (args.flag('single-branch') ?? args.has('depth')) && start && target ? start : `${HEADS}*`;
  const spec = args.has('mirror')
    ? '+refs/*:refs/*'
    : `+${source}:${root ? source.replace(HEADS, `${REMOTES}${origin}/`) : source}`;
  if (args.flag('tags') === false) config.set(`remote.${origin}.tagOpt`, '--no-tags');
  if (root || args.has('mirror')) config.set(`remote.${origin}.fetch`, spec);
  if (args.has('mirror')) config.set(`remote.${origin}.mirror`, 'true');
  const takesAllTags = source.endsWith('*') && args.flag('tags') !== false && !args.has('mirror');
  const wanted = matchRefspecs(
    transport,
    [spec, ...(takesAllTags ? [`${TAGS}*:${TAGS}*`] : [])].map(parseRefspec),
    'listed',
  );
  await download(
    repo,
    transport,
    target ? [...wanted, { name: 'HEAD', oid: target }] : wanted,
    ignoresDepth ? undefined : depthOf(args),
  );
  if (args.flag('tags') !== false) wanted.push(...(await followTags(repo, transport, wanted)));

  const reason = `clone: from ${transport.url}`;
  const lines = wanted.map(({ local, oid }) => `${oid} ${local}\n`);
  if (lines.length > 0) git.journal.replace(`${repo.commonDir}/packed-refs`, lines.join(''));
  refs.forget();
  const mirrorOfHead = remoteHead?.replace(HEADS, `${REMOTES}${origin}/`);
  if (root && mirrorOfHead && refs.read(mirrorOfHead)) refs.link(`${REMOTES}${origin}/HEAD`, mirrorOfHead, reason);
  const isOnBranch = start ? start.startsWith(HEADS) : !target;
  if (start && isOnBranch) refs.link('HEAD', start);
  if (root && isOnBranch && (target ?? wanted.length === 0))
    setUpstream(repo, plainName(refs.follow('HEAD')), origin, refs.follow('HEAD'), true);
  if (!target)
    return git.tell(
      `warning: ${wanted.length > 0 ? 'remote HEAD refers to nonexistent ref, unable to checkout' : 'You appear to have cloned an empty repository.'}`,
    );
  const { oid } = await objects.peel(target);
  refs.update('HEAD', oid, reason, !isOnBranch);
  if (!root || args.has('no-checkout')) return;
  const files = await objects.filesOf(oid);
  if (args.has('recurse-submodules') && files.has('.gitmodules'))
    throw unsupported('--recurse-submodules for a project that has some');
  await forceFiles(repo, files);
  await repo.worktree.saveIndex();
}

export const clone: Subcommand = {
  usage: 'git clone [<options>] [--] <repo> [<dir>]',
  options:
    'q|quiet v|verbose progress b|branch= o|origin= depth= single-branch tags bare mirror n|no-checkout c|config= l|local no-hardlinks recursive|recurse-submodules',
  async start(git, args) {
    const [typed, chosen] = args.expect(1, 2) as [string, string?];
    const isBare = args.has('bare', 'mirror');
    const isPath = isLocalAddress(urlOf(git.config, typed)) && !typed.includes(':');
    const url = isPath ? git.absolute(typed) : typed;
    if (isPath && !(await locateAt(git, url)) && !(await locateAt(git, `${url}.git`)))
      throw fatal(`repository '${typed}' does not exist`);
    const name = chosen ?? url.replace(/\/*(\.git)?\/*$/, '').replace(/.*[/:@]/s, '') + (isBare ? '.git' : '');
    if (!name || (!chosen && /^\.\.?$/.test(name)))
      throw fatal('No directory name could be guessed.\nPlease specify a directory on the command line');
    if (!isValidRefName(`${REMOTES}${args.value('origin') ?? 'origin'}/HEAD`))
      throw fatal(`'${args.value('origin')}' is not a valid remote name`);
    const place = git.absolute(name);
    const existing = git.vfs.tryLstat(place);
    if (existing && (git.vfs.tryStat(place)?.type !== 'directory' || git.vfs.readdir(place).length > 0)) {
      throw fatal(`destination path '${name}' already exists and is not an empty directory.`);
    }
    if (!args.has('quiet')) git.tell(`Cloning into ${isBare ? 'bare repository ' : ''}'${name}'...`);
    await git.output.flush();
    try {
      git.journal.makeDirectory(place);
      const directory = git.vfs.realpath(place);
      const repo = await openAt(
        git,
        createRepository(git, isBare ? directory : `${directory}/.git`, isBare ? undefined : directory),
        true,
      );
      git.config = repo.config;
      for (const [key, value = 'true'] of args.values('config').map((pair) => pair.split(/=(.*)/s))) {
        checkKey(key);
        repo.config.add(key, value);
      }
      await populate(repo, args, url);
    } catch (error) {
      git.journal.rollBack();
      throw error;
    }
    if (isPath && !args.has('quiet')) git.tell('done.');
  },
};
