import { randomName } from '../../text/random-name.js';
import { hasCode } from '../../kernel/errors.js';
import { compareMtimes, WRITE } from '../../kernel/vfs/types.js';
import { formatPermissions } from '../../text/file-mode.js';
import { childPath, dirname, stripTrailingSlashes } from '../../text/path.js';
import { quoteName } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { lastGiven } from '../options.js';
import type { ToolContext } from '../tool-context.js';
import { isSameName } from './lib/canonical-path.js';
import { confirm } from './lib/confirm.js';
import { ALL_ATTRIBUTES, Copier } from './lib/copier.js';
import { removingIfUnfinished } from './lib/copy-content.js';
import {
  type Backup,
  backupOf,
  DESTINATION_OPTIONS,
  DESTINATION_USAGE,
  describeTransfer,
  placeOperands,
} from './lib/destinations.js';
import { eachPath, refuse } from './lib/each-path.js';
import { sameFile } from './lib/file-status.js';
import { removeTree } from './lib/remove-tree.js';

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

interface MoveRules {
  clobber: 'force' | 'interactive' | 'noClobber' | undefined;
  update: boolean;
  backup: Backup | undefined;
  /** The destinations of this command so far. */
  made: Set<string>;
}

/** The status to stop with, when `destination` exists and is not to be replaced. */
async function checkReplacement(
  ctx: ToolContext,
  source: string,
  destination: string,
  { clobber, update, backup, made }: MoveRules,
): Promise<number | undefined> {
  const { vfs } = ctx;
  const [stat, existing] = [vfs.lstat(source), vfs.tryLstat(destination)];
  if (!existing) return undefined;
  if (clobber === 'noClobber') return 0;
  const [from, to] = [quoteName(source), quoteName(destination)];
  const isDirectory = stat.type === 'directory';
  const isLinkToIt = stat.type === 'symlink' && existing.nlink === 1 && sameFile(vfs.tryStat(source), existing);
  if (backup ? isSameName(vfs, source, destination) : sameFile(stat, existing) || isLinkToIt)
    return refuse(ctx, `${from} and ${to} are the same file`);
  if (update && !isDirectory && compareMtimes(existing, stat) >= 0) return 0;
  if (!clobber && ctx.stdin.isTTY && existing.type === 'file' && !vfs.permits(destination, WRITE)) {
    const mode = `${existing.mode.toString(8).padStart(4, '0')} (${formatPermissions(existing.mode)})`;
    if (!(await confirm(ctx, `replace ${to}, overriding mode ${mode}`))) return 0;
  }
  if (clobber === 'interactive' && !(await confirm(ctx, `overwrite ${to}`))) return 0;
  if (backup) return undefined;
  if (isDirectory && existing.type !== 'directory')
    return refuse(ctx, `cannot overwrite non-directory ${to} with directory ${from}`);
  if (!isDirectory && existing.type === 'directory')
    return refuse(ctx, `cannot overwrite directory ${to} with non-directory`);
  return made.has(destination) ? refuse(ctx, `will not overwrite just-created ${to} with ${from}`) : undefined;
}

async function move(ctx: ToolContext, source: string, destination: string): Promise<number> {
  try {
    ctx.vfs.rename(source, destination);
    return 0;
  } catch (error) {
    if (hasCode(error, 'EXDEV')) return moveAcross(ctx, source, destination);
    if (!hasCode(error, 'EINVAL')) throw error;
    return refuse(ctx, `cannot move ${quoteName(source)} to a subdirectory of itself, ${quoteName(destination)}`);
  }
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
    context: {
      short: 'Z',
      value: 'LABEL',
      implied: '',
      valueOnLongOnly: true,
      help: 'no effect: there are no security labels',
    },
  },
  run(ctx, { options, operands, given }) {
    const { vfs } = ctx;
    const clobber = lastGiven(given, 'force', 'interactive', 'noClobber');
    const backup = backupOf(ctx, options, clobber === 'noClobber');
    const placement = placeOperands(ctx, operands, options);
    const made = new Set<string>();
    const rules = { clobber, update: options.update, backup, made };

    return eachPath(ctx, placement.sources, 'cannot stat', async (operand) => {
      const source = options.stripTrailingSlashes ? stripTrailingSlashes(operand) : operand;
      const destination = placement.destinationOf(source);
      const stop = await checkReplacement(ctx, source, destination, rules);
      if (stop !== undefined) return stop;
      let saved: string | undefined;
      try {
        saved = vfs.tryLstat(destination) && backup?.(destination);
        if ((await move(ctx, source, destination)) !== 0) return 1;
      } catch (error) {
        return ctx.report(`cannot move ${quoteName(source)} to ${quoteName(destination)}`, error);
      } finally {
        if (saved && !vfs.tryLstat(destination)) vfs.rename(saved, destination);
      }
      made.add(destination);
      if (options.verbose) ctx.stdout.write(`renamed ${describeTransfer(source, destination, saved)}`);
    });
  },
});
