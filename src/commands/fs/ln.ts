import { randomName } from '../../text/random-name.js';
import { hasCode } from '../../kernel/errors.js';
import { childPath, dirname } from '../../text/path.js';
import { quoteName, quoteNameIfNeeded } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { lastGiven } from '../options.js';
import type { ToolContext } from '../tool-context.js';
import { canonicalize, isSameName, placeOf, relativePath } from './lib/canonical-path.js';
import { confirm } from './lib/confirm.js';
import { type Backup, backupOf, DESTINATION_OPTIONS, placeOperands } from './lib/destinations.js';
import { eachPath, refuse } from './lib/each-path.js';
import { sameFile } from './lib/file-status.js';

interface Linking {
  symbolic: boolean;
  relative: boolean;
  logical: boolean;
  verbose: boolean;
  replace: 'force' | 'interactive' | undefined;
  backup: Backup | undefined;
}

/** What is in the way goes only once its replacement exists. Returns the name of its backup. */
function replaceWithLink(
  { vfs }: ToolContext,
  target: string,
  link: string,
  { symbolic, backup }: Linking,
): string | undefined {
  const draft = childPath(dirname(link), `.draft.${randomName(8)}`);
  try {
    vfs[symbolic ? 'symlink' : 'link'](target, draft);
    const saved = backup?.(link);
    vfs.rename(draft, link);
    return saved;
  } finally {
    if (vfs.tryLstat(draft)) vfs.unlink(draft);
  }
}

async function makeLink(ctx: ToolContext, source: string, link: string, linking: Linking): Promise<number> {
  const { vfs } = ctx;
  const { symbolic, relative, logical, replace, backup, verbose } = linking;
  let target = logical && !symbolic ? vfs.realpath(source) : source;
  if (relative) target = relativePath(dirname(placeOf(vfs, link)), canonicalize(vfs, source, 'none'));
  if (!symbolic && vfs.lstat(target).type === 'directory')
    return refuse(ctx, `${quoteNameIfNeeded(source)}: hard link not allowed for directory`);
  const existing = replace || backup ? vfs.tryLstat(link) : undefined;
  if (existing?.type === 'directory') return refuse(ctx, `${quoteNameIfNeeded(link)}: cannot overwrite directory`);
  const isSame = existing && sameFile(existing, symbolic ? vfs.tryStat(source) : vfs.lstat(target));
  if (isSame && isSameName(vfs, source, link))
    return refuse(ctx, `${quoteName(source)} and ${quoteName(link)} are the same file`);
  if (existing && replace === 'interactive' && !(await confirm(ctx, `replace ${quoteName(link)}`))) return 0;
  const arrow = `${symbolic ? '->' : '=>'} ${quoteName(symbolic ? target : source)}`;
  let saved: string | undefined;
  try {
    if (existing) saved = replaceWithLink(ctx, target, link, linking);
    else vfs[symbolic ? 'symlink' : 'link'](target, link);
  } catch (error) {
    const named = symbolic ? target === '' : !hasCode(error, 'EEXIST');
    return ctx.report(
      `failed to create ${symbolic ? 'symbolic' : 'hard'} link ${quoteName(link)}${named ? ` ${arrow}` : ''}`,
      error,
    );
  }
  if (verbose) ctx.stdout.write(`${saved ? `${quoteName(saved)} ~ ` : ''}${quoteName(link)} ${arrow}\n`);
  return 0;
}

export default defineCommand({
  name: 'ln',
  summary: 'make links to files',
  usage: ['[OPTION]... [-T] TARGET [LINK]', '[OPTION]... TARGET... DIRECTORY', '[OPTION]... -t DIRECTORY TARGET...'],
  options: {
    force: { short: 'f', help: 'replace a file that is in the way' },
    interactive: { short: 'i', help: 'ask before replacing' },
    logical: { short: 'L', help: 'link to what a symlink TARGET points to' },
    noDereference: { short: 'n', help: 'take a LINK that is a symlink to a directory as a plain name' },
    physical: { short: 'P', help: 'link to a symlink TARGET itself, which is the default' },
    relative: { short: 'r', help: "with -s, write TARGET relative to the link's directory" },
    symbolic: { short: 's', help: 'make symlinks instead of hard links' },
    ...DESTINATION_OPTIONS,
  },
  refused: '-d -F --directory',
  run(ctx, { options, operands, given }) {
    if (options.relative && !options.symbolic) throw new CommandError('cannot do --relative without --symbolic');
    const linking: Linking = {
      ...options,
      replace: lastGiven(given, 'force', 'interactive'),
      logical: lastGiven(given, 'logical', 'physical') === 'logical',
      backup: backupOf(ctx, options),
    };
    const alone = operands.length === 1 && options.targetDirectory.length === 0 && !options.noTargetDirectory;
    const placement = placeOperands(ctx, alone ? [...operands, '.'] : operands, options, !options.noDereference);
    return eachPath(ctx, placement.sources, 'failed to access', (source) =>
      makeLink(ctx, source, placement.destinationOf(source), linking),
    );
  },
});
