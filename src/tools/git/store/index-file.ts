// The index, or staging area. Versions 2 to 4 are read, and 2 is written unless an entry needs 3.
import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';
import { concatBytes, decode, encode, sameBytes } from '../../../text/bytes.js';
import { fatal, unsupported } from '../errors.js';
import { digest, parentsOf, type Snapshot, sortedPaths, type Version } from './formats.js';

export interface IndexEntry extends Version {
  /** The file's status when it last had this content, as the ten numbers that the format stores. */
  stat?: number[];
  assumeUnchanged?: boolean;
  skipWorktree?: boolean;
  intentToAdd?: boolean;
}

/** The common ancestor's version, ours and theirs. */
export type Stages = [Version?, Version?, Version?];

const SIGNATURE = 0x44495243;
const STAT_FIELDS = 10;
const MODE_FIELD = 6;
const [ASSUME_UNCHANGED, EXTENDED, NAME_MASK] = [0x8000, 0x4000, 0xfff];
const [SKIP_WORKTREE, INTENT_TO_ADD] = [0x4000, 0x2000];

/** False for a path that would reach outside the working tree or into `.git`, on any kind of filesystem. */
export function isSafePath(path: string): boolean {
  const visible = path.replace(/[\u200c-\u200f\u202a-\u202e\u206a-\u206f\ufeff]/g, '');
  return !/(^|\/)\.{0,2}(\/|$)/.test(path) && !/(^|[/\\])(\.git|git~1)[. ]*([/\\:]|$)/i.test(visible);
}

export class Index {
  readonly entries = new Map<string, IndexEntry>();
  readonly conflicts = new Map<string, Stages>();
  /** When the file was written, in seconds. A status from that second or later may have missed a change. */
  writtenAt = 0;
  /** Every directory that has held an entry. */
  #directories: Set<string> | undefined;

  static async parse(bytes: Uint8Array): Promise<Index> {
    const index = new Index();
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    if (bytes.length < 32 || view.getUint32(0) !== SIGNATURE) throw fatal('index file corrupt');
    const version = view.getUint32(4);
    if (version < 2 || version > 4) throw unsupported(`version ${version} of the index file`);
    const checksum = bytes.subarray(-20);
    if (checksum.some(Boolean) && !sameBytes(checksum, await digest(bytes.subarray(0, -20))))
      throw fatal('index file corrupt');
    let at = 12;
    let name: Uint8Array = new Uint8Array(0);
    for (let left = view.getUint32(8); left > 0; left--) {
      const start = at;
      const stat = Array.from({ length: STAT_FIELDS }, (_, field) => view.getUint32(start + 4 * field));
      const flags = view.getUint16(start + 60);
      const more = flags & EXTENDED ? view.getUint16(start + 62) : 0;
      at += flags & EXTENDED ? 64 : 62;
      // Version 4 gives how much of the previous name to drop, and then the rest of this one.
      let dropped = version === 4 ? bytes[at] & 127 : name.length;
      while (version === 4 && bytes[at++] & 128) dropped = ((dropped + 1) << 7) | (bytes[at] & 127);
      const end = bytes.indexOf(0, at);
      name =
        version === 4
          ? concatBytes([name.subarray(0, name.length - dropped), bytes.subarray(at, end)])
          : bytes.subarray(at, end);
      at = version === 4 ? end + 1 : start + ((end - start + 8) & ~7);
      const found = { mode: stat[MODE_FIELD], oid: bytesToHex(bytes.subarray(start + 40, start + 60)) };
      const [path, stage] = [decode(name), (flags >> 12) & 3];
      if (stage > 0)
        index.conflicts.set(path, Object.assign(index.conflicts.get(path) ?? ([] as Stages), { [stage - 1]: found }));
      else
        index.entries.set(path, {
          ...found,
          stat,
          assumeUnchanged: !!(flags & ASSUME_UNCHANGED),
          skipWorktree: !!(more & SKIP_WORKTREE),
          intentToAdd: !!(more & INTENT_TO_ADD),
        });
    }
    // An extension with a capital letter is a cache, which real git makes again. The others change what the entries mean.
    for (; at < bytes.length - 20; at += 8 + view.getUint32(at + 4)) {
      const extension = decode(bytes.subarray(at, at + 4));
      if (!/^[A-Z]/.test(extension)) throw unsupported(`the '${extension}' extension of the index file`);
    }
    return index;
  }

  async serialize(): Promise<Uint8Array> {
    const chunks = [new Uint8Array(12)];
    let version = 2;
    for (const [path, stage, entry] of this.staged()) {
      const name = encode(path);
      const more = (entry.skipWorktree ? SKIP_WORKTREE : 0) | (entry.intentToAdd ? INTENT_TO_ADD : 0);
      const nameAt = more ? 64 : 62;
      const chunk = new Uint8Array((nameAt + name.length + 8) & ~7);
      const view = new DataView(chunk.buffer);
      entry.stat?.forEach((number, field) => view.setUint32(4 * field, number));
      view.setUint32(4 * MODE_FIELD, entry.mode);
      chunk.set(hexToBytes(entry.oid), 40);
      view.setUint16(
        60,
        (entry.assumeUnchanged ? ASSUME_UNCHANGED : 0) |
          (more ? EXTENDED : 0) |
          (stage << 12) |
          Math.min(name.length, NAME_MASK),
      );
      if (more) {
        view.setUint16(62, more);
        version = 3;
      }
      chunk.set(name, nameAt);
      chunks.push(chunk);
    }
    [SIGNATURE, version, chunks.length - 1].forEach((number, field) =>
      new DataView(chunks[0].buffer).setUint32(4 * field, number),
    );
    const body = concatBytes(chunks);
    return concatBytes([body, await digest(body)]);
  }

  get paths(): string[] {
    return sortedPaths(this.entries, this.conflicts);
  }

  /** Every entry in order, with its stage, which is 0 outside a conflict. */
  *staged(): Generator<[string, number, IndexEntry]> {
    for (const path of this.paths) {
      const versions = [this.entries.get(path), ...(this.conflicts.get(path) ?? [])];
      for (const [stage, entry] of versions.entries()) if (entry) yield [path, stage, entry];
    }
  }

  has(path: string): boolean {
    return this.entries.has(path) || this.conflicts.has(path);
  }

  /** Also resolves a conflict there, and drops what cannot stand beside it: a file above it, or files below. */
  set(path: string, entry: IndexEntry): void {
    if (!isSafePath(path)) throw new Error(`invalid path '${path}'`);
    if (!this.entries.has(path)) {
      this.#directories ??= new Set([...this.entries.keys(), ...this.conflicts.keys()].flatMap(parentsOf));
      if (this.#directories.delete(path))
        for (const other of this.paths) if (other.startsWith(`${path}/`)) this.delete(other);
      for (const parent of parentsOf(path)) {
        this.delete(parent);
        this.#directories.add(parent);
      }
    }
    this.conflicts.delete(path);
    this.entries.set(path, entry);
  }

  setConflict(path: string, stages: Stages): void {
    this.entries.delete(path);
    this.conflicts.set(path, stages);
    this.#directories = undefined;
  }

  delete(path: string): void {
    this.entries.delete(path);
    this.conflicts.delete(path);
  }

  /** What a commit would hold. */
  snapshot(): Snapshot {
    return new Map([...this.entries].filter(([, { intentToAdd }]) => !intentToAdd));
  }
}
