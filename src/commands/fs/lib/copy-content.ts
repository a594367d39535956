import { removeAtExit } from '../../../kernel/process/context.js';
import { type Output, WriteError } from '../../../kernel/io/output.js';
import { RegularFile } from '../../../kernel/vfs/regular-file.js';
import { type Stat, WRITE } from '../../../kernel/vfs/types.js';
import type { VFS } from '../../../kernel/vfs/vfs.js';
import { dirname } from '../../../text/path.js';
import { replaceFile } from '../../replace-file.js';
import type { Closable, ToolContext } from '../../tool-context.js';

// Copying this much takes a few milliseconds, which is no reason to yield.
export const ONE_STEP_BYTES = 8 * 1024 * 1024;

/** A file's bytes without a copy, so a later write to the file may show through. */
export function contentView(vfs: VFS, path: string): Uint8Array {
  const file = vfs.open(path, { read: true });
  try {
    return file instanceof RegularFile ? file.readAt(0, Infinity) : vfs.readFile(path);
  } finally {
    file.release();
  }
}

/** Runs `build`, and removes `path` unless that finishes. */
export async function removingIfUnfinished<T>(ctx: ToolContext, path: string, build: () => Promise<T>): Promise<T> {
  const removal = removeAtExit(ctx.process, ctx.vfs.canonicalPath(path));
  try {
    const result = await build();
    removal.cancel();
    return result;
  } finally {
    await removal.run();
  }
}

/**
 * Copies a file's bytes into `destination`, which is made with `mode` if it is new. An abort or a full disk
 * leaves no part of a new file, and a file that is overwritten by another is overwritten in one step.
 */
export function copyContent(
  ctx: ToolContext,
  source: string,
  stat: Stat,
  destination: string,
  mode: number,
): void | Promise<void> {
  const { vfs } = ctx;
  const loading = vfs.whenLoaded(source);
  if (loading) return loading.then(() => copyContent(ctx, source, vfs.stat(source), destination, mode));
  const inOneStep = (): void => vfs.writeFile(destination, contentView(vfs, source), { mode });
  if (!stat.special && stat.size <= ONE_STEP_BYTES) return inOneStep();
  const existing = vfs.tryStat(destination);
  const overwrites = !stat.special && isRegular(existing);
  if (overwrites && vfs.volume.isInMemory(vfs.probe(destination))) return inOneStep();
  const pour = async (open: () => Closable<Output> | Output): Promise<void> => {
    const input = ctx.openInput(source === '-' ? './-' : source);
    let output: Partial<Closable<Output>> & Output;
    try {
      output = open();
      for (let chunk; (chunk = await input.readBytes()); ) await output.send(chunk);
      output.close?.();
    } catch (error) {
      throw error instanceof WriteError ? error.cause : error;
    } finally {
      input.close();
    }
  };
  // A large file on a mount is built beside the old one, unless that has other names or cannot be replaced.
  const real = overwrites && existing?.nlink === 1 && vfs.realpath(destination);
  if (real && vfs.permits(real, WRITE) && vfs.permits(dirname(real), WRITE)) {
    return replaceFile(ctx, real, (output) => pour(() => output));
  }
  const stream = (): Promise<void> => pour(() => ctx.openOutput(destination, { mode }));
  return existing ? stream() : removingIfUnfinished(ctx, destination, stream);
}

function isRegular(stat: Stat | undefined): boolean {
  return stat?.type === 'file' && !stat.special;
}
