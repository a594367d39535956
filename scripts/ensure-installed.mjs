// Lets every npm script work in a fresh clone. The root package has what `npm start` needs, and little more. Large
// packages for linting, testing and benchmarks are in tools/, and each is installed when it is first wanted.
import { execSync } from 'node:child_process';
import { lstatSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** Installs the locked dependencies of the package in `directory` if they are missing or stale, and gives their folder. */
export function ensureInstalled(directory) {
  const cwd = join(ROOT, directory);
  const modules = join(cwd, 'node_modules');
  const modified = (path) => statSync(join(cwd, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  // A linked node_modules belongs to another checkout, which `npm ci` would empty.
  const isShared = lstatSync(modules, { throwIfNoEntry: false })?.isSymbolicLink();
  if (!isShared && modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
    execSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', { cwd, stdio: 'inherit' });
  }
  return modules;
}
