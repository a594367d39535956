// What a branch follows, and how far apart the two are.
import { aheadBehind } from '../history/ancestry.js';
import { plural } from '../quoting.js';
import { HEADS } from '../store/refs.js';
import type { Repository } from '../store/repository.js';
import { parseRefspec, type Refspec, translate } from './refspec.js';

export interface Standing {
  upstream: string;
  isGone: boolean;
  ahead: number;
  behind: number;
}

export function fetchRefspecs({ config }: Repository, remote: string): Refspec[] {
  return config.all(`remote.${remote}.fetch`).map(parseRefspec);
}

/** The local ref that mirrors a ref of a remote. */
export function trackingRef(repo: Repository, remote: string, ref: string): string | undefined {
  if (remote === '.') return ref;
  return fetchRefspecs(repo, remote)
    .map(({ source, destination }) => destination && translate(ref, source, destination))
    .find(Boolean);
}

/** The remote and its ref that a local ref mirrors. */
export function originOf(repo: Repository, local: string): { remote: string; ref: string } | undefined {
  for (const remote of repo.config.subsections('remote')) {
    for (const { source, destination } of fetchRefspecs(repo, remote)) {
      const ref = destination && translate(local, destination, source);
      if (ref) return { remote, ref };
    }
  }
  return undefined;
}

export function upstreamOf(repo: Repository, branch: string): string | undefined {
  const [remote, merge] = ['remote', 'merge'].map((key) => repo.config.get(`branch.${branch}.${key}`));
  return remote && merge && trackingRef(repo, remote, merge);
}

export function setUpstream(
  { config, git }: Repository,
  branch: string,
  remote: string,
  ref: string,
  isQuiet: boolean,
): void {
  config.set(`branch.${branch}.remote`, remote);
  config.set(`branch.${branch}.merge`, ref);
  if (!isQuiet)
    git.print(`branch '${branch}' set up to track '${remote === '.' ? '' : `${remote}/`}${ref.replace(HEADS, '')}'.`);
}

export async function standingOf(repo: Repository, branch: string | undefined): Promise<Standing | undefined> {
  const upstream = branch && upstreamOf(repo, branch);
  if (!upstream) return undefined;
  const [ours, theirs] = [repo.refs.read(HEADS + branch), repo.refs.read(upstream)];
  const [ahead, behind] = ours && theirs ? await aheadBehind(repo.objects, ours, theirs) : [0, 0];
  return { upstream: repo.refs.shorten(upstream), isGone: !ours || !theirs, ahead, behind };
}

/** As `ahead 1, behind 2`. It is empty when they are level. */
export function summarizeStanding({ isGone, ahead, behind }: Standing): string {
  return isGone ? 'gone' : [ahead && `ahead ${ahead}`, behind && `behind ${behind}`].filter(Boolean).join(', ');
}

export function describeStanding({ config }: Repository, { upstream, isGone, ahead, behind }: Standing): string {
  const hint = (text: string): string => (config.boolean('advice.statusHints') === false ? '' : `\n  (use ${text})`);
  if (isGone)
    return `Your branch is based on '${upstream}', but the upstream is gone.${hint('"git branch --unset-upstream" to fixup')}`;
  if (ahead && behind) {
    const counts = `and have ${ahead} and ${behind} different commits each, respectively.`;
    return `Your branch and '${upstream}' have diverged,\n${counts}${hint('"git pull" to merge the remote branch into yours')}`;
  }
  if (ahead)
    return `Your branch is ahead of '${upstream}' by ${plural(ahead, 'commit')}.${hint('"git push" to publish your local commits')}`;
  if (!behind) return `Your branch is up to date with '${upstream}'.`;
  return `Your branch is behind '${upstream}' by ${plural(behind, 'commit')}, and can be fast-forwarded.${hint('"git pull" to update your local branch')}`;
}
