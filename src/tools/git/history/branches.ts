// Making a branch, for branch, checkout and switch.
import type { Arguments } from '../arguments.js';
import { fatal, unsupported } from '../errors.js';
import { originOf, setUpstream } from '../remote/tracking.js';
import { HEADS, isValidRefName } from '../store/refs.js';
import type { Repository } from '../store/repository.js';
import { refNamed } from './revisions.js';

export function checkNewBranch(repo: Repository, name: string, replaces: boolean, mayBeCurrent = false): void {
  if (name === 'HEAD' || name.startsWith('-') || !isValidRefName(HEADS + name))
    throw fatal(`'${name}' is not a valid branch name`);
  const obstacle = repo.refs.obstacleTo(HEADS + name);
  if (obstacle) throw fatal(`cannot lock ref '${HEADS}${name}': '${obstacle}' exists; cannot create '${HEADS}${name}'`);
  if (!repo.refs.read(HEADS + name)) return;
  if (!replaces) throw fatal(`a branch named '${name}' already exists`);
  const holder = repo.checkedOutAt(HEADS + name);
  if (holder && !(mayBeCurrent && holder === repo.root))
    throw fatal(`cannot force update the branch '${name}' checked out at '${holder}'`);
}

/** What a branch that starts from `start` would follow. A local branch only counts if that is `isAskedFor`. */
export function upstreamFrom(
  repo: Repository,
  start: string,
  isAskedFor: boolean,
): { remote: string; ref: string } | undefined {
  const named = refNamed(repo, start);
  const ref = named && repo.refs.follow(named);
  const upstream =
    ref && (originOf(repo, ref) ?? (isAskedFor && ref.startsWith(HEADS) ? { remote: '.', ref } : undefined));
  return upstream || undefined;
}

/** Decides what a new branch will follow, and gives the step that makes it. It throws if the options cannot be met. */
export function planBranch(repo: Repository, args: Arguments, name: string, start: string): (oid: string) => void {
  const setting = repo.config.get('branch.autoSetupMerge');
  if ((args.value('track') ?? 'direct') !== 'direct') throw unsupported(`--track=${args.value('track')}`);
  const tracks = args.flag('track') ?? setting !== 'false';
  const upstream = tracks ? upstreamFrom(repo, start, args.has('track') || setting === 'always') : undefined;
  if (args.has('track') && !upstream)
    throw fatal(`cannot set up tracking information; starting point '${start}' is not a branch`);
  return (oid) => {
    repo.refs.update(
      HEADS + name,
      oid,
      `branch: ${repo.refs.read(HEADS + name) ? 'Reset to' : 'Created from'} ${start}`,
    );
    if (upstream) setUpstream(repo, name, upstream.remote, upstream.ref, args.has('quiet'));
  };
}
