import { onTestFinished } from 'vitest';
import { Sandbox } from '../../src/sandbox/index.js';

/** A sandbox that is destroyed when the test ends. */
export async function createSandbox(options = {}) {
  const sandbox = await Sandbox.create(options);
  onTestFinished(() => sandbox.destroy());
  return sandbox;
}

export async function run(script, options = {}) {
  return (await createSandbox(options)).commands.run(script);
}

/** Every name below `root`, with its mode, link count and content. */
export function listTree(vfs, root, tree = {}) {
  for (const { name, type, special, mode, nlink, uid } of vfs.readdirStat(root)) {
    const path = `${root}/${name}`;
    const content =
      type === 'symlink' ? vfs.readlink(path) : type === 'file' && !special ? vfs.readFileString(path) : '';
    tree[path] = `${special ?? type} ${mode.toString(8)} ${uid} ${nlink} ${content}`;
    if (type === 'directory') listTree(vfs, path, tree);
  }
  return tree;
}

/** A promise, and the function that resolves it. */
export function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { open, opened };
}
