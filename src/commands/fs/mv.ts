import { randomName } from '../../kernel/context.js';
import { hasCode } from '../../kernel/errors.js';
import { compareMtimes, WRITE } from '../../kernel/vfs/types.js';
import { formatPermissions } from '../../text/file-mode.js';
import { childPath, dirname, stripTrailingSlashes } from '../../text/path.js';
import { quoteName } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { lastGiven } from '../options.js';
import type { ToolContext } from '../tool-context.js';
import { confirm } from './confirm.js';
import { ALL_ATTRIBUTES, Copier } from './copier.js';
import { removingIfUnfinished } from './copy-content.js';
import { backupOf, DESTINATION_OPTIONS, DESTINATION_USAGE, describeTransfer, placeOperands } from './destinations.js';
import { eachPath } from './each-path.js';
import { sameFile } from './file-status.js';
import { removeTree } from './remove-tree.js';

class IncompleteCopy extends Error {}

/** The copy is made under another name, so the source goes only once the destination is whole. */
async function moveAcross(ctx: ToolContext, source: string, destination: string): Promise<number> {
  const draft = childPath(dirname(destination), `.draft.${randomName(8)}`);
  const copier = new Copier(ctx, { recursive: true, dereference: 'never', preserve: new Set(ALL_ATTRIBUTES) });
  try {
    await removingIfUnfinished(ctx, draft, async () => {
      if ((await copier.copy(source, draft)) !== 0) throw new IncompleteCopy();
      ctx.vfs.rename(draft, destination);
    });
  } catch (error) {
    if (error instanceof IncompleteCopy) return 1;
    throw error;
  }
  return removeTree(ctx, source, { recursive: true });
}

export default defineCommand({
  name: 'mv',
  summary: 'move or rename files',
  usage: DESTINATION_USAGE,
  description: 'A move to another mount is a copy and a removal. If the copy fails or is aborted, none of it stays.',
  options: {
    force: { short: 'f', help: 'never ask' },
    interactive: { short: 'i', help: 'ask before overwriting' },
    noClobber: { short: 'n', help: 'never overwrite' },
    stripTrailingSlashes: { help: 'drop slashes from the end of each SOURCE' },
    update: { short: 'u', help: 'overwrite only with a newer file' },
    ...DESTINATION_OPTIONS,
  },
  run(ctx, { options, operands, given }) {
    const { vfs } = ctx;
    const clobber = lastGiven(given, 'force', 'interactive', 'noClobber');
    const backup = backupOf(ctx, options);
    const placement = placeOperands(ctx, operands, options);
    const made = new Set<string>();
    const refuse = (message: string): number => (ctx.warn(message), 1);

    return eachPath(ctx, placement.sources, 'cannot stat', async (operand) => {
      const source = options.stripTrailingSlashes ? stripTrailingSlashes(operand) : operand;
      const destination = placement.destinationOf(source);
      const [from, to] = [quoteName(source), quoteName(destination)];
      const stat = vfs.lstat(source);
      const existing = vfs.tryLstat(destination);
      if (existing) {
        if (clobber === 'noClobber') return 0;
        const isDirectory = stat.type === 'directory';
        const isLinkToIt = stat.type === 'symlink' && existing.nlink === 1 && sameFile(vfs.tryStat(source), existing);
        if (sameFile(stat, existing) || (isLinkToIt && !backup)) return refuse(`${from} and ${to} are the same file`);
        if (options.update && !isDirectory && compareMtimes(existing, stat) >= 0) return 0;
        if (!clobber && ctx.stdin.isTTY && existing.type === 'file' && !vfs.permits(destination, WRITE)) {
          const mode = `${existing.mode.toString(8).padStart(4, '0')} (${formatPermissions(existing.mode)})`;
          if (!(await confirm(ctx, `replace ${to}, overriding mode ${mode}`))) return 0;
        }
        if (clobber === 'interactive' && !(await confirm(ctx, `overwrite ${to}`))) return 0;
        if (!backup && isDirectory !== (existing.type === 'directory')) {
          return refuse(
            `cannot overwrite ${isDirectory ? `non-directory ${to} with directory ${from}` : `directory ${to} with non-directory`}`,
          );
        }
        if (!backup && made.has(destination)) return refuse(`will not overwrite just-created ${to} with ${from}`);
      }
      let saved: string | undefined;
      try {
        saved = existing && backup?.(destination);
        try {
          vfs.rename(source, destination);
        } catch (error) {
          if (!hasCode(error, 'EXDEV')) throw error;
          if ((await moveAcross(ctx, source, destination)) !== 0) return 1;
        }
      } catch (error) {
        if (hasCode(error, 'EINVAL')) return refuse(`cannot move ${from} to a subdirectory of itself, ${to}`);
        return ctx.report(`cannot move ${from} to ${to}`, error);
      } finally {
        if (saved && !vfs.tryLstat(destination)) vfs.rename(saved, destination);
      }
      made.add(destination);
      if (options.verbose) ctx.stdout.write(`renamed ${describeTransfer(source, destination, saved)}`);
    });
  },
});
