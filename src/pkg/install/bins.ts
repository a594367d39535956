// A package's `bin` becomes a symlink on PATH, so its `#!` line runs it in the confined `node`.
import { hasCode } from '../../kernel/errors.js';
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

/**
 * Makes `path` run `file`. JavaScript gets a wrapper in place of a symlink if it has no `#!` line, and so would be taken
 * for a shell script, or if the mount cannot hold a symlink.
 */
export function linkBin(vfs: VFS, path: string, file: string): void {
  const target = relativePath(dirname(path), file);
  const [shebang] = /^\ufeff?#!.*/.exec(vfs.readFileString(file)) ?? [];
  const canWrap = !target.includes("'") && (shebang ? /\bnode$/.test(shebang.trim()) : /\.[cm]?js$/.test(target));
  vfs.mkdir(dirname(path), { recursive: true });
  try {
    if (shebang || !canWrap) {
      vfs.symlink(target, path);
      return vfs.chmod(file, vfs.stat(file).mode | 0o111);
    }
  } catch (error) {
    if (!canWrap || !hasCode(error, 'EPERM') || vfs.tryLstat(path)) throw error;
  }
  vfs.writeFile(path, `#!/bin/sh\nexec node "\${0%/*}"/'${target}' "$@"\n`, { mode: 0o777 });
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
