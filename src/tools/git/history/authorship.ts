// Traces each line of a file back to the commit that brought it, through merges and renames.
import { decode } from '../../../text/bytes.js';
import { compareLines, type LineOptions, splitLines } from '../diff/lines.js';
import { compareTrees } from '../diff/pairs.js';
import { findRenames } from '../diff/renames.js';
import { type Commit, typeOfMode } from '../store/formats.js';
import type { Repository } from '../store/repository.js';
import { CommitQueue } from './ancestry.js';

/** The file as one commit has it. */
export interface Origin {
  commit: Commit;
  path: string;
  blob: string;
  previous?: Origin;
  /** The search went no further back. */
  isBoundary?: boolean;
}

export interface Attribution {
  origin: Origin;
  /** Where the line is in that version, from 0. */
  line: number;
}

export interface Tracing extends LineOptions {
  hidden: ReadonlySet<string>;
  onlyFirstParent: boolean;
}

async function originIn(repo: Repository, parent: string, { commit, path }: Origin): Promise<Origin | undefined> {
  const { objects } = repo;
  const older = await objects.commit(parent);
  const same = await objects.entryAt(older.tree, path);
  if (same && typeOfMode(same.mode) === 'blob') return { commit: older, path, blob: same.oid };
  const pairs = (await compareTrees(objects, older.tree, commit.tree)).filter(
    (pair) => pair.status === 'D' || pair.path === path,
  );
  const rename = (await findRenames(repo, pairs)).find(({ status }) => status === 'R');
  return rename?.before && { commit: older, path: rename.oldPath, blob: rename.before.oid };
}

/** `text` is the lines of `start`, which need not be stored, and `wanted` are the numbers of those to trace. */
export async function traceLines(
  repo: Repository,
  start: Origin,
  text: string[],
  wanted: number[],
  tracing: Tracing,
): Promise<Map<number, Attribution>> {
  const linesOf = async ({ blob }: Origin): Promise<string[]> =>
    blob === start.blob ? text : splitLines(decode(await repo.objects.blob(blob)));
  const found = new Map<number, Attribution>();
  // For each commit in the queue: its versions of the file, and the lines that each must account for.
  const pending = new Map<string, Map<string, { origin: Origin; lines: [final: number, own: number][] }>>();
  const queue = new CommitQueue();
  const hand = (origin: Origin, lines: [number, number][]): void => {
    if (lines.length === 0) return;
    if (!pending.has(origin.commit.oid)) queue.add(origin.commit);
    const versions = pending.get(origin.commit.oid) ?? new Map();
    pending.set(
      origin.commit.oid,
      versions.set(origin.path, { origin, lines: lines.concat(versions.get(origin.path)?.lines ?? []) }),
    );
  };
  hand(
    start,
    wanted.map((line) => [line, line]),
  );
  for (let commit; (commit = queue.take()); ) {
    const versions = [...(pending.get(commit.oid)?.values() ?? [])];
    pending.delete(commit.oid);
    for (let { origin, lines } of versions) {
      const ids = tracing.hidden.has(commit.oid)
        ? []
        : commit.parents.slice(0, tracing.onlyFirstParent ? 1 : undefined);
      const parents = (await Promise.all(ids.map((id) => originIn(repo, id, origin)))).filter(
        (each) => each !== undefined,
      );
      const same = parents.find(({ blob }) => blob === origin.blob);
      Object.assign(origin, { isBoundary: ids.length === 0, previous: parents[0] });
      for (const parent of same ? [same] : parents) {
        const changes =
          same || lines.length === 0
            ? []
            : await compareLines(repo.git.ctx, await linesOf(parent), await linesOf(origin), tracing);
        const [kept, passed]: [number, number][][] = [[], []];
        for (const [final, own] of lines) {
          const change = changes.findLast(({ newStart }) => newStart <= own);
          if (change && own < change.newEnd) kept.push([final, own]);
          else passed.push([final, change ? own + change.end - change.newEnd : own]);
        }
        hand(parent, passed);
        lines = kept;
      }
      for (const [final, line] of lines) found.set(final, { origin, line });
    }
  }
  return found;
}
