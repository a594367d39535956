// Pairs removed files with added ones that have the same or similar content.
import { basename } from '../../../text/path.js';
import type { Session } from '../session.js';
import { EMPTY_BLOB, isRegular, type Version } from '../store/formats.js';
import type { Objects } from '../store/objects.js';
import { looksBinary } from './lines.js';
import { contentOf, type Pair } from './pairs.js';

export interface RenameOptions {
  /** The least similarity, from 0 to 1. */
  threshold?: number;
  /** Only identical content is looked for if there are more than this many files on each side. */
  limit?: number;
  skipsEmpty?: boolean;
}

/** How many bytes of a file are in pieces with each hash. A piece ends at a newline or after 64 bytes. */
interface Fingerprint {
  size: number;
  pieces: Map<number, number>;
}

const BUCKETS = 107_927;
const CANDIDATES_PER_FILE = 4;

function fingerprint(bytes: Uint8Array): Fingerprint {
  const pieces = new Map<number, number>();
  const isText = !looksBinary(bytes);
  for (let at = 0, length = 0, low = 0, high = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (isText && byte === 13 && bytes[at + 1] === 10) continue;
    const carried = low >>> 25;
    low = (((low << 7) ^ (high >>> 25)) + byte) | 0;
    high = (high << 7) ^ carried;
    if (++length < 64 && byte !== 10) continue;
    const hash = ((low + Math.imul(high, 0x61)) >>> 0) % BUCKETS;
    pieces.set(hash, (pieces.get(hash) ?? 0) + length);
    length = low = high = 0;
  }
  return { size: bytes.length, pieces };
}

function similarity(a: Fingerprint, b: Fingerprint, threshold: number): number {
  const larger = Math.max(a.size, b.size);
  if (larger === 0 || Math.min(a.size, b.size) < larger * threshold) return 0;
  let shared = 0;
  for (const [hash, bytes] of a.pieces) shared += Math.min(bytes, b.pieces.get(hash) ?? 0);
  return shared / larger;
}

function groupBy(pairs: Iterable<Pair>, keyOf: (pair: Pair) => string): Map<string, Pair[]> {
  const groups = new Map<string, Pair[]>();
  for (const pair of pairs) (groups.get(keyOf(pair)) ?? groups.set(keyOf(pair), []).get(keyOf(pair)))?.push(pair);
  return groups;
}

export async function findRenames(
  { git, objects }: { git: Session; objects?: Objects },
  pairs: Pair[],
  options: RenameOptions = {},
): Promise<Pair[]> {
  const { threshold = 0.5, limit = 1000, skipsEmpty } = options;
  const versionOf = (pair: Pair): Version => (pair.before ?? pair.after)!;
  const [removed, added] = ['D', 'A'].map(
    (wanted) =>
      new Set(pairs.filter((pair) => pair.status === wanted && !(skipsEmpty && versionOf(pair).oid === EMPTY_BLOB))),
  );
  if (removed.size === 0 || added.size === 0) return pairs;
  const outcome = new Map<Pair, Pair[]>();
  const join = (from: Pair, to: Pair, score: number): void => {
    if (!removed.has(from) || !added.delete(to)) return;
    removed.delete(from);
    outcome
      .set(from, [])
      .set(to, [
        { ...to, status: 'R', oldPath: from.path, before: from.before, similarity: Math.floor(score * 100 + 1e-9) },
      ]);
  };
  const nameOf = ({ path }: Pair): string => basename(path);
  const contentKey = (pair: Pair): string => `${versionOf(pair).mode >> 12} ${versionOf(pair).oid}`;

  const byContent = groupBy(removed, contentKey);
  for (const to of added) {
    const same = byContent.get(contentKey(to))?.filter((from) => removed.has(from)) ?? [];
    if (same.length > 0) join(same.find((from) => nameOf(from) === nameOf(to)) ?? same[0], to, 1);
  }

  const prints = new Map<Pair, Fingerprint>();
  const rate = async (from: Pair, to: Pair): Promise<number> => {
    if (!isRegular(versionOf(from).mode) || !isRegular(versionOf(to).mode)) return 0;
    for (const pair of [from, to])
      if (!prints.has(pair)) prints.set(pair, fingerprint(await contentOf(objects, versionOf(pair))));
    return similarity(prints.get(from)!, prints.get(to)!, threshold);
  };
  // A file that keeps its name in another directory is the likeliest match, and quick to find.
  const [oldNames, newNames] = [groupBy(removed, nameOf), groupBy(added, nameOf)];
  for (const [name, [from, rival]] of threshold < 1 ? oldNames : []) {
    const targets = newNames.get(name);
    const score = !rival && targets?.length === 1 ? await rate(from, targets[0]) : 0;
    if (targets && score >= (threshold + 1) / 2) join(from, targets[0], score);
  }

  if (removed.size * added.size > limit * limit)
    git.tell('warning: exhaustive rename detection was skipped due to too many files.');
  else if (threshold < 1) {
    type Candidate = { from: Pair; to: Pair; score: number; sameName: number };
    const bestFirst = (a: Candidate, b: Candidate): number => b.score - a.score || b.sameName - a.sameName;
    const candidates: Candidate[] = [];
    for (const to of added) {
      const own: Candidate[] = [];
      for (const from of removed) {
        const score = await rate(from, to);
        if (score >= threshold) own.push({ from, to, score, sameName: Number(nameOf(from) === nameOf(to)) });
      }
      candidates.push(...own.sort(bestFirst).slice(0, CANDIDATES_PER_FILE));
      await git.ctx.checkpoint();
    }
    for (const { from, to, score } of candidates.sort(bestFirst)) join(from, to, score);
  }
  return pairs.flatMap((pair) => outcome.get(pair) ?? [pair]);
}
