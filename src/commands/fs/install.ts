import { READ } from '../../kernel/vfs/types.js';
import { sameBytes } from '../../text/bytes.js';
import { parseMode } from '../../text/file-mode.js';
import { dirname } from '../../text/path.js';
import { quoteName } from '../../text/quote.js';
import { chunksOf, sendAll } from '../archive/lib/streams.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import type { OptionValues } from '../options.js';
import { replaceFile } from '../replace-file.js';
import type { ToolContext } from '../tool-context.js';
import { type Ownership, parseOwnership } from './lib/change-owner.js';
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
import { announceDirectory, makeDirectories } from './lib/make-directory.js';

const OPTIONS = {
  copy: { short: 'c', long: false, help: 'no effect' },
  compare: { short: 'C', help: 'leave a destination alone if nothing would change' },
  directory: { short: 'd', help: 'make the operands as directories' },
  leading: { short: 'D', long: false, help: 'first make the directories that lead to the destination' },
  group: { short: 'g', value: 'GROUP', help: 'set the group' },
  mode: { short: 'm', value: 'MODE', default: '755', help: 'set this mode instead of 755' },
  owner: { short: 'o', value: 'OWNER', help: 'set the owner' },
  preserveTimestamps: { short: 'p', help: "keep the source's times" },
  ...DESTINATION_OPTIONS,
  context: {
    short: 'Z',
    value: 'LABEL',
    implied: '',
    valueOnLongOnly: true,
    help: 'no effect: there are no security labels',
  },
} as const;

type Installation = Omit<OptionValues<typeof OPTIONS>, 'mode' | 'backup'> &
  Ownership & { mode: number; backup: Backup | undefined };

function setOwner(ctx: ToolContext, path: string, { uid, gid }: Ownership): number {
  try {
    if ((uid ?? gid) !== undefined) ctx.vfs.chown(path, uid, gid);
    return 0;
  } catch (error) {
    return ctx.report(`cannot change ownership of ${quoteName(path)}`, error);
  }
}

async function installFile(ctx: ToolContext, source: string, destination: string, how: Installation): Promise<number> {
  const { vfs } = ctx;
  const [stat, existing] = [vfs.stat(source), vfs.tryLstat(destination)];
  const [from, to] = [quoteName(source), quoteName(destination)];
  if (stat.type === 'directory') return refuse(ctx, `omitting directory ${from}`);
  if (sameFile(stat, existing)) return refuse(ctx, `${from} and ${to} are the same file`);
  if (existing?.type === 'directory') return refuse(ctx, `cannot overwrite directory ${to} with non-directory`);
  const mayStay = how.compare && existing?.mode === how.mode && vfs.permits(destination, READ);
  if (mayStay && sameBytes(vfs.readFile(source), vfs.readFile(destination))) return setOwner(ctx, destination, how);
  const input = ctx.openInput(source);
  try {
    const saved = existing && how.backup?.(destination);
    await replaceFile(ctx, destination, (output) => sendAll(output, chunksOf(input)), how.mode);
    if (how.preserveTimestamps) vfs.utimes(destination, stat.atime, stat.mtime);
    if (how.verbose)
      ctx.stdout.write((existing && !saved ? `removed ${to}\n` : '') + describeTransfer(source, destination, saved));
  } catch (error) {
    return ctx.report(`cannot create regular file ${to}`, error);
  } finally {
    input.close();
  }
  return setOwner(ctx, destination, how);
}

export default defineCommand({
  name: 'install',
  summary: 'copy files and set their mode and owner',
  usage: [...DESTINATION_USAGE, '[OPTION]... -d DIRECTORY...'],
  options: OPTIONS,
  loadsArguments: true,
  refused: '-s --strip --strip-program --preserve-context',
  run(ctx, { options, operands }) {
    const { vfs } = ctx;
    const mode = parseMode(options.mode)?.(0, options.directory, 0);
    if (mode === undefined) throw new CommandError(`invalid mode ‘${options.mode}’`);
    if (operands.length === 0) throw new UsageError('missing file operand');
    const [target] = options.targetDirectory;
    if (options.directory && target !== undefined)
      throw new CommandError('target directory not allowed when installing a directory');
    const ownership = parseOwnership(vfs, (options.owner ?? '') + (options.group ? `:${options.group}` : ''));
    const make = (path: string): number =>
      makeDirectories(ctx, path, (made) => options.verbose && announceDirectory(ctx, 'creating', made));
    if (options.directory)
      return eachPath(
        ctx,
        operands,
        'cannot change permissions of',
        (path) => make(path) || (vfs.chmod(path, mode), setOwner(ctx, path, ownership)),
      );
    if (options.leading && make(target ?? dirname(operands[operands.length - 1])) !== 0) return 1;
    const placement = placeOperands(ctx, operands, options);
    const how = { ...options, ...ownership, mode, backup: backupOf(ctx, options) };
    return eachPath(ctx, placement.sources, 'cannot stat', (source) =>
      installFile(ctx, source, placement.destinationOf(source), how),
    );
  },
});
