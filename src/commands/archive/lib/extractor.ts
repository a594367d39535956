import { randomName } from '../../../text/random-name.js';
import { fsError } from '../../../kernel/errors.js';
import { WriteError } from '../../../kernel/io/output.js';
import type { VFS } from '../../../kernel/vfs/vfs.js';
import { childPath, dirname } from '../../../text/path.js';
import { removingIfUnfinished } from '../../fs/lib/copy-content.js';
import type { ToolContext } from '../../tool-context.js';
import type { TarHeader } from './formats/tar.js';

export type Extracted = Pick<TarHeader, 'name' | 'type' | 'mode' | 'target'> &
  Partial<Pick<TarHeader, 'mtime' | 'uid' | 'gid'>>;

/** Puts an archive's members under one directory, and never outside it: not by `..`, and not through a symlink. */
export class Extractor {
  readonly #vfs: VFS;
  readonly #root: string;
  readonly #directories: Extracted[] = [];

  constructor(vfs: VFS, root: string) {
    this.#vfs = vfs;
    this.#root = vfs.enter(root);
  }

  /** Where a member goes, with the directories that lead there made and resolved. */
  locate(name: string): string {
    const vfs = this.#vfs;
    const names = name.split('/').filter((part) => part !== '' && part !== '.');
    if (names.includes('..')) throw fsError('EACCES', name, "its name contains '..'");
    let path = this.#root;
    for (const part of names) {
      const type = vfs.probe(path, 'never')?.type;
      if (!type) vfs.mkdir(path);
      else if (type === 'symlink') path = vfs.realpath(path);
      path = childPath(path, part);
      if (!path.startsWith(childPath(this.#root, '')))
        throw fsError('EACCES', name, 'a symlink leads outside the target directory');
    }
    return path;
  }

  /** It replaces what is there, and only once the new file is whole. */
  add(member: Extracted, content: Uint8Array): void {
    const vfs = this.#vfs;
    const { type, target = '' } = member;
    const path = this.locate(member.name);
    const existing = vfs.probe(path, 'never')?.type;
    if (type === 'directory') {
      if (existing && existing !== 'directory') vfs.unlink(path);
      if (existing !== 'directory') vfs.mkdir(path, { mode: member.mode | 0o700 });
      this.#directories.push(member);
      return;
    }
    if (path === this.#root) throw fsError('EISDIR', member.name);
    const draft = existing ? childPath(dirname(path), `.draft.${randomName(8)}`) : path;
    try {
      if (type === 'file') vfs.writeFile(draft, content);
      else if (type === 'symlink') vfs.symlink(target, draft);
      else if (type === 'link') vfs.link(this.locate(target), draft);
      else if (type === 'fifo') vfs.mkfifo(draft);
      else throw fsError('EPERM', member.name);
      if (type !== 'link') this.#restore(draft, member);
      if (existing === 'directory') vfs.rmdir(path);
      if (existing) vfs.rename(draft, path);
    } finally {
      if (existing && vfs.probe(draft, 'never')) vfs.unlink(draft);
    }
  }

  /** As `add`, for a file that is not to be held in memory whole. */
  async addLarge(ctx: ToolContext, member: Extracted, chunks: AsyncIterable<Uint8Array>): Promise<void> {
    const vfs = this.#vfs;
    const path = this.locate(member.name);
    if (path === this.#root) throw fsError('EISDIR', member.name);
    const draft = childPath(dirname(path), `.draft.${randomName(8)}`);
    await removingIfUnfinished(ctx, draft, async () => {
      const output = ctx.openOutput(draft, { mode: 0o600, exclusive: true });
      try {
        for await (const chunk of chunks) await output.send(chunk);
      } catch (error) {
        throw error instanceof WriteError ? error.cause : error;
      } finally {
        output.close();
      }
      this.#restore(draft, member);
      if (vfs.probe(path, 'never')?.type === 'directory') vfs.rmdir(path);
      vfs.rename(draft, path);
    });
  }

  /** Sets the modes and times of directories, which had to wait until nothing more would be put in them. */
  finish(): void {
    for (const member of this.#directories.splice(0).reverse()) {
      const path = this.locate(member.name);
      const stat = this.#vfs.tryLstat(path);
      const { privileged, uid } = this.#vfs.actor;
      if (stat?.type === 'directory' && (privileged || stat.uid === uid)) this.#restore(path, member);
    }
  }

  #restore(path: string, { type, mode, mtime, uid, gid }: Extracted): void {
    const vfs = this.#vfs;
    if (uid !== undefined) vfs.chown(path, uid, gid, { noFollow: true });
    if (type !== 'symlink') vfs.chmod(path, mode);
    if (mtime !== undefined) vfs.utimes(path, undefined, mtime, { noFollow: true });
  }
}
