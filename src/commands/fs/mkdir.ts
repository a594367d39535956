import { parseMode } from '../../text/file-mode.js';
import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { eachPath } from './lib/each-path.js';
import { announceDirectory, makeDirectories } from './lib/make-directory.js';

export default defineCommand({
  name: 'mkdir',
  summary: 'make directories',
  usage: '[OPTION]... DIRECTORY...',
  options: {
    mode: { short: 'm', value: 'MODE', help: 'give them this mode, written as for chmod' },
    parents: { short: 'p', help: 'make missing parents too, and accept a directory that exists' },
    verbose: { short: 'v', help: 'name each directory that is made' },
    context: {
      short: 'Z',
      value: 'LABEL',
      implied: '',
      valueOnLongOnly: true,
      help: 'no effect: there are no security labels',
    },
  },
  operands: { min: 1 },
  run(ctx, { options, operands }) {
    const { vfs } = ctx;
    const change = options.mode === undefined ? undefined : parseMode(options.mode);
    if (options.mode !== undefined && !change) throw new CommandError(`invalid mode ‘${options.mode}’`);
    const onMade = (path: string, isLast: boolean): void => {
      if (change && isLast) vfs.chmod(path, change(vfs.stat(path).mode | 0o777, true, ctx.process.umask));
      if (options.verbose) announceDirectory(ctx, 'created', path);
    };
    return eachPath(
      ctx,
      operands,
      (path) => `cannot create directory ‘${path}’`,
      (path) => {
        if (options.parents) return makeDirectories(ctx, path, onMade);
        vfs.mkdir(path);
        onMade(path, true);
      },
    );
  },
});
