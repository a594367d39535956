import { realpathSync } from 'node:fs';
import { UsageError } from '../commands/failure.js';
import type { ParsedArguments } from '../commands/options.js';
import { resolve } from '../text/path.js';
import { sandboxOptions, type TRY } from './arguments.js';
import { review } from './review.js';
import { runShell } from './run-shell.js';

/** The project keeps its own path, so that one which the script writes into a file is true, unless the sandbox needs it. */
function placeFor(hostPath: string): string {
  return /^(?!\/)|^\/(usr(\/local)?|etc|tmp|home)?$|^(\/usr(\/local)?)?\/(bin|dev|proc)(\/|$)/.test(hostPath)
    ? '/work'
    : hostPath;
}

/** `defersh try`: runs a script on an overlay of the current directory, and then lets the person decide. */
export function tryScript(parsed: ParsedArguments<typeof TRY.options>): Promise<number> {
  const { diff, yes, cwd } = parsed.options;
  if (diff && yes) throw new UsageError('--diff only prints, so it cannot go with --yes');
  const options = sandboxOptions(parsed);
  const hostPath = realpathSync('.');
  const virtualPath = placeFor(hostPath);
  // Nothing at all is written unasked, so the other mounts are overlays too.
  const mounts = [{ hostPath, virtualPath }, ...options.mounts].map((mount) => ({ ...mount, overlay: true }));
  return runShell(
    { ...parsed, options: { ...parsed.options, cwd: resolve(virtualPath, cwd ?? '.') } },
    { ...options, mounts },
    {
      conclude: (overlays, status) => review(overlays, virtualPath, diff ? 'diff' : yes ? 'yes' : 'ask', status),
      // The diff has stdout to itself.
      printsTo: diff ? 2 : 1,
    },
  );
}
