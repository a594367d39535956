import * as fs from 'node:fs';
import git from '../../../src/tools/git/index.js';
import { FIXED_IDENTITY } from '../../support/git-server.js';
import { createSandbox } from '../../support/sandbox.js';

/** A sandbox with git. `sh` runs a script in /work, and `ok` gives the output of one that must succeed. */
export async function withGit({ hostPath, overlay, ...options } = {}) {
  const mounts = hostPath ? [{ virtualPath: '/work', hostPath, overlay, fsModule: fs }] : [];
  const sandbox = await createSandbox({ env: FIXED_IDENTITY, mounts, ...options });
  sandbox.commands.register('git', git);
  sandbox.vfs.mkdir('/work', { recursive: true });
  const sh = (script, more) => sandbox.commands.run(script, { cwd: '/work', ...more });
  async function ok(script) {
    const { stdout, stderr, exitCode } = await sh(`(set -e\n${script}\n)`);
    if (exitCode !== 0) throw new Error(`status ${exitCode}: ${stderr}`);
    return stdout;
  }
  return { sandbox, sh, ok };
}
