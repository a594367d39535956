import { randomName } from '../../kernel/context.js';
import { hasCode } from '../../kernel/errors.js';
import { basename, childPath, dirname } from '../../text/path.js';
import { quoteName, quoteNameIfNeeded } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { lastGiven } from '../options.js';
import { canonicalize, relativePath } from './canonical-path.js';
import { confirm } from './confirm.js';
import { backupOf, DESTINATION_OPTIONS, placeOperands } from './destinations.js';
import { eachPath, refuse } from './each-path.js';
import { sameFile } from './file-status.js';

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
  run(ctx, { options, operands, given }) {
    const { vfs } = ctx;
    const { symbolic } = options;
    if (options.relative && !symbolic) throw new CommandError('cannot do --relative without --symbolic');
    const replace = lastGiven(given, 'force', 'interactive');
    const logical = lastGiven(given, 'logical', 'physical') === 'logical';
    const backup = backupOf(ctx, options);
    const alone = operands.length === 1 && options.targetDirectory === undefined && !options.noTargetDirectory;
    const placement = placeOperands(ctx, alone ? [...operands, '.'] : operands, options, !options.noDereference);

    const placeOf = (path: string): string => childPath(canonicalize(vfs, dirname(path), 'none'), basename(path));

    return eachPath(ctx, placement.sources, 'failed to access', async (source) => {
      const link = placement.destinationOf(source);
      let target = logical && !symbolic ? vfs.realpath(source) : source;
      if (options.relative) target = relativePath(dirname(placeOf(link)), canonicalize(vfs, source, 'none'));
      if (!symbolic && vfs.lstat(target).type === 'directory')
        return refuse(ctx, `${quoteNameIfNeeded(source)}: hard link not allowed for directory`);
      const existing = replace || backup ? vfs.tryLstat(link) : undefined;
      if (existing?.type === 'directory') return refuse(ctx, `${quoteNameIfNeeded(link)}: cannot overwrite directory`);
      if (
        existing &&
        sameFile(existing, symbolic ? vfs.tryStat(source) : vfs.lstat(target)) &&
        placeOf(source) === placeOf(link)
      ) {
        return refuse(ctx, `${quoteName(source)} and ${quoteName(link)} are the same file`);
      }
      if (existing && replace === 'interactive' && !(await confirm(ctx, `replace ${quoteName(link)}`))) return 0;
      const arrow = `${symbolic ? '->' : '=>'} ${quoteName(symbolic ? target : source)}`;
      // What is in the way goes only once its replacement exists.
      const draft = existing ? childPath(dirname(link), `.draft.${randomName(8)}`) : link;
      let saved: string | undefined;
      try {
        vfs[symbolic ? 'symlink' : 'link'](target, draft);
        saved = existing && backup?.(link);
        if (existing) vfs.rename(draft, link);
      } catch (error) {
        const named = symbolic ? target === '' : !hasCode(error, 'EEXIST');
        return ctx.report(
          `failed to create ${symbolic ? 'symbolic' : 'hard'} link ${quoteName(link)}${named ? ` ${arrow}` : ''}`,
          error,
        );
      } finally {
        if (existing && vfs.tryLstat(draft)) vfs.unlink(draft);
      }
      if (options.verbose) ctx.stdout.write(`${saved ? `${quoteName(saved)} ~ ` : ''}${quoteName(link)} ${arrow}\n`);
    });
  },
});
