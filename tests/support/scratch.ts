import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';

/** A directory of the host with these files in it, which is removed when the test ends. */
export function scratchDirectory(files = {}) {
  const root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'defersh-mount-')));
  onTestFinished(() => fs.rmSync(root, { recursive: true, force: true }));
  for (const [path, content] of Object.entries(files)) {
    fs.mkdirSync(dirname(join(root, path)), { recursive: true });
    fs.writeFileSync(join(root, path), content);
  }
  return root;
}

/** Every name below `root`, with its mode and its content or target. */
export function hostTree(root, prefix = '', tree = {}) {
  for (const name of fs.readdirSync(root + prefix).sort()) {
    const [at, path] = [`${prefix}/${name}`, `${root}${prefix}/${name}`];
    const stat = fs.lstatSync(path);
    const mode = (stat.mode & 0o7777).toString(8);
    if (stat.isSymbolicLink()) tree[at] = `-> ${fs.readlinkSync(path)}`;
    else tree[at] = stat.isDirectory() ? `directory ${mode}` : `file ${mode} ${fs.readFileSync(path, 'latin1')}`;
    if (stat.isDirectory()) hostTree(root, at, tree);
  }
  return tree;
}
