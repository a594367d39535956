// A remote that is another directory of the sandbox.
import { fatal, unsupported } from '../errors.js';
import { isAncestor } from '../history/ancestry.js';
import { peelTo } from '../history/revisions.js';
import { runHook } from '../hooks.js';
import type { Session } from '../session.js';
import { locateAt, openAt } from '../store/discover.js';
import { NO_OBJECT } from '../store/formats.js';
import { HEADS, TAGS } from '../store/refs.js';
import type { Repository } from '../store/repository.js';
import { missingObjects, recordShallow } from './pack.js';
import type { RefChange, Transport } from './transport.js';

async function copyObjects(
  from: Repository,
  to: Repository,
  wants: string[],
  haves = [...to.refs.list().values()],
): Promise<void> {
  // Last first, so that no commit is there before what it needs.
  for (const oid of [...(await missingObjects(from.objects, wants, haves))].reverse()) {
    if (haves.length > 0 && from.objects.shallow.has(oid) && !(await to.objects.has(oid)))
      throw new Error('shallow update not allowed');
    if (await to.objects.has(oid)) continue;
    const { type, content } = await from.objects.read(oid);
    await to.objects.write(type, content);
  }
}

async function copyRecent(from: Repository, to: Repository, wants: string[], depth: number): Promise<void> {
  const tips = await Promise.all(wants.map((oid) => peelTo(from, oid, 'commit')));
  const generations = new Map(tips.flatMap((oid) => (oid ? [[oid, 1]] : [])));
  const notes: string[] = [];
  for (const [oid, generation] of generations) {
    const { parents } = await from.objects.commit(oid);
    notes.push(`${generation < depth && !from.objects.shallow.has(oid) ? 'un' : ''}shallow ${oid}`);
    if (generation === depth) from.objects.shallow.add(oid);
    else for (const parent of parents) if (!generations.has(parent)) generations.set(parent, generation + 1);
  }
  await copyObjects(from, to, wants, []);
  recordShallow(to, notes);
}

/** For a new repository it is much quicker to take the packs as they are. */
async function copyPacks({ git, commonDir }: Repository, to: Repository): Promise<void> {
  const folder = `${commonDir}/objects/pack`;
  for (const { name } of git.vfs.exists(folder) ? git.vfs.readdir(folder) : []) {
    if (!/^pack-\w+\.(pack|idx)$/.test(name)) continue;
    await (git.vfs.whenLoaded(`${folder}/${name}`) ?? git.ctx.checkpoint());
    git.journal.replace(`${to.commonDir}/objects/pack/${name}`, git.vfs.readFile(`${folder}/${name}`), 0o444);
  }
  to.objects.rescan();
}

async function refusal(remote: Repository, { name, old, oid }: RefChange): Promise<string | undefined> {
  const { config, objects, refs } = remote;
  if (oid === NO_OBJECT && refs.target('HEAD') === name) return 'deletion of the current branch prohibited';
  if (remote.checkedOutAt(name) && !/^(ignore|warn|false)$/.test(config.get('receive.denyCurrentBranch') ?? ''))
    return 'branch is currently checked out';
  if (oid === NO_OBJECT && config.boolean('receive.denyDeletes')) return 'deletion prohibited';
  const isUpdate = name.startsWith(HEADS) && old !== NO_OBJECT && oid !== NO_OBJECT;
  if (isUpdate && config.boolean('receive.denyNonFastForwards') && !(await isAncestor(objects, old, oid)))
    return 'non-fast-forward';
  if (refs.obstacleTo(name)) return 'failed to update ref';
  return (await runHook(remote, 'update', [name, old, oid])) === 0 ? undefined : 'hook declined';
}

async function receive(remote: Repository, changes: RefChange[], isAtomic: boolean): Promise<Map<string, string>> {
  const asInput = (list: RefChange[]): { stdin: string } => ({
    stdin: list.map(({ name, old, oid }) => `${old} ${oid} ${name}\n`).join(''),
  });
  const isDeclined = (await runHook(remote, 'pre-receive', [], asInput(changes))) !== 0;
  const refused = new Map<string, string>();
  for (const change of changes) {
    const reason = isDeclined ? 'pre-receive hook declined' : await refusal(remote, change);
    if (reason) refused.set(change.name, reason);
  }
  if (isAtomic && refused.size > 0)
    return new Map(changes.map(({ name }) => [name, refused.get(name) ?? 'atomic push failure']));
  const accepted = changes.filter(({ name }) => !refused.has(name));
  for (const { name, oid } of accepted) {
    if (oid === NO_OBJECT) remote.refs.delete(name);
    else remote.refs.update(name, oid, 'push');
  }
  if (accepted.length > 0) await runHook(remote, 'post-receive', [], asInput(accepted));
  return refused;
}

export async function connectLocally(
  git: Session,
  local: () => Repository,
  url: string,
  base: string,
  toPush: boolean,
): Promise<Transport> {
  const path = git.expand(url.replace(/^file:\/\//, ''), base);
  const location = (await locateAt(git, path)) ?? (await locateAt(git, `${path}.git`));
  if (!location) {
    throw fatal(
      `'${url}' does not appear to be a git repository\nfatal: Could not read from remote repository.\n\nPlease make sure you have the correct access rights\nand the repository exists.`,
    );
  }
  const remote = await openAt(git, location, toPush);
  const refs = new Map(remote.refs.head && !toPush ? [['HEAD', remote.refs.head]] : []);
  for (const [name, oid] of remote.refs.list()) {
    const peeled = name.startsWith(TAGS) ? (await remote.objects.peel(oid)).oid : oid;
    refs.set(name, oid);
    if (peeled !== oid && !toPush) refs.set(`${name}^{}`, peeled);
  }
  return {
    url,
    refs,
    headTarget: remote.refs.target('HEAD'),
    async fetch(wants, depth) {
      if (depth) return copyRecent(remote, local(), wants, depth);
      if (remote.objects.shallow.size > 0) throw unsupported('fetching from a shallow repository');
      if (local().refs.list().size === 0) await copyPacks(remote, local());
      await copyObjects(remote, local(), wants);
    },
    async push(changes, isAtomic) {
      if (local().objects.shallow.size > 0 && refs.size === 0) throw fatal('shallow update not allowed');
      await copyObjects(
        local(),
        remote,
        changes.map(({ oid }) => oid).filter((oid) => oid !== NO_OBJECT),
      );
      return receive(remote, changes, isAtomic);
    },
  };
}
