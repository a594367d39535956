// Lists of refs, filtered, sorted and formatted, for branch, tag and for-each-ref.
import { byteToChar, compareBytewise } from '../../../text/bytes.js';
import type { Arguments } from '../arguments.js';
import { colorCode, PLAIN } from '../colors.js';
import { failure, unsupported } from '../errors.js';
import { standingOf, summarizeStanding, upstreamOf } from '../remote/tracking.js';
import { formatPerson, type Person, splitMessage } from '../store/formats.js';
import { HEADS } from '../store/refs.js';
import type { Repository } from '../store/repository.js';
import { ancestors, isAncestor } from './ancestry.js';
import { formatMoment } from './dates.js';
import { findCommit, requireObject } from './revisions.js';

export const LISTING_OPTIONS =
  'contains= no-contains= merged= no-merged= points-at= sort= format= color=? i|ignore-case';
export const LISTING_FILTERS = ['contains', 'no-contains', 'merged', 'no-merged', 'points-at'];

export type ListedRef = [name: string, oid: string];

/** A filter that ends the arguments is about HEAD. */
export function defaultToHead(words: string[]): string[] {
  return /^--((no-)?(contains|merged)|points-at)$/.test(words.at(-1) ?? '') ? [...words, 'HEAD'] : words;
}

function showName({ refs }: Repository, name: string, modifier = ''): string {
  const [, end, count] = /^([lr]?)strip=(-?\d+)$/.exec(modifier) ?? [];
  if (count)
    return (
      end === 'r' ? name.split('/').slice(0, -Number(count) || undefined) : name.split('/').slice(Number(count))
    ).join('/');
  if (modifier && modifier !== 'short') throw unsupported(`the modifier ':${modifier}'`);
  return modifier && name ? refs.shorten(name) : name;
}

async function upstreamField(repo: Repository, name: string, modifier = ''): Promise<string> {
  const branch = name.startsWith(HEADS) ? name.slice(HEADS.length) : '';
  if (modifier === 'remotename') return repo.config.get(`branch.${branch}.remote`) ?? '';
  if (!modifier.startsWith('track')) return showName(repo, upstreamOf(repo, branch) ?? '', modifier);
  const standing = await standingOf(repo, branch);
  if (!standing) return '';
  if (modifier === 'trackshort')
    return standing.isGone ? '' : (standing.behind ? '<' : '') + (standing.ahead ? '>' : '') || '=';
  const summary = summarizeStanding(standing);
  return summary && !modifier.includes('nobracket') ? `[${summary}]` : summary;
}

async function fieldOf(repo: Repository, [name, own]: ListedRef, atom: string): Promise<string> {
  const { objects, refs, git } = repo;
  const [, star, field, modifier] = /^(\*?)([^:]*)(?::(.*))?$/s.exec(atom) as string[];
  if (field === 'refname' || field === 'symref')
    return showName(repo, field === 'refname' ? name : (refs.target(name) ?? ''), modifier);
  if (field === 'upstream') return upstreamField(repo, name, modifier);
  if (field === 'HEAD') return refs.follow('HEAD') === name ? '*' : ' ';
  if (star && (await objects.read(own)).type !== 'tag') return '';
  const oid = star ? (await objects.tag(own)).object : own;
  if (field === 'objectname') return modifier ? objects.short(oid, Number(modifier.split('=')[1]) || undefined) : oid;
  const { type, content } = await objects.read(oid);
  const commit = type === 'commit' ? await objects.commit(oid) : undefined;
  const tag = type === 'tag' ? await objects.tag(oid) : undefined;
  const [, role, part] = /^(author|committer|tagger|creator)(name|email|date|)$/.exec(field) ?? [];
  if (role) {
    const people: Record<string, Person | undefined> = {
      author: commit?.author,
      committer: commit?.committer,
      tagger: tag?.tagger,
      creator: commit?.committer ?? tag?.tagger,
    };
    const person = people[role];
    if (!person || !part) return person ? formatPerson(person) : '';
    return part === 'date'
      ? formatMoment(git, person, modifier)
      : part === 'name'
        ? person.name
        : modifier === 'trim'
          ? person.email
          : `<${person.email}>`;
  }
  const contents = (commit ?? tag)?.message ?? '';
  const fields: Record<string, string | undefined> = {
    ...splitMessage(contents),
    contents,
    objecttype: type,
    objectsize: String(content.length),
    tree: commit?.tree ?? '',
    parent: commit?.parents.join(' ') ?? '',
    object: tag?.object ?? '',
    type: tag?.type ?? '',
    tag: tag?.name ?? '',
  };
  const value = fields[atom.replace(/^\*?(contents:)?/, '')];
  if (value === undefined) throw unsupported(`the field %(${atom})`);
  return value;
}

export async function formatRef(repo: Repository, ref: ListedRef, args: Arguments, format: string): Promise<string> {
  let text = '';
  for (const [piece, atom, hex] of format.matchAll(/%\(([^)]*)\)|%([\da-f]{2})|%%|[^]/gi)) {
    if (atom?.startsWith('color:'))
      text += repo.git.painter('branch', args) === PLAIN ? '' : colorCode(atom.slice('color:'.length));
    else text += atom !== undefined ? await fieldOf(repo, ref, atom) : hex ? byteToChar(parseInt(hex, 16)) : piece[0];
  }
  return text;
}

async function filterRefs(repo: Repository, all: ListedRef[], args: Arguments): Promise<ListedRef[]> {
  const { objects } = repo;
  const commitNamed = async (name: string): Promise<string> => {
    const commit = await findCommit(repo, name);
    if (!commit) throw failure(`malformed object name ${name}`, 129);
    return commit.oid;
  };
  const [within, without, merged, unmerged] = await Promise.all(
    LISTING_FILTERS.slice(0, 4).map((option) => Promise.all(args.values(option).map(commitNamed))),
  );
  const [reached, unreached] = [await ancestors(objects, merged), await ancestors(objects, unmerged)];
  const targets = await Promise.all(args.values('points-at').map((name) => requireObject(repo, name)));
  const kept: ListedRef[] = [];
  for (const ref of all) {
    const { oid, type } = await objects.peel(ref[1]);
    const contains = async (commits: string[]): Promise<boolean> =>
      type === 'commit' && (await Promise.all(commits.map((each) => isAncestor(objects, each, oid)))).includes(true);
    if (targets.length > 0 && !targets.includes(oid) && !targets.includes(ref[1])) continue;
    if ((merged.length > 0 && !reached.has(oid)) || unreached.has(oid)) continue;
    if ((within.length === 0 || (await contains(within))) && !(await contains(without))) kept.push(ref);
  }
  return kept;
}

/** `defaultOrder` is a sort key from the settings. */
export async function selectRefs(
  repo: Repository,
  all: ListedRef[],
  args: Arguments,
  defaultOrder?: string,
): Promise<ListedRef[]> {
  let refs = args.has(...LISTING_FILTERS) ? await filterRefs(repo, all, args) : all;
  for (const key of args.has('sort') ? args.values('sort') : [defaultOrder ?? 'refname']) {
    const [, descending, version, atom] = /^(-?)(v:|version:)?(.*)$/.exec(key) as string[];
    const isNumeric = version || /date$|size$/.test(atom);
    const keyed: { ref: ListedRef; value: string }[] = [];
    for (const ref of refs) {
      const value = await fieldOf(repo, ref, atom.replace(/date$/, 'date:unix'));
      keyed.push({
        ref,
        value: isNumeric
          ? value.replace(/\d+/g, (digits) => digits.padStart(20, '0'))
          : args.has('ignore-case')
            ? value.toLowerCase()
            : value,
      });
    }
    refs = keyed.sort((a, b) => (descending ? -1 : 1) * compareBytewise(a.value, b.value)).map(({ ref }) => ref);
  }
  return refs;
}
