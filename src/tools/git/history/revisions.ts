// Names for objects, as in `main~2`, `v1.0^{tree}`, `@{u}` and `HEAD:file`.
import { compileRegex } from '../../../text/regex/index.js';
import { fatal, type GitError } from '../errors.js';
import { upstreamOf } from '../remote/tracking.js';
import type { Commit, ObjectType } from '../store/formats.js';
import { HEADS, spellingsOf } from '../store/refs.js';
import type { Repository } from '../store/repository.js';
import { repositoryPath } from '../worktree/pathspec.js';
import { newestFirst } from './ancestry.js';
import { parseMoment } from './dates.js';

export const HOW_TO_SEPARATE =
  "Use '--' to separate paths from revisions, like this:\n'git <command> [<revision>...] -- [<file>...]'";

export function unknownRevision(name: string): GitError {
  return fatal(`ambiguous argument '${name}': unknown revision or path not in the working tree.\n${HOW_TO_SEPARATE}`);
}

/** A branch's name, where `-` and `@{-N}` stand for what was checked out before. */
export function expandPrevious({ refs }: Repository, name: string): string {
  const steps = name === '-' ? '1' : /^@\{-(\d+)\}$/.exec(name)?.[1];
  if (!steps) return name;
  const moves = refs.log('HEAD').flatMap(({ message }) => /^checkout: moving from (\S+) to /.exec(message)?.[1] ?? []);
  return moves[Number(steps) - 1] ?? name;
}

/** The full name of the ref that a revision names, if it is just a ref. */
export function refNamed(repo: Repository, name: string): string | undefined {
  const { refs } = repo;
  const [, owner] = /^(.*)@\{(?:u|upstream|push)\}$/i.exec(name) ?? [];
  if (owner === undefined) return refs.expand(name === '@' ? 'HEAD' : name === '-' ? name : expandPrevious(repo, name));
  const branch = /^(HEAD|@|)$/.test(owner) ? refs.branch : owner;
  if (!branch) throw fatal('HEAD does not point to a branch');
  const upstream = upstreamOf(repo, branch);
  if (upstream) return upstream;
  throw fatal(
    refs.read(HEADS + branch) ? `no upstream configured for branch '${branch}'` : `no such branch: '${branch}'`,
  );
}

/** The object of the wanted type that `start` leads to, through tags and from a commit to its tree. */
export async function peelTo(
  { objects }: Repository,
  start: string | undefined,
  wanted: ObjectType,
): Promise<string | undefined> {
  if (!start || !(await objects.has(start))) return undefined;
  if (wanted === 'tag') return (await objects.read(start)).type === 'tag' ? start : undefined;
  const { oid, type } = await objects.peel(start);
  return type === wanted ? oid : type === 'commit' && wanted === 'tree' ? objects.treeOf(oid) : undefined;
}

async function searchMessages(
  repo: Repository,
  tips: (string | undefined)[],
  pattern: string,
): Promise<string | undefined> {
  const regex = compileRegex(pattern, { syntax: 'extended' });
  const commits = (await Promise.all(tips.map((tip) => peelTo(repo, tip, 'commit')))).filter(
    (oid) => oid !== undefined,
  );
  for await (const { oid, message } of newestFirst(repo.objects, commits)) if (regex.test(message)) return oid;
  return undefined;
}

function fromLog(repo: Repository, name: string, when: string): string | undefined {
  const ref = name ? refNamed(repo, name) : repo.refs.follow('HEAD');
  const log = ref ? repo.refs.log(ref) : [];
  if (log.length === 0) return undefined;
  if (!/^\d{1,8}$/.test(when)) {
    const { time } = parseMoment(repo.git, when);
    return (log.find(({ who }) => who.time <= time) ?? log[log.length - 1]).oid;
  }
  if (Number(when) >= log.length) throw fatal(`log for '${name || repo.refs.branch}' only has ${log.length} entries`);
  return log[Number(when)].oid;
}

async function resolvePlain(repo: Repository, name: string): Promise<string | undefined> {
  if (/^[\da-f]{40}$/i.test(name)) return name.toLowerCase();
  const ref = refNamed(repo, name);
  if (ref && spellingsOf(name).filter((full) => repo.refs.read(full)).length > 1)
    repo.git.tell(`warning: refname '${name}' is ambiguous.`);
  if (ref) return repo.refs.read(ref);
  const previous = expandPrevious(repo, name);
  if (previous !== name && name !== '-') return resolvePlain(repo, previous);
  const [, owner, when] = /^(.*)@\{([^-].*)\}$/.exec(name) ?? [];
  if (when) return fromLog(repo, owner, when);
  const [, digits] = /^(?:.+-g)?([\da-f]{4,39})$/i.exec(name) ?? [];
  const candidates = digits ? await repo.objects.startingWith(digits.toLowerCase()) : [];
  if (candidates.length > 1) repo.git.tell(`error: short object ID ${digits} is ambiguous`);
  return candidates.length === 1 ? candidates[0] : undefined;
}

async function resolvePath(repo: Repository, revision: string, typed: string): Promise<string | undefined> {
  const locate = (path: string): string => (/^\.\.?(\/|$)/.test(path) ? repositoryPath(repo, path) : path);
  if (revision) {
    const tree = await peelTo(repo, await resolve(repo, revision), 'tree');
    return tree && (await repo.objects.entryAt(tree, locate(typed)))?.oid;
  }
  if (typed.startsWith('/'))
    return typed === '/'
      ? undefined
      : searchMessages(repo, [repo.refs.head, ...repo.refs.list().values()], typed.slice(1));
  const [, stage = '0', path] = /^(?:([0-3]):)?(.*)$/s.exec(typed) as string[];
  const index = await repo.worktree.index();
  return (stage === '0' ? index.entries.get(locate(path)) : index.conflicts.get(locate(path))?.[Number(stage) - 1])
    ?.oid;
}

const WITH_PATH = /^((?:[^:{]|\{[^}]*\})*):(.*)$/s;

export async function resolve(repo: Repository, name: string): Promise<string | undefined> {
  const withPath = WITH_PATH.exec(name);
  if (withPath) return resolvePath(repo, withPath[1], withPath[2]);
  const [, base, sign, count, type] = /^(.+)(?:([~^])(\d*)|\^\{(.*)\})$/s.exec(name) ?? [];
  if (!base) return resolvePlain(repo, name);
  const start = await resolve(repo, base);
  if (!start || !(await repo.objects.has(start))) return undefined;
  if (type === '') return (await repo.objects.peel(start)).oid;
  if (type === 'object') return start;
  if (type)
    return type[0] === '/' ? searchMessages(repo, [start], type.slice(1)) : peelTo(repo, start, type as ObjectType);
  let oid = await peelTo(repo, start, 'commit');
  const steps = Number(count || 1);
  if (sign === '^') return oid && steps > 0 ? (await repo.objects.commit(oid)).parents[steps - 1] : oid;
  for (let step = 0; oid && step < steps; step++) oid = (await repo.objects.commit(oid)).parents[0];
  return oid;
}

/** A better complaint than "unknown revision", for a name of the form `revision:path`. */
export async function missingPath(repo: Repository, name: string): Promise<GitError | undefined> {
  const [, revision, path] = WITH_PATH.exec(name) ?? [];
  if (path === undefined || (!revision && !/^\w/.test(path))) return undefined;
  const isOnDisk = repo.git.vfs.exists(repo.git.absolute(path));
  if (!revision)
    return fatal(
      `path '${path}' ${isOnDisk ? 'exists on disk, but not in the index' : 'does not exist (neither on disk nor in the index)'}`,
    );
  if (!(await resolve(repo, revision))) return fatal(`invalid object name '${revision}'.`);
  return fatal(`path '${path}' ${isOnDisk ? 'exists on disk, but not' : 'does not exist'} in '${revision}'`);
}

export async function findCommit(repo: Repository, name: string): Promise<Commit | undefined> {
  const oid = await peelTo(repo, await resolve(repo, name), 'commit');
  return oid ? repo.objects.commit(oid) : undefined;
}

/** `complaint` is what follows `fatal:` when there is none. */
export async function requireCommit(repo: Repository, name: string, complaint?: string): Promise<Commit> {
  const commit = await findCommit(repo, name);
  if (!commit) throw complaint ? fatal(complaint) : unknownRevision(name);
  return commit;
}

export async function requireObject(repo: Repository, name: string, type?: ObjectType): Promise<string> {
  const found = await resolve(repo, name);
  if (!found) throw (await missingPath(repo, name)) ?? fatal(`Not a valid object name ${name}`);
  const oid = type ? await peelTo(repo, found, type) : found;
  if (!oid) throw fatal(`not a ${type} object`);
  return oid;
}
