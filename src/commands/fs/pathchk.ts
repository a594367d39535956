import { hasCode } from '../../kernel/errors.js';
import { byteLength } from '../../text/bytes.js';
import { quoteName, quoteNameIfNeeded } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { eachPath, refuse } from './lib/each-path.js';

// The least that POSIX promises.
const PORTABLE_PATH_BYTES = 255;
const PORTABLE_NAME_BYTES = 14;

function portabilityFault(path: string): string | undefined {
  const odd = /[^\w./-]/u.exec(path)?.[0];
  if (odd) return `nonportable character ‘${odd}’ in file name ${quoteName(path)}`;
  if (byteLength(path) > PORTABLE_PATH_BYTES)
    return `limit ${PORTABLE_PATH_BYTES} exceeded by length ${path.length} of file name ${quoteName(path)}`;
  const long = path.split('/').find((name) => name.length > PORTABLE_NAME_BYTES);
  return long && `limit ${PORTABLE_NAME_BYTES} exceeded by length ${long.length} of file name component ‘${long}’`;
}

export default defineCommand({
  name: 'pathchk',
  summary: 'check that file names are valid, or portable',
  usage: '[OPTION]... NAME...',
  options: {
    posix: { short: 'p', long: false, help: "check against POSIX's limits and characters instead" },
    special: { short: 'P', long: false, help: 'refuse empty names and leading dashes' },
    portability: { help: 'the same as -p -P' },
  },
  optionsAt: 'first',
  operands: { min: 1 },
  run(ctx, { options, operands }) {
    const [posix, special] = [options.posix || options.portability, options.special || options.portability];
    return eachPath(ctx, operands, quoteNameIfNeeded, (path) => {
      if (special && /(^|\/)-/.test(path))
        return refuse(ctx, `leading '-' in a component of file name ${quoteName(path)}`);
      if (path === '' && (posix || special)) return refuse(ctx, 'empty file name');
      const fault = posix && portabilityFault(path);
      if (posix) return fault ? refuse(ctx, fault) : 0;
      try {
        ctx.vfs.lstat(path);
      } catch (error) {
        if (!hasCode(error, 'ENOENT') || path === '') throw error;
      }
      return 0;
    });
  },
});
