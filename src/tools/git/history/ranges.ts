// Sorts a command's operands into revisions, such as `main..topic`, and paths.
import type { Arguments } from '../arguments.js';
import { fatal } from '../errors.js';
import { HEADS, REMOTES, TAGS } from '../store/refs.js';
import type { Repository } from '../store/repository.js';
import { compileWildcard, hasWildcard } from '../worktree/wildcard.js';
import { mergeBases } from './ancestry.js';
import { findCommit, HOW_TO_SEPARATE, missingPath, resolve, unknownRevision } from './revisions.js';

export interface Tip {
  name: string;
  oid: string;
  isExcluded: boolean;
  /** Its part in `left...right`. */
  role?: 'left' | 'right' | 'base';
}

export const REF_SET_OPTIONS = 'all branches=? tags=? remotes=? not';
const REF_SETS: Record<string, string> = { all: 'refs/', branches: HEADS, tags: TAGS, remotes: REMOTES };

/** Nothing if the word is no revision. */
export async function parseRange(repo: Repository, word: string): Promise<Tip[] | undefined> {
  const [, from, dots, to] = /^(.*?)(\.\.\.?)(.*)$/s.exec(word) ?? [];
  if (dots && word !== '..') {
    const names = [from || 'HEAD', to || 'HEAD'];
    const [left, right] = [await resolve(repo, names[0]), await resolve(repo, names[1])];
    if (left && right) {
      const ends: Tip[] = [
        { name: names[0], oid: left, isExcluded: dots === '..' },
        { name: names[1], oid: right, isExcluded: false },
      ];
      if (dots === '..') return ends;
      const [one, other] = await Promise.all([left, right].map(async (oid) => (await repo.objects.peel(oid)).oid));
      const bases = (await mergeBases(repo.objects, one, [other])).map(
        (oid): Tip => ({ name: oid, oid, isExcluded: true, role: 'base' }),
      );
      return [...bases, { ...ends[0], role: 'left' }, { ...ends[1], role: 'right' }];
    }
  }
  const [, child, mark, nth] = /^(.+)\^([!@]|-(\d*))$/.exec(word) ?? [];
  const commit = child ? await findCommit(repo, child) : undefined;
  if (commit) {
    const parents = nth === undefined ? commit.parents : commit.parents.slice(Number(nth || 1) - 1).slice(0, 1);
    const tips = parents.map((oid) => ({ name: oid, oid, isExcluded: mark !== '@' }));
    return mark === '@' ? tips : [...tips, { name: child, oid: commit.oid, isExcluded: false }];
  }
  const name = word.replace(/^\^/, '');
  const oid = await resolve(repo, name);
  return oid ? [{ name, oid, isExcluded: name !== word }] : undefined;
}

export function refSet({ refs }: Repository, option: string, pattern?: string): Tip[] {
  const prefix = REF_SETS[option];
  const matches = compileWildcard(prefix + (!pattern ? '*' : hasWildcard(pattern) ? pattern : `${pattern}/*`));
  const named = [...refs.list(prefix)].filter(([name]) => matches(name));
  if (option === 'all' && refs.head) named.push(['HEAD', refs.head]);
  return named.map(([name, oid]) => ({ name, oid, isExcluded: false }));
}

export function looksLikePath({ git }: Repository, word: string): boolean {
  return hasWildcard(word) || /^:[(/!^]/.test(word) || git.vfs.tryLstat(git.absolute(word)) !== undefined;
}

export async function splitOperands(repo: Repository, args: Arguments): Promise<{ tips: Tip[]; paths: string[] }> {
  const { operands, dashes } = args;
  const tips: Tip[] = [];
  let isNegated = false;
  const add = (found: Tip[]): void => {
    for (const tip of found) tips.push({ ...tip, isExcluded: tip.isExcluded !== isNegated });
  };
  let pathsFrom = dashes ?? operands.length;
  for (let at = 0; at <= operands.length; at++) {
    for (const { name, value, position } of args.given) {
      if (position === at && name === 'not') isNegated = !isNegated;
      else if (position === at && name in REF_SETS) add(refSet(repo, name, value));
    }
    if (at >= pathsFrom) continue;
    const word = operands[at];
    const found = await parseRange(repo, word);
    if (found) {
      for (const { oid } of found) if (!(await repo.objects.has(oid))) throw fatal(`bad object ${oid}`);
      if (dashes === undefined && repo.root && repo.git.vfs.tryLstat(repo.git.absolute(word))) {
        throw fatal(`ambiguous argument '${word}': both revision and filename\n${HOW_TO_SEPARATE}`);
      }
      add(found);
      continue;
    }
    if (dashes !== undefined || word.startsWith('^')) throw fatal(`bad revision '${word}'`);
    if (!looksLikePath(repo, word)) throw (await missingPath(repo, word)) ?? unknownRevision(word);
    const stray = operands.slice(at).find((path) => !looksLikePath(repo, path));
    if (stray !== undefined)
      throw fatal(
        `${stray}: no such path in the working tree.\nUse 'git <command> -- <path>...' to specify paths that do not exist locally.`,
      );
    pathsFrom = at;
  }
  return { tips, paths: operands.slice(pathsFrom) };
}
