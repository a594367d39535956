// Fetches refs from a remote and records them, for fetch, pull and clone.
import { fatal } from '../errors.js';
import { isAncestor } from '../history/ancestry.js';
import { peelTo } from '../history/revisions.js';
import { HEADS, isValidRefName, plainName, REMOTES, spellingsOf, TAGS } from '../store/refs.js';
import type { Repository } from '../store/repository.js';
import { type Refspec, translate } from './refspec.js';
import type { Transport } from './transport.js';

/** A ref of the remote, and where it goes. */
export interface Wanted {
  name: string;
  oid: string;
  local?: string;
  isForced?: boolean;
  /** Its part in FETCH_HEAD. */
  role?: 'merge' | 'listed';
}

export function matchRefspecs({ refs }: Transport, specs: Refspec[], role: Wanted['role']): Wanted[] {
  const isExcluded = (name: string): boolean =>
    specs.some(({ source, isNegative }) => isNegative && translate(name, source, source));
  const wanted = specs.flatMap(({ source, destination, isForced, isNegative }): Wanted[] => {
    if (isNegative) return [];
    if (source.includes('*')) {
      const fitting = [...refs].filter(([name]) => isValidRefName(name) && translate(name, source, source));
      return fitting.map(([name, oid]) => ({
        name,
        oid,
        local: destination && translate(name, source, destination),
        isForced,
        role: 'listed',
      }));
    }
    const name = spellingsOf(source || 'HEAD').find((full) => refs.has(full));
    if (!name && !/^[\da-f]{40}$/.test(source)) throw fatal(`couldn't find remote ref ${source || 'HEAD'}`);
    const local =
      destination &&
      (destination.startsWith('refs/')
        ? destination
        : (/^(heads|tags|remotes)\//.test(destination) ? 'refs/' : HEADS) + destination);
    return [{ name: name ?? source, oid: refs.get(name ?? '') ?? source, local, isForced, role }];
  });
  return wanted.filter(({ name }) => !isExcluded(name));
}

export async function download(
  { objects }: Repository,
  transport: Transport,
  wanted: Wanted[],
  depth?: number,
): Promise<void> {
  const missing: string[] = [];
  for (const oid of new Set(wanted.map((each) => each.oid))) if (depth || !(await objects.has(oid))) missing.push(oid);
  if (missing.length > 0) await transport.fetch(missing, depth);
  for (const oid of missing)
    if (!(await objects.has(oid))) throw new Error(`${transport.url} did not send all necessary objects`);
}

/** The remote's tags that are new here, and that point at something which is here. */
export async function followTags(repo: Repository, transport: Transport, wanted: Wanted[]): Promise<Wanted[]> {
  const taken = new Set(wanted.map(({ local }) => local));
  const tags: Wanted[] = [];
  for (const [name, oid] of transport.refs) {
    if (!name.startsWith(TAGS) || !isValidRefName(name) || taken.has(name) || repo.refs.read(name)) continue;
    if (await repo.objects.has(transport.refs.get(`${name}^{}`) ?? oid))
      tags.push({ name, oid, local: name, role: 'listed' });
  }
  await download(repo, transport, tags);
  return tags;
}

/** One line of the report. */
export interface Outcome {
  mark: string;
  summary: string;
  from: string;
  to: string;
  note?: string;
}

export const kindOf = (name: string): string =>
  name.startsWith(HEADS)
    ? 'branch'
    : name.startsWith(TAGS)
      ? 'tag'
      : name.startsWith(REMOTES)
        ? 'remote-tracking branch'
        : '';

/** Decides what becomes of a local ref. `reason` is for its log, and is missing if it stays as it is. */
export async function judge(
  repo: Repository,
  { name, oid, local, isForced }: Wanted,
): Promise<Outcome & { reason?: string }> {
  const { refs, objects } = repo;
  const names = { from: plainName(name), to: plainName(local ?? 'FETCH_HEAD') };
  if (!local) return { ...names, mark: '*', summary: kindOf(name) || 'branch' };
  const old = refs.read(local);
  if (old === oid) return { ...names, mark: '=', summary: '[up to date]' };
  if (old && local.startsWith(TAGS)) {
    return isForced
      ? { ...names, mark: 't', summary: '[tag update]', reason: 'updating tag' }
      : { ...names, mark: '!', summary: '[rejected]', note: 'would clobber existing tag' };
  }
  const [before, after] = [await peelTo(repo, old, 'commit'), await peelTo(repo, oid, 'commit')];
  if (!before || !after) {
    const kind = /^(branch|tag)$/.test(kindOf(name)) ? kindOf(name) : 'ref';
    return { ...names, mark: '*', summary: `[new ${kind}]`, reason: `storing ${kind.replace('branch', 'head')}` };
  }
  const ends = [await objects.short(before), await objects.short(after)];
  if (await isAncestor(objects, before, after))
    return { ...names, mark: ' ', summary: ends.join('..'), reason: 'fast-forward' };
  return isForced
    ? { ...names, mark: '+', summary: ends.join('...'), note: 'forced update', reason: 'forced-update' }
    : { ...names, mark: '!', summary: '[rejected]', note: 'non-fast-forward' };
}

/** The local mirrors of refs that the remote no longer has. */
export function staleRefs({ refs }: Repository, transport: Transport, specs: Refspec[]): string[] {
  return [...refs.list().keys()].filter((local) => {
    const sources = specs.flatMap(
      ({ source, destination }) => (destination && translate(local, destination, source)) || [],
    );
    return (
      sources.length > 0 &&
      !refs.target(local) &&
      !sources.some((name) => spellingsOf(name).some((full) => transport.refs.has(full)))
    );
  });
}
