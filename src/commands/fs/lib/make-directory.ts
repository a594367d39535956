import { fsError } from '../../../kernel/errors.js';
import { quoteName } from '../../../text/quote.js';
import type { ToolContext } from '../../tool-context.js';

/** `path` and the directories that lead to it, outermost first, as they are spelled in it. */
export function leadingPaths(path: string): string[] {
  return Array.from(path.matchAll(/[^/]+/g), (name) => path.slice(0, name.index + name[0].length));
}

/** Makes `path` and the directories that lead to it. It reports a failure and returns 1. */
export function makeDirectories(
  ctx: ToolContext,
  path: string,
  onMade?: (path: string, isLast: boolean) => void,
): number {
  const { vfs } = ctx;
  const steps = path === '' ? [''] : leadingPaths(path);
  for (const [index, step] of steps.entries()) {
    const isLast = index === steps.length - 1;
    const existing = vfs.probe(step);
    if (existing?.type === 'directory') continue;
    try {
      if (existing && !isLast) throw fsError('ENOTDIR');
      vfs.mkdir(step);
      // Whatever the umask, the next step has to go inside this one.
      if (!isLast && ctx.process.umask & 0o300) vfs.chmod(step, vfs.stat(step).mode | 0o300);
      onMade?.(isLast ? path : step, isLast);
    } catch (error) {
      return ctx.report(`cannot create directory ‘${isLast ? path : step}’`, error);
    }
  }
  return 0;
}

export function announceDirectory(ctx: ToolContext, verb: string, path: string): void {
  ctx.stdout.write(`${ctx.name}: ${verb} directory ${quoteName(path)}\n`);
}
