// A repository's objects, by id, as trees, commits and tags.
import { resolve } from '../../../text/path.js';
import { NO_BYTES } from '../../../text/bytes.js';
import type { Session } from '../session.js';
import { type Database, openDatabase } from './database.js';
import {
  type Commit,
  type CommitContent,
  EMPTY_TREE,
  formatCommit,
  formatTree,
  hashObject,
  type ObjectType,
  parseCommit,
  parseTag,
  parseTree,
  type Snapshot,
  type Tag,
  TREE,
  type TreeEntry,
  type Version,
} from './formats.js';

export interface GitObject {
  type: ObjectType;
  content: Uint8Array;
}

const CACHED_TREES = 4096;
// About what a parsed commit takes beyond its text.
const COMMIT_BYTES = 500;

export class Objects {
  /** The commits of a shallow clone whose parents are missing. */
  shallow = new Set<string>();
  /** The fewest digits of a short id. */
  shortLength = 7;
  readonly #git: Session;
  /** Its own, and then those that it borrows from. */
  readonly #databases: Database[];
  readonly #commits = new Map<string, Commit>();
  readonly #trees = new Map<string, TreeEntry[]>();

  private constructor(git: Session, databases: Database[]) {
    this.#git = git;
    this.#databases = databases;
  }

  static async open(git: Session, directory: string): Promise<Objects> {
    const directories = new Set([directory]);
    for (const each of directories) {
      await git.vfs.whenLoaded(`${each}/info/alternates`);
      for (const other of git.readOptional(`${each}/info/alternates`)?.match(/^[^#\n].*/gm) ?? [])
        directories.add(resolve(each, other));
    }
    return new Objects(git, await Promise.all([...directories].map((each) => openDatabase(git, each))));
  }

  async #holder(oid: string): Promise<Database | undefined> {
    for (const database of this.#databases) if (await database.exists(oid)) return database;
    return undefined;
  }

  async has(oid: string): Promise<boolean> {
    return oid === EMPTY_TREE || (await this.#holder(oid)) !== undefined;
  }

  async read(oid: string): Promise<GitObject> {
    await this.#git.ctx.checkpoint();
    if (oid === EMPTY_TREE) return { type: 'tree', content: NO_BYTES };
    const database = this.#databases.length > 1 ? await this.#holder(oid) : undefined;
    return (database ?? this.#databases[0]).read(oid);
  }

  async #content(oid: string, wanted: ObjectType): Promise<Uint8Array> {
    const { type, content } = await this.read(oid);
    if (type !== wanted) throw new Error(`object ${oid} is a ${type}, not a ${wanted}`);
    return content;
  }

  async write(type: ObjectType, content: Uint8Array): Promise<string> {
    await this.#git.ctx.checkpoint();
    const oid = await hashObject(type, content);
    return (await this.#holder(oid)) ? oid : this.#databases[0].write(type, content);
  }

  async addPack(pack: Uint8Array): Promise<void> {
    await this.#git.ctx.process.waitFor(this.#databases[0].ingestPack(pack));
  }

  /** Looks again for packs, after some were put in place as files. */
  rescan(): void {
    this.#databases[0].invalidatePacks?.();
  }

  async startingWith(prefix: string): Promise<string[]> {
    return [...new Set((await Promise.all(this.#databases.map((each) => each.findByPrefix(prefix)))).flat())];
  }

  /** The shortest start of an id that no other object has. */
  async short(oid: string, least = this.shortLength): Promise<string> {
    let length = Math.max(4, least);
    for (const other of await this.startingWith(oid.slice(0, length))) {
      while (other !== oid && other.startsWith(oid.slice(0, length))) length++;
    }
    return oid.slice(0, length);
  }

  blob(oid: string): Promise<Uint8Array> {
    return this.#content(oid, 'blob');
  }

  async tag(oid: string): Promise<Tag> {
    return parseTag(await this.#content(oid, 'tag'));
  }

  async commit(oid: string): Promise<Commit> {
    let commit = this.#commits.get(oid);
    if (commit) await this.#git.ctx.tick();
    else {
      const content = await this.#content(oid, 'commit');
      this.#git.ctx.memory.take(COMMIT_BYTES + content.length);
      this.#commits.set(oid, (commit = parseCommit(oid, content)));
    }
    return this.shallow.has(oid) ? { ...commit, parents: [] } : commit;
  }

  async tree(oid: string): Promise<TreeEntry[]> {
    let entries = this.#trees.get(oid);
    if (entries) return entries;
    entries = parseTree(await this.#content(oid, 'tree'));
    if (this.#trees.size === CACHED_TREES) this.#trees.clear();
    this.#trees.set(oid, entries);
    return entries;
  }

  /** Follows tags to what they name. */
  async peel(start: string): Promise<{ oid: string; type: ObjectType }> {
    for (let oid = start; ; ) {
      if (this.#commits.has(oid)) return { oid, type: 'commit' };
      const { type, content } = await this.read(oid);
      if (type !== 'tag') return { oid, type };
      oid = parseTag(content).object;
    }
  }

  /** The tree of a commit. No commit has the empty tree. */
  async treeOf(commit: string | undefined): Promise<string> {
    return commit ? (await this.commit(commit)).tree : EMPTY_TREE;
  }

  async entryAt(tree: string, path: string): Promise<Version | undefined> {
    let found: Version | undefined = { mode: TREE, oid: tree };
    for (const name of path.split('/').filter(Boolean)) {
      found = found?.mode === TREE ? (await this.tree(found.oid)).find((entry) => entry.name === name) : undefined;
    }
    return found;
  }

  async snapshot(tree: string, prefix = '', files: Snapshot = new Map()): Promise<Snapshot> {
    for (const { name, mode, oid } of await this.tree(tree)) {
      if (mode === TREE) await this.snapshot(oid, `${prefix}${name}/`, files);
      else files.set(prefix + name, { mode, oid });
    }
    return files;
  }

  async filesOf(commit: string | undefined): Promise<Snapshot> {
    return this.snapshot(await this.treeOf(commit));
  }

  async writeTree(files: Iterable<[string, Version]>): Promise<string> {
    const entries: TreeEntry[] = [];
    const directories = new Map<string, [string, Version][]>();
    for (const [path, version] of files) {
      const slash = path.indexOf('/');
      const name = slash < 0 ? path : path.slice(0, slash);
      if (slash < 0) entries.push({ name, mode: version.mode, oid: version.oid });
      else (directories.get(name) ?? directories.set(name, []).get(name))?.push([path.slice(slash + 1), version]);
    }
    const clash = entries.find(({ name }) => directories.has(name));
    if (clash) throw new Error(`'${clash.name}' appears as both a file and as a directory`);
    for (const [name, inside] of directories) entries.push({ name, mode: TREE, oid: await this.writeTree(inside) });
    return this.write('tree', formatTree(entries));
  }

  async writeCommit(content: CommitContent): Promise<Commit> {
    return this.commit(await this.write('commit', formatCommit(content)));
  }
}
