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

/** What a sandbox still holds. All of it is empty once every command has ended. */
export function leftovers({ kernel, vfs }) {
  return {
    processes: [...kernel.processes.values()].map(({ argv }) => argv.join(' ')),
    cleanups: [...kernel.ledgers].flatMap(({ pending }) => pending),
    locks: kernel.locks.list(),
    transactions: [...kernel.volume.journals].map(() => 'open'),
    temp: vfs.readdir('/tmp').map(({ name }) => name),
  };
}

export const NOTHING = { processes: [], cleanups: [], locks: [], transactions: [], temp: [] };

/** Registers `pause`, which waits until it is let go or aborted. */
export function addPause(sandbox) {
  const [reached, released] = [gate(), gate()];
  sandbox.commands.register('pause', (ctx) => {
    reached.open(ctx.pid);
    return new Promise((resolve) => {
      ctx.signal.addEventListener('abort', () => resolve(1));
      void released.opened.then(() => resolve(0));
    });
  });
  return { reached: reached.opened, release: released.open };
}
