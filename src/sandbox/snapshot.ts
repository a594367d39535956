// A snapshot is a gzipped tar of the whole tree. Its format version is in the gzip header's file name.
import { ArchiveError, expansionMeter } from '../commands/archive/lib/formats/byte-reader.js';
import { gunzip, gzip } from '../commands/archive/lib/formats/gzip.js';
import { readTar, type TarMember, writeTar } from '../commands/archive/lib/formats/tar.js';
import { checkOptions, FLAG, type Kind } from '../kernel/arguments.js';
import type { Kernel } from '../kernel/kernel.js';
import { CommittedView } from '../kernel/persistence/committed-view.js';
import { nextSlice, sliceIsSpent } from '../kernel/process/scheduler.js';
import { FifoInode } from '../kernel/vfs/fifo.js';
import { type Inode, MEMORY_DEVICE } from '../kernel/vfs/inode.js';
import { HOST, USER_ID } from '../kernel/vfs/types.js';
import { VFS } from '../kernel/vfs/vfs.js';
import { Session } from '../shell/session.js';
import { importFunction } from '../shell/startup.js';
import { fillFromPortable, type PortableSession, toPortable } from '../shell/state/portable.js';
import { restoreSession, type SavedSession, saveSession } from '../shell/state/saved.js';
import type { ShellFunction } from '../shell/state/shell.js';
import { concatBytes, decode, encode } from '../text/bytes.js';
import { compileGlob } from '../text/glob.js';
import { childPath, dirname, resolve } from '../text/path.js';
import { applyManifest, MANIFEST_PATH, readManifest, type SnapshotMetadata, writeManifest } from './lifo-manifest.js';

/** Version 2 adds the session and Lifo's manifest. A snapshot with neither is written as version 1, which every release reads. */
const FORMAT_VERSION = 2;
// Nothing in /proc is ever stored, so no file can have this name.
const SESSION_PATH = '/proc/session.json';
const NAME = /^defersh-snapshot-v(\d+)\.tar$/;

export interface ExportOptions {
  /** Also keep the session's variables, functions, aliases, options and directory, which an import then puts back. */
  session?: boolean;
  /** What to leave out, with all below it: a name at any depth, as in `.env` or `*.log`, or a path, as in `app/dist`. */
  exclude?: readonly string[];
  /** Also write Lifo's manifest, with the directory and exported variables. An object's fields override those. */
  metadata?: boolean | Partial<Omit<SnapshotMetadata, 'version' | 'savedAt'>>;
}

const EXPORT_OPTIONS: Record<string, Kind> = {
  session: FLAG,
  exclude: ['an array of names', (value) => Array.isArray(value) && value.every((name) => typeof name === 'string')],
  metadata: ['true, false or an object', (value) => typeof value === 'boolean' || typeof value === 'object'],
};

export interface ImportOptions {
  /** Also remove the files that the snapshot does not have. */
  replace?: boolean;
}

async function breathe(): Promise<void> {
  if (sliceIsSpent()) await new Promise<void>(nextSlice);
}

/** Tells whether a path, given as its names, ends as one of the patterns does. One with a leading slash is a whole path. */
function matcherOf(patterns: readonly string[]): (names: string[]) => boolean {
  const matchers = patterns.map((pattern) => {
    const parts = pattern.split('/').filter((part) => part !== '' && part !== '.');
    if (parts.length === 0 || parts.includes('..')) {
      throw new TypeError(`exportSnapshot: options.exclude: '${pattern}' is not a name or a path of names`);
    }
    const globs = parts.map((part) => compileGlob(part));
    return (names: string[]): boolean =>
      (pattern[0] === '/' ? names.length === parts.length : names.length >= parts.length) &&
      names.slice(-parts.length).every((name, at) => name === parts[at] || globs[at].test(name));
  });
  return (names) => matchers.some((matches) => matches(names));
}

/** Copies everything in one step, so that the snapshot is of one moment. */
function gather(kernel: Kernel, exclude: readonly string[]): TarMember[] {
  const view = new CommittedView(kernel);
  const members: TarMember[] = [];
  const isExcluded = matcherOf(exclude);
  const firstNames = new Map<Inode, string>();
  const visit = (directory: Inode, prefix: string): void => {
    for (const [name, inode] of view.entries(directory)) {
      if (exclude.length > 0 && isExcluded((prefix + name).split('/'))) continue;
      const header = { ...view.metadata(inode), name: prefix + name };
      const target = firstNames.get(inode);
      if (target === undefined) firstNames.set(inode, header.name);
      if (inode.type === 'directory') {
        members.push({ ...header, name: `${header.name}/`, type: 'directory' });
        if (target === undefined) visit(inode, `${header.name}/`);
      } else if (target !== undefined) members.push({ ...header, type: 'link', target });
      else if (inode.type === 'symlink') members.push({ ...header, type: 'symlink', target: decode(inode.view()) });
      else members.push({ ...header, type: inode instanceof FifoInode ? 'fifo' : 'file', content: view.read(inode) });
    }
  };
  visit(kernel.volume.root, '');
  return members;
}

/** @internal */
export async function exportSnapshot(session: Session, options: ExportOptions = {}): Promise<Uint8Array> {
  checkOptions('exportSnapshot: options', options, EXPORT_OPTIONS);
  const { shell } = session;
  const { metadata } = options;
  const members = gather(shell.process.kernel, options.exclude ?? []);
  const add = (name: string, content: Uint8Array): unknown =>
    members.push({ name, type: 'file', mode: 0o600, uid: USER_ID, gid: USER_ID, mtime: Date.now(), content });
  if (options.session) {
    const saved = saveSession(shell);
    add(SESSION_PATH.slice(1), encode(JSON.stringify(toPortable(saved))));
    saved.variables.end();
  }
  // Its leading slash tells it from a file of the same name, which has none. Lifo reads either.
  if (metadata) add(MANIFEST_PATH, writeManifest(shell, typeof metadata === 'object' ? metadata : {}));
  const name = `defersh-snapshot-v${options.session || metadata ? FORMAT_VERSION : 1}.tar`;
  const chunks: Uint8Array[] = [];
  for await (const chunk of gzip(writeTar(members), { name })) {
    chunks.push(chunk);
    await breathe();
  }
  return concatBytes(chunks);
}

/** Any gzipped tar will do, such as one of Lifo's snapshots. The files of a foreign one go to `user`. */
async function unpack(
  kernel: Kernel,
  archive: Uint8Array,
): Promise<{ unpacked: TarMember[]; manifest: SnapshotMetadata | undefined }> {
  let version: number | undefined;
  const onHeader = ({ name = '' }: { name?: string }): void => {
    version ??= Number(NAME.exec(name)?.[1] ?? 0);
    if (version > FORMAT_VERSION)
      throw new ArchiveError(`the snapshot has format ${version}, which needs a newer release`);
  };
  const unpacked: TarMember[] = [];
  let manifest: SnapshotMetadata | undefined;
  for await (const entry of readTar(gunzip([archive], { onHeader, meter: expansionMeter(kernel.limits) }))) {
    const owner = version ? {} : { uid: USER_ID, gid: USER_ID };
    const member = { ...entry, ...owner, name: resolve('/', entry.name), content: await entry.read() };
    // A manifest that cannot be read stays a file, so that nothing is lost.
    const found = (version ? entry : member).name === MANIFEST_PATH ? readManifest(member.content) : undefined;
    if (found) manifest = found;
    else unpacked.push(member);
    await breathe();
  }
  return { unpacked, manifest };
}

/** It is built in a shell of its own, so that damage is found before anything has changed. */
function readSession(kernel: Kernel, json: Uint8Array): SavedSession {
  const { shell } = new Session(kernel, { env: {}, cwd: '/' });
  try {
    const portable = JSON.parse(decode(json)) as PortableSession;
    fillFromPortable(shell, portable);
    for (const [name, body, exported] of portable.functions) {
      importFunction(shell, name, body);
      Object.assign(shell.functions.get(name) as ShellFunction, { exported });
    }
    return saveSession(shell);
  } catch (cause) {
    throw new ArchiveError("the snapshot's session is damaged", { cause });
  }
}

function empty(vfs: VFS, path: string, kept: Set<string>): void {
  for (const [name, inode] of [...(vfs.probe(path)?.entries ?? [])]) {
    const child = childPath(path, name);
    if (inode.dev !== MEMORY_DEVICE || inode.mounted) continue;
    if (inode.type !== 'directory') vfs.unlink(child);
    else {
      empty(vfs, child, kept);
      if (!kept.has(child) && vfs.readdir(child).length === 0) vfs.rmdir(child);
    }
  }
}

function place(vfs: VFS, { name, type, target = '', content = new Uint8Array(0) }: TarMember): void {
  vfs.mkdir(dirname(name), { recursive: true });
  const existing = vfs.probe(name, 'never');
  if (type === 'directory' && existing?.type === 'directory') return;
  if (existing?.dev === MEMORY_DEVICE) vfs.rmdirRecursive(name);
  // A file that stands in for a command in /bin gets there as it did at first, by a rename.
  const path = existing && existing.dev !== MEMORY_DEVICE ? `${name}.importing` : name;
  if (type === 'directory') vfs.mkdir(path);
  else if (type === 'symlink') vfs.symlink(target, path);
  else if (type === 'link') vfs.link(resolve('/', target), path);
  else if (type === 'fifo') vfs.mkfifo(path);
  else if (type === 'file') vfs.writeFile(path, content);
  else throw new ArchiveError(`${name}: a snapshot cannot hold a device`);
  if (path !== name) vfs.rename(path, name);
}

/** @internal All or nothing: the archive is checked to its end first, and a full disk undoes what was written. */
export async function importSnapshot(
  session: Session,
  archive: Uint8Array,
  { replace }: ImportOptions = {},
): Promise<SnapshotMetadata | null> {
  const { kernel } = session.shell.process;
  const { volume } = kernel;
  const { unpacked, manifest } = await unpack(kernel, archive);
  const carried = unpacked.find(({ name }) => name === SESSION_PATH)?.content;
  const saved = carried && readSession(kernel, carried);
  const covered = ['/dev', '/proc', ...volume.mounts.keys()];
  const members = unpacked.filter(({ name }) => !covered.some((path) => `${name}/`.startsWith(`${path}/`)));
  const journal = volume.begin('transaction');
  const vfs = new VFS(volume, { ...HOST, journal });
  let succeeded = false;
  try {
    if (replace) empty(vfs, '/', new Set(members.map(({ name }) => name)));
    for (const member of members) place(vfs, member);
    for (const { name, type, mode, uid, gid, mtime } of members) {
      if (type === 'link') continue;
      if (type !== 'symlink') vfs.chmod(name, mode);
      vfs.chown(name, uid, gid, { noFollow: true });
      vfs.utimes(name, mtime, mtime, { noFollow: true });
    }
    succeeded = true;
  } finally {
    volume.end(journal, succeeded);
  }
  if (saved) await session.betweenTurns(() => restoreSession(session.shell, saved));
  else if (manifest) await session.betweenTurns(() => applyManifest(session.shell, manifest));
  return manifest ?? null;
}
