import { READ } from '../../kernel/vfs/types.js';
import { sameBytes } from '../../text/bytes.js';
import { parseMode } from '../../text/file-mode.js';
import { dirname } from '../../text/path.js';
import { quoteName } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import { replaceFile } from '../replace-file.js';
import { parseOwnership } from './change-owner.js';
import { backupOf, DESTINATION_OPTIONS, DESTINATION_USAGE, describeTransfer, placeOperands } from './destinations.js';
import { eachPath, refuse } from './each-path.js';
import { sameFile } from './file-status.js';
import { announceDirectory, makeDirectories } from './make-directory.js';

export default defineCommand({
  name: 'install',
  summary: 'copy files and set their mode and owner',
  usage: [...DESTINATION_USAGE, '[OPTION]... -d DIRECTORY...'],
  options: {
    copy: { short: 'c', long: false, help: 'no effect' },
    compare: { short: 'C', help: 'leave a destination alone if nothing would change' },
    directory: { short: 'd', help: 'make the operands as directories' },
    leading: { short: 'D', long: false, help: 'first make the directories that lead to the destination' },
    group: { short: 'g', value: 'GROUP', help: 'set the group' },
    mode: { short: 'm', value: 'MODE', default: '755', help: 'set this mode instead of 755' },
    owner: { short: 'o', value: 'OWNER', help: 'set the owner' },
    preserveTimestamps: { short: 'p', help: "keep the source's times" },
    ...DESTINATION_OPTIONS,
  },
  run(ctx, { options, operands }) {
    const { vfs } = ctx;
    const mode = parseMode(options.mode)?.(0, options.directory, 0);
    if (mode === undefined) throw new CommandError(`invalid mode ‘${options.mode}’`);
    if (operands.length === 0) throw new UsageError('missing file operand');
    const { uid, gid } = parseOwnership(vfs, (options.owner ?? '') + (options.group ? `:${options.group}` : ''));
    const make = (path: string): number =>
      makeDirectories(ctx, path, (made) => options.verbose && announceDirectory(ctx, 'creating', made));
    const setOwner = (path: string): number => {
      try {
        if ((uid ?? gid) !== undefined) vfs.chown(path, uid, gid);
        return 0;
      } catch (error) {
        return ctx.report(`cannot change ownership of ${quoteName(path)}`, error);
      }
    };
    if (options.directory) {
      return eachPath(
        ctx,
        operands,
        'cannot change permissions of',
        (path) => make(path) || (vfs.chmod(path, mode), setOwner(path)),
      );
    }
    if (options.leading && make(options.targetDirectory ?? dirname(operands[operands.length - 1])) !== 0) return 1;
    const placement = placeOperands(ctx, operands, options);
    const backup = backupOf(ctx, options);

    return eachPath(ctx, placement.sources, 'cannot stat', async (source) => {
      const destination = placement.destinationOf(source);
      const [stat, existing] = [vfs.stat(source), vfs.tryLstat(destination)];
      if (stat.type === 'directory' || sameFile(stat, existing)) {
        const same = `${quoteName(source)} and ${quoteName(destination)} are the same file`;
        return refuse(ctx, stat.type === 'directory' ? `omitting directory ${quoteName(source)}` : same);
      }
      if (
        options.compare &&
        existing?.mode === mode &&
        vfs.permits(destination, READ) &&
        sameBytes(vfs.readFile(source), vfs.readFile(destination))
      )
        return setOwner(destination);
      const input = ctx.openInput(source);
      try {
        const saved = existing && backup?.(destination);
        await replaceFile(
          ctx,
          destination,
          async (output) => {
            for (let chunk; (chunk = await input.readBytes()); ) await output.send(chunk);
          },
          mode,
        );
        if (options.preserveTimestamps) vfs.utimes(destination, stat.atime, stat.mtime);
        if (options.verbose)
          ctx.stdout.write(
            (existing && !saved ? `removed ${quoteName(destination)}\n` : '') +
              describeTransfer(source, destination, saved),
          );
      } catch (error) {
        return ctx.report(`cannot create regular file ${quoteName(destination)}`, error);
      } finally {
        input.close();
      }
      return setOwner(destination);
    });
  },
});
