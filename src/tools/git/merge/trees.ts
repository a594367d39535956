// The three-way merge of whole trees, with renames. It only makes objects, and leaves the working tree alone.
import { decode, encode } from '../../../text/bytes.js';
import { looksBinary } from '../diff/lines.js';
import { compareSnapshots, contentOf } from '../diff/pairs.js';
import { findRenames } from '../diff/renames.js';
import {
  isRegular,
  parentsOf,
  sameKind,
  sameVersion,
  type Snapshot,
  sortedPaths,
  SUBMODULE,
  type Version,
} from '../store/formats.js';
import type { Stages } from '../store/index-file.js';
import type { Repository } from '../store/repository.js';
import { type Labels, mergeText } from './text.js';

export interface MergeOptions {
  labels: Labels;
  favor?: 'ours' | 'theirs';
  skipsRenames?: boolean;
  /** Above 0 when merging several common ancestors into one, where conflicts are kept as content. */
  depth?: number;
}

export interface MergeResult {
  /** What belongs in the working tree, conflict markers included. */
  files: Snapshot;
  conflicts: Map<string, Stages>;
  messages: string[];
}

/** The three versions that meet at a path, and where each came from if that was elsewhere. */
interface Meeting {
  stages: Stages;
  origins?: string[];
  /** It is a conflict even if the versions merge. */
  isDisputed?: boolean;
  /** It was renamed on one side, and replaced by another kind of file on the other. */
  isOrphaned?: boolean;
}

const [BASE, OURS, THEIRS] = [0, 1, 2];
const SIDES = [OURS, THEIRS];

class TreeMerge {
  readonly #repo: Repository;
  readonly #options: MergeOptions;
  readonly #trees: Snapshot[];
  readonly #names: string[];
  readonly #meetings = new Map<string, Meeting>();
  readonly #notes = new Map<string, string[]>();
  readonly #files: Snapshot = new Map();
  readonly #conflicts = new Map<string, Stages>();

  constructor(repo: Repository, trees: Snapshot[], options: MergeOptions) {
    this.#repo = repo;
    this.#trees = trees;
    this.#options = options;
    this.#names = [options.labels.base, options.labels.ours, options.labels.theirs];
    for (const path of sortedPaths(...trees))
      this.#meetings.set(path, { stages: trees.map((tree) => tree.get(path)) as Stages });
  }

  async run(): Promise<MergeResult> {
    if (!this.#options.skipsRenames) await this.#followRenames();
    // Last first, so that it is known whether a directory survives before a file of the same name is placed.
    const directories = new Set<string>();
    for (const path of sortedPaths(this.#meetings).reverse()) {
      await this.#settle(path, this.#meetings.get(path)!, directories.has(path));
      if (this.#files.has(path) || this.#conflicts.has(path))
        for (const parent of parentsOf(path)) directories.add(parent);
    }
    const messages = sortedPaths(this.#notes).flatMap((path) => this.#notes.get(path) ?? []);
    return { files: this.#files, conflicts: this.#conflicts, messages };
  }

  #note(path: string, message: string): void {
    this.#notes.set(path, [...(this.#notes.get(path) ?? []), message]);
  }

  /** New paths by old, for one side. They only matter if the other side touched something nearby. */
  async #renamesIn(side: number): Promise<Map<string, string>> {
    const [base, other] = [this.#trees[BASE], this.#trees[3 - side]];
    const touched = compareSnapshots(base, other);
    const grown = new Set(touched.filter(({ status }) => status === 'A').flatMap(({ path }) => parentsOf(path)));
    const matters = (path: string): boolean =>
      !sameVersion(base.get(path), other.get(path)) || parentsOf(path).some((parent) => grown.has(parent));
    const pairs = compareSnapshots(base, this.#trees[side]);
    if (!pairs.some(({ status, path }) => status === 'D' && matters(path))) return new Map();
    const renames = (await findRenames(this.#repo, pairs, { limit: 7000, skipsEmpty: true })).filter(
      ({ status }) => status === 'R',
    );
    return new Map(renames.map(({ oldPath, path }) => [oldPath, path]));
  }

  /** Moves what the other side added to a directory that `side` renamed. */
  #followDirectories(side: number, renames: Map<string, string>[]): void {
    const setting = this.#repo.config.get('merge.directoryRenames') ?? 'conflict';
    if (setting === 'false' || this.#options.depth) return;
    const other = 3 - side;
    const remaining = new Set([...this.#trees[side].keys()].flatMap(parentsOf));
    const votes = new Map<string, Map<string, number>>();
    for (const [from, to] of renames[side]) {
      const [old, now] = [from.split('/').slice(0, -1), to.split('/').slice(0, -1)];
      while (old.length > 0 && !remaining.has(old.join('/'))) {
        const tally = votes.get(old.join('/')) ?? new Map<string, number>();
        votes.set(old.join('/'), tally.set(now.join('/'), (tally.get(now.join('/')) ?? 0) + 1));
        if (old.pop() !== now.pop()) break;
      }
    }
    const added = [...this.#trees[other].keys()].filter(
      (path) => !this.#trees[BASE].has(path) && !this.#trees[side].has(path),
    );
    const grown = new Set(added.map((path) => parentsOf(path).at(-1)));
    for (const path of added) {
      const directory = parentsOf(path).findLast((parent) => votes.has(parent) && grown.has(parent));
      const [best, second] = [...(votes.get(directory ?? '') ?? [])].sort((a, b) => b[1] - a[1]);
      if (!directory || best[1] === second?.[1]) continue;
      const target = (best[0] + path.slice(directory.length)).replace(/^\//, '');
      if (this.#meetings.has(target)) continue;
      this.#meetings.set(target, { ...this.#meetings.get(path)!, isDisputed: setting === 'conflict' }).delete(path);
      const source = [...renames[other]].find(([, to]) => to === path)?.[0];
      if (source) renames[other].set(source, target);
      const story = `${source ? `${source} renamed to ${path}` : `${path} added`} in ${this.#names[other]}${source ? ',' : ''} inside a directory that was renamed in ${this.#names[side]}`;
      this.#note(
        target,
        setting === 'conflict'
          ? `CONFLICT (file location): ${story}, suggesting it should perhaps be moved to ${target}.`
          : `Path updated: ${story}; moving it to ${target}.`,
      );
    }
  }

  async #followRenames(): Promise<void> {
    const renames = [new Map<string, string>(), await this.#renamesIn(OURS), await this.#renamesIn(THEIRS)];
    for (const side of SIDES) this.#followDirectories(side, renames);
    const names = this.#names;
    for (const from of sortedPaths(renames[OURS], renames[THEIRS])) {
      const source = this.#meetings.get(from)!;
      const origins = renames.map((map) => map.get(from) ?? from);
      const meetings = origins.map((path) => this.#meetings.get(path)!);
      const stages = meetings.map((meeting, side) => meeting.stages[side]) as Stages;
      const [side, second] = SIDES.filter((each) => origins[each] !== from);
      const [target, other] = [meetings[side], 3 - side];
      if (second && origins[OURS] !== origins[THEIRS]) {
        const { version } = await this.#mergeFile(from, { stages, origins }, 1);
        for (const each of SIDES) {
          meetings[each].stages[each] = version;
          meetings[each].isDisputed = true;
        }
        source.isDisputed = true;
        this.#note(
          from,
          `CONFLICT (rename/rename): ${from} renamed to ${origins[OURS]} in ${names[OURS]} and to ${origins[THEIRS]} in ${names[THEIRS]}.`,
        );
        continue;
      }
      if (stages[other] && !sameKind(stages[other], stages[side]!)) {
        // The other side removed the file, and put something new in its place.
        if (second || target.stages[other]) continue;
        source.stages[BASE] = stages[other] = undefined;
        Object.assign(target, { stages, isDisputed: true, isOrphaned: true });
        continue;
      }
      this.#meetings.delete(from);
      if (!stages[other])
        this.#note(
          origins[side],
          `CONFLICT (rename/delete): ${from} renamed to ${origins[side]} in ${names[side]}, but deleted in ${names[other]}.`,
        );
      if (second || !target.stages[other])
        Object.assign(target, { stages, origins, isDisputed: target.isDisputed || !stages[other] });
      else if (stages[other]) target.stages[side] = (await this.#mergeFile(from, { stages, origins }, 1)).version;
    }
  }

  /** For versions of the same kind on both sides. */
  async #mergeFile(
    path: string,
    { stages, origins }: Meeting,
    extraMarkers = 0,
  ): Promise<{ version: Version; isClean: boolean }> {
    const { git, objects, config, root } = this.#repo;
    const [base, ours, theirs] = stages as [Version | undefined, Version, Version];
    const { depth = 0 } = this.#options;
    const mode = ours.mode === base?.mode ? theirs.mode : ours.mode;
    const modesAgree = mode === theirs.mode || theirs.mode === base?.mode;
    const outcome = (oid: string, isClean: boolean): { version: Version; isClean: boolean } => ({
      version: { mode, oid },
      isClean: isClean && modesAgree,
    });
    if (ours.oid === theirs.oid || ours.oid === base?.oid) return outcome(theirs.oid, true);
    if (theirs.oid === base?.oid) return outcome(ours.oid, true);
    const driver = root ? this.#repo.worktree.attributes.of(path).merge : undefined;
    if (typeof driver === 'string' && config.get(`merge.${driver}.driver`))
      throw new Error(`'${path}' has the merge driver '${driver}', which is not supported by this git`);
    const favor = driver === 'union' ? driver : depth ? undefined : this.#options.favor;
    const whole = outcome(
      depth && base ? base.oid : favor === 'theirs' ? theirs.oid : ours.oid,
      favor === 'ours' || favor === 'theirs',
    );
    if (!isRegular(mode)) return whole;
    const [baseLabel, ourLabel, theirLabel] = this.#names.map((name, side) =>
      origins ? `${name}:${origins[side]}` : name,
    );
    const contents = await Promise.all(
      [base && sameKind(base, ours) ? base : undefined, ours, theirs].map((side) => contentOf(objects, side)),
    );
    const isBinary = driver === false || driver === 'binary' || contents.some(looksBinary);
    if (isBinary && !whole.isClean)
      this.#note(path, `warning: Cannot merge binary files: ${path} (${ourLabel} vs. ${theirLabel})`);
    this.#note(path, `Auto-merging ${path}`);
    if (isBinary) return whole;
    const { text, isClean } = await mergeText(git.ctx, contents.map(decode) as [string, string, string], {
      labels: { base: baseLabel, ours: ourLabel, theirs: theirLabel },
      favor,
      style: config.get('merge.conflictStyle'),
      markerSize: 7 + 2 * depth + extraMarkers,
    });
    return outcome(await objects.write('blob', encode(text)), isClean);
  }

  /** A free name for one side's file, when something else needs its own. */
  #aside(path: string, side: number): string {
    const stem = `${path}~${this.#names[side].replaceAll('/', '_')}`;
    let name = stem;
    for (let count = 0; this.#meetings.has(name); count++) name = `${stem}_${count}`;
    return name;
  }

  async #settle(original: string, meeting: Meeting, isDirectory: boolean): Promise<void> {
    const { stages } = meeting;
    const [base, ours, theirs] = stages;
    const names = this.#names;
    const isEasy = sameVersion(ours, theirs) || sameVersion(base, ours) || sameVersion(base, theirs);
    let version = meeting.isDisputed && (!ours || !theirs) ? (ours ?? theirs) : sameVersion(base, ours) ? theirs : ours;
    let [path, isClean] = [original, isEasy && !meeting.isDisputed];
    const side = ours ? OURS : THEIRS;
    if (isDirectory && (version || !isEasy)) {
      [path, isClean] = [this.#aside(original, side), false];
      this.#note(
        path,
        `CONFLICT (file/directory): directory in the way of ${original} from ${names[side]}; moving it to ${path} instead.`,
      );
    }
    if (!isEasy && ours && theirs && !sameKind(ours, theirs)) return this.#keepBoth(path, stages);
    if (!isEasy && ours && theirs) {
      const merged = await this.#mergeFile(path, meeting);
      [version, isClean] = [merged.version, merged.isClean && !meeting.isDisputed && !isDirectory];
      if (!merged.isClean)
        this.#note(
          path,
          `CONFLICT (${version.mode === SUBMODULE ? 'submodule' : base ? 'content' : 'add/add'}): Merge conflict in ${path}`,
        );
    } else if (!isEasy || meeting.isOrphaned) {
      version = this.#options.depth ? base : stages[side];
      this.#note(
        path,
        `CONFLICT (modify/delete): ${path} deleted in ${names[3 - side]} and modified in ${names[side]}.  Version ${names[side]} of ${path} left in tree.`,
      );
    }
    if (version) this.#files.set(path, version);
    if (!isClean) this.#conflicts.set(path, stages);
  }

  #keepBoth(path: string, stages: Stages): void {
    const hasFile = SIDES.some((side) => isRegular(stages[side]!.mode));
    this.#note(
      path,
      `CONFLICT (distinct types): ${path} had different types on each side; renamed ${hasFile ? 'one' : 'both'} of them so each can be recorded somewhere.`,
    );
    for (const side of SIDES) {
      const version = stages[side]!;
      const place = isRegular(version.mode) || !hasFile ? this.#aside(path, side) : path;
      this.#files.set(place, version);
      this.#conflicts.set(place, stages.map((each) => (each && sameKind(each, version) ? each : undefined)) as Stages);
    }
  }
}

export function mergeTrees(
  repo: Repository,
  trees: [base: Snapshot, ours: Snapshot, theirs: Snapshot],
  options: MergeOptions,
): Promise<MergeResult> {
  return new TreeMerge(repo, trees, options).run();
}
