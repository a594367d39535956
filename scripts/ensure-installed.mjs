// Lets `npm start` and `npm test` work in a fresh clone: installs the locked dependencies when they are missing or stale.
import { execSync } from 'node:child_process';
import { lstatSync, statSync } from 'node:fs';

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
// A linked node_modules belongs to another checkout, which `npm ci` would empty.
const isShared = lstatSync('node_modules', { throwIfNoEntry: false })?.isSymbolicLink();

if (!isShared && modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
  execSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', { stdio: 'inherit' });
}
