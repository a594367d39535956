// The files of a source are fetched when they are first needed, while the filesystem's calls are synchronous.
import { fsError, type VFSError } from '../errors.js';
import type { MaybeAsync } from '../maybe-async.js';
import type { Readable } from './content.js';
import type { Actor } from './types.js';

/** What the latest synchronous read found missing. */
let missed: Readable | undefined;

export function notLoaded(content: Readable, path: string): VFSError {
  missed = content;
  return fsError('EAGAIN', path, 'it has not been loaded yet; await vfs.load(path) first');
}

/** Gives nothing if the content is here. A process waits interruptibly, and gives up the read when it stops waiting. */
export function whenLoaded(actor: Actor, content: Readable): Promise<void> | undefined {
  if (!content.isMissing) return undefined;
  if (!actor.wait) return content.load?.();
  return actor.wait<void>((resolve, reject) => {
    const controller = new AbortController();
    Promise.resolve(content.load?.(controller.signal)).then(resolve, reject);
    return () => controller.abort();
  });
}

/** Runs `action` again whenever it fails for want of a file. So it must change nothing before it has read. */
export function untilLoaded<T>(actor: Actor, action: () => MaybeAsync<T>): MaybeAsync<T> {
  missed = undefined;
  try {
    return action();
  } catch (error) {
    const content = missed as Readable | undefined;
    const loading = content && whenLoaded(actor, content);
    if (!loading) throw error;
    return loading.then(() => untilLoaded(actor, action));
  }
}
