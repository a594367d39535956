// The repository's hooks, which run inside the sandbox like any other script.
import { GitError } from './errors.js';
import type { Repository } from './store/repository.js';

export function findHook({ git, config, commonDir, root }: Repository, name: string): string | undefined {
  const path = `${git.expand(config.get('core.hooksPath') ?? `${commonDir}/hooks`, root ?? commonDir)}/${name}`;
  return git.vfs.tryStat(path)?.type === 'file' && git.vfs.permits(path, 1) ? path : undefined;
}

/** Gives the hook's status, or 0 if there is none. What the command has done so far is final from here on. */
export async function runHook(
  repo: Repository,
  name: string,
  args: string[] = [],
  extra: { stdin?: string; env?: Record<string, string> } = {},
): Promise<number> {
  const { git, root, gitDir } = repo;
  const path = findHook(repo, name);
  if (!path) return 0;
  git.journal.settle();
  const status = await git.run([path, ...args], { cwd: root ?? gitDir, stdin: '', stdout: git.ctx.stderr, ...extra });
  repo.forget();
  return status;
}

/** For a hook that may forbid what is about to happen. */
export async function askHook(...call: Parameters<typeof runHook>): Promise<void> {
  if ((await runHook(...call)) !== 0) throw new GitError('', 1);
}
