// A package's `bin` becomes a symlink on PATH, so its `#!` line runs it in the confined `node`.
import type { VFS } from '../../kernel/vfs/vfs.js';
import { childPath, dirname, resolve } from '../../text/path.js';

const LARGEST_WRAPPER = 2048;
const WRAPPER = /^#!\/bin\/sh\nexec node "\$\{0%\/\*\}"\/'([^']*)' "\$@"\n$/;

export function relativePath(from: string, to: string): string {
  const [source, target] = [from, to].map((path) => path.split('/').filter(Boolean));
  let shared = 0;
  while (shared < source.length && source[shared] === target[shared]) shared++;
  return [...source.slice(shared).map(() => '..'), ...target.slice(shared)].join('/') || '.';
}

/** Makes `path` run `file`. JavaScript with no `#!` line would be taken for a shell script, so it gets a wrapper. */
export function linkBin(vfs: VFS, path: string, file: string): void {
  const target = relativePath(dirname(path), file);
  vfs.mkdir(dirname(path), { recursive: true });
  if (/^[^']*\.[cm]?js$/.test(target) && !/^\ufeff?#!/.test(vfs.readFileString(file))) {
    return vfs.writeFile(path, `#!/bin/sh\nexec node "\${0%/*}"/'${target}' "$@"\n`, { mode: 0o777 });
  }
  vfs.chmod(file, vfs.stat(file).mode | 0o111);
  vfs.symlink(target, path);
}

/** The file that `linkBin` made `path` run. */
export function binTarget(vfs: VFS, path: string): string | undefined {
  const stat = vfs.tryLstat(path);
  if (stat?.type === 'symlink') return resolve(dirname(path), vfs.readlink(path));
  if (stat?.type !== 'file' || stat.special || stat.size > LARGEST_WRAPPER || !vfs.permits(path, 4)) return undefined;
  const [, target] = WRAPPER.exec(vfs.readFileString(path)) ?? [];
  return target && resolve(dirname(path), target);
}

/** The commands in `directory` that lead into `root`. */
export function binsInto(vfs: VFS, directory: string, root: string): string[] {
  if (!vfs.exists(directory)) return [];
  const paths = vfs.readdir(directory).map(({ name }) => childPath(directory, name));
  return paths.filter((path) => binTarget(vfs, path)?.startsWith(`${root}/`));
}
