// git remote
import { compareBytewise } from '../../../text/bytes.js';
import { Arguments } from '../arguments.js';
import { failure, fatal } from '../errors.js';
import { connect, urlOf } from '../remote/connect.js';
import { staleRefs } from '../remote/fetching.js';
import { fetchRefspecs, originOf } from '../remote/tracking.js';
import { HEADS, isValidRefName, plainName, REMOTES } from '../store/refs.js';
import type { Repository } from '../store/repository.js';
import type { Family, InRepository } from '../subcommand.js';
import { fetch, fetchFrom } from './fetch.js';

const namesOf = ({ config }: Repository): string[] => config.subsections('remote').sort(compareBytewise);

function requireRemote(repo: Repository, name: string, colon = ''): void {
  if (!namesOf(repo).includes(name)) throw failure(`No such remote${colon} '${name}'`, 2);
}

function requireFreeName(repo: Repository, name: string): void {
  if (namesOf(repo).includes(name)) throw failure(`remote ${name} already exists.`, 3);
  if (!isValidRefName(`${REMOTES}${name}/HEAD`)) throw fatal(`'${name}' is not a valid remote name`);
}

const followersOf = ({ config }: Repository, remote: string): string[] =>
  config.subsections('branch').filter((branch) => config.get(`branch.${branch}.remote`) === remote);

const list: InRepository = {
  usage:
    'git remote [-v]\n   or: git remote (add | remove | rename | get-url | set-url | set-head | show | prune | update) ...',
  options: 'v|verbose',
  run(repo, args) {
    if (args.operands.length > 0)
      throw args.misuse(`the subcommand '${args.operands[0]}' is unknown, or not supported by this git`);
    const { git, config } = repo;
    for (const name of namesOf(repo))
      git.print(
        args.has('verbose')
          ? `${name}\t${urlOf(config, name)} (fetch)\n${name}\t${urlOf(config, name, true)} (push)`
          : name,
      );
  },
};

const changing = (usage: string, options: string, run: InRepository['run']): InRepository => ({
  usage: `git remote ${usage}`,
  options,
  writes: true,
  run,
});

const remove = changing('remove <name>', '', (repo, args) => {
  const [name] = args.expect(1);
  const { refs, config } = repo;
  requireRemote(repo, name, ':');
  for (const ref of refs.list(REMOTES).keys())
    if (originOf(repo, ref)?.remote === name || ref === `${REMOTES}${name}/HEAD`) refs.delete(ref);
  for (const branch of followersOf(repo, name))
    for (const key of ['remote', 'merge']) config.set(`branch.${branch}.${key}`, undefined);
  config.renameSection(`remote.${name}`, undefined);
});

export const remote: Family = {
  '': list,
  remove,
  rm: remove,
  add: changing('add [-f] [-t <branch>] <name> <url>', 'f|fetch t|track=', async (repo, args) => {
    const [name, url] = args.expect(2);
    requireFreeName(repo, name);
    repo.config.set(`remote.${name}.url`, url);
    for (const branch of args.has('track') ? args.values('track') : ['*'])
      repo.config.add(`remote.${name}.fetch`, `+${HEADS}${branch}:${REMOTES}${name}/${branch}`);
    if (!args.has('fetch')) return;
    repo.git.print(`Updating ${name}`);
    await fetchFrom(repo, new Arguments('', []), name, [], `fetch ${name}`);
  }),
  rename: changing('rename <old> <new>', '', (repo, args) => {
    const [from, to] = args.expect(2);
    const { refs, config } = repo;
    requireRemote(repo, from, ':');
    requireFreeName(repo, to);
    const renamed = (text: string): string => text.replace(`${REMOTES}${from}/`, () => `${REMOTES}${to}/`);
    for (const branch of followersOf(repo, from)) config.set(`branch.${branch}.remote`, to);
    config.renameSection(`remote.${from}`, `remote.${to}`);
    for (const spec of config.all(`remote.${to}.fetch`))
      config.set(`remote.${to}.fetch`, renamed(spec), undefined, (old) => old === spec);
    for (const [ref, oid] of refs.list(`${REMOTES}${from}/`)) {
      const target = refs.target(ref);
      refs.delete(ref);
      if (target) refs.link(renamed(ref), renamed(target));
      else refs.update(renamed(ref), oid, `remote: renamed ${ref} to ${renamed(ref)}`);
    }
  }),
  'get-url': {
    usage: 'git remote get-url [--push] <name>',
    options: 'push',
    run(repo, args) {
      const [name] = args.expect(1);
      requireRemote(repo, name);
      repo.git.print(urlOf(repo.config, name, args.has('push')));
    },
  },
  'set-url': changing('set-url [--push] <name> <url>', 'push', (repo, args) => {
    const [name, url] = args.expect(2);
    requireRemote(repo, name);
    repo.config.set(`remote.${name}.${args.has('push') ? 'pushurl' : 'url'}`, url);
  }),
  'set-head': changing('set-head <name> (-a | -d | <branch>)', 'a|auto d|delete', async (repo, args) => {
    const [name, typed] = args.expect(args.has('auto', 'delete') ? 1 : 2);
    if (!isValidRefName(`${REMOTES}${name}/HEAD`)) throw fatal(`'${name}' is not a valid remote name`);
    if (args.has('delete')) return repo.refs.delete(`${REMOTES}${name}/HEAD`);
    const branch = typed ?? plainName((await connect(repo.git, repo, name)).headTarget ?? '');
    if (!repo.refs.read(`${REMOTES}${name}/${branch}`)) throw failure(`Not a valid ref: ${REMOTES}${name}/${branch}`);
    repo.refs.link(`${REMOTES}${name}/HEAD`, `${REMOTES}${name}/${branch}`);
    if (args.has('auto')) repo.git.print(`${name}/HEAD set to ${branch}`);
  }),
  prune: changing('prune [-n] <name>', 'n|dry-run', async (repo, args) => {
    const [name] = args.expect(1);
    const transport = await connect(repo.git, repo, name);
    const stale = staleRefs(repo, transport, fetchRefspecs(repo, name));
    if (stale.length > 0) repo.git.print(`Pruning ${name}\nURL: ${transport.url}`);
    for (const ref of stale) {
      if (!args.has('dry-run')) repo.refs.delete(ref);
      repo.git.print(` * [${args.has('dry-run') ? 'would prune' : 'pruned'}] ${plainName(ref)}`);
    }
  }),
  update: changing('update [-p] [<name>]', 'p|prune', (repo, args) =>
    fetch.run(
      repo,
      new Arguments(fetch.options, [...(args.has('prune') ? ['--prune'] : []), args.expect(0, 1)[0] ?? '--all']),
    ),
  ),
  show: {
    usage: 'git remote show [<name>]',
    options: '',
    async run(repo, args) {
      const { git, config, refs } = repo;
      const [name] = args.expect(0, 1) as [string?];
      if (!name) return list.run(repo, args);
      const transport = await connect(git, repo, name);
      const branches = [...transport.refs.keys()].filter((ref) => ref.startsWith(HEADS)).map(plainName);
      const table = (one: string, many: string, rows: string[][]): string => {
        const width = Math.max(...rows.map(([first]) => first.length));
        return rows.length === 0
          ? ''
          : `  ${rows.length === 1 ? one : many}:\n${rows.map(([first, rest]) => `    ${first.padEnd(width)} ${rest}\n`).join('')}`;
      };
      const standings = branches.map((branch) => [
        branch,
        refs.read(`${REMOTES}${name}/${branch}`) ? 'tracked' : `new (next fetch will store in remotes/${name})`,
      ]);
      const pulls = followersOf(repo, name)
        .sort(compareBytewise)
        .map((branch) => [branch, `merges with remote ${plainName(config.get(`branch.${branch}.merge`) ?? '')}`]);
      git.print(
        `* remote ${name}\n  Fetch URL: ${urlOf(config, name)}\n  Push  URL: ${urlOf(config, name, true)}\n  HEAD branch: ${plainName(transport.headTarget ?? '(unknown)')}`,
      );
      git.write(
        table('Remote branch', 'Remote branches', standings) +
          table("Local branch configured for 'git pull'", "Local branches configured for 'git pull'", pulls),
      );
    },
  },
};
