import { removeAtExit } from '../kernel/process/context.js';
import { randomName } from '../text/random-name.js';
import type { Output } from '../kernel/io/output.js';
import { childPath, dirname } from '../text/path.js';
import type { ToolContext } from './tool-context.js';

/**
 * Builds `target` under another name and renames it into place, so that an abort or a full disk leaves
 * the original whole and no partial file. It keeps the mode of a file that it replaces, unless given one.
 * A device or pipe is written directly.
 */
export async function replaceFile<T>(
  ctx: ToolContext,
  target: string,
  build: (output: Output) => Promise<T>,
  mode?: number,
): Promise<T> {
  const { vfs } = ctx;
  const original = vfs.tryStat(target);
  const writeTo = async (path: string): Promise<T> => {
    const output = ctx.openOutput(path);
    const result = await build(output);
    output.close();
    return result;
  };
  if (original && (original.special || original.type !== 'file' || /^\/dev\/(std|fd\/)/.test(target))) {
    return writeTo(target);
  }

  const draft = childPath(dirname(target), `.draft.${randomName(8)}`);
  // No one may read the draft who may not read the original.
  vfs.writeFile(draft, '', { mode: original && original.mode | 0o600 });
  const removal = removeAtExit(ctx.process, draft);
  try {
    const result = await writeTo(draft);
    const finalMode = mode ?? original?.mode;
    if (finalMode !== undefined) vfs.chmod(draft, finalMode);
    vfs.rename(draft, target);
    return result;
  } finally {
    await removal.run();
  }
}
