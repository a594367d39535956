import { execute } from '../../src/kernel/process/exec.js';
import { VFS } from '../../src/kernel/vfs/vfs.js';
import { bootKernel, DEFAULT_ENV } from '../../src/sandbox/boot.js';
import { createDefaultRegistry } from '../../src/sandbox/default-registry.js';
import { writeWithParents } from '../../src/sandbox/fs.js';

/** A kernel with no shell session, for running one command by its exact words. Paths start at /home/user. */
export function createMachine({ files = {}, limits = {} } = {}) {
  const registry = createDefaultRegistry();
  const kernel = bootKernel(registry, limits);
  const vfs = new VFS(kernel.volume, { ...new VFS().actor, cwd: DEFAULT_ENV.HOME });
  for (const [path, content] of Object.entries(files)) writeWithParents(vfs, path, content);

  async function exec(argv, options = {}) {
    const result = { stdout: '', stderr: '' };
    const exitCode = await kernel.spawn(undefined, { argv: ['test'] }).run((process) =>
      execute(process, argv, DEFAULT_ENV, {
        stdin: '',
        cwd: DEFAULT_ENV.HOME,
        onStdout: (text) => (result.stdout += text),
        onStderr: (text) => (result.stderr += text),
        ...options,
      }),
    );
    return { ...result, exitCode };
  }
  return { kernel, registry, vfs, exec };
}
