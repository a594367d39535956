import type { VFS } from '../../kernel/vfs/vfs.js';
import { basename } from '../../text/path.js';
import { quoteName } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { UsageError } from '../failure.js';
import { lastGiven } from '../options.js';
import { confirm } from './lib/confirm.js';
import { eachPath } from './lib/each-path.js';
import { sameFile } from './lib/file-status.js';
import { type RemoveOptions, removeTree } from './lib/remove-tree.js';

function isMountPoint(vfs: VFS, path: string): boolean {
  const stat = vfs.tryLstat(path);
  return stat?.type === 'directory' && stat.dev !== vfs.tryStat(`${path}/..`)?.dev;
}

export default defineCommand({
  name: 'rm',
  summary: 'remove files or directories',
  usage: '[OPTION]... [FILE]...',
  options: {
    force: { short: 'f', help: 'never ask, and ignore files that do not exist' },
    askAlways: { short: 'i', long: false, help: 'ask before each removal' },
    askOnce: { short: 'I', long: false, help: 'ask once, before removing a tree or more than three files' },
    interactive: {
      value: 'WHEN',
      implied: 'always',
      choices: ['never', 'no', 'none', 'once', 'always', 'yes'],
      help: 'ask never, once or always',
    },
    oneFileSystem: { help: 'do not enter mounts' },
    noPreserveRoot: { help: 'allow / to be removed' },
    preserveRoot: {
      value: 'all',
      implied: 'root',
      choices: ['root', 'all'],
      help: 'refuse to remove /, which is the default; with all, a mount point too',
    },
    recursive: { short: 'rR', help: 'remove directories and all that they hold' },
    dir: { short: 'd', help: 'remove empty directories' },
    verbose: { short: 'v', help: 'name each file that is removed' },
  },
  async run(ctx, { options, operands, given }) {
    const { recursive } = options;
    const last = lastGiven(given, 'force', 'askAlways', 'askOnce', 'interactive');
    const when =
      last && { force: 'never', askAlways: 'always', askOnce: 'once', interactive: options.interactive }[last];
    const always = when === 'always' || when === 'yes';
    const ignoreMissing = options.force && !always && when !== 'once';
    if (operands.length === 0 && !ignoreMissing) throw new UsageError('missing operand');
    if (when === 'once' && (recursive || operands.length > 3)) {
      const count = `${operands.length} argument${operands.length === 1 ? '' : 's'}`;
      if (!(await confirm(ctx, `remove ${count}${recursive ? ' recursively' : ''}`))) return 0;
    }
    const guarded = ctx.stdin.isTTY && (when === undefined || when === 'once');
    const ask = always ? 'always' : guarded ? 'if-protected' : undefined;
    const removal: RemoveOptions = { ...options, emptyDirectories: options.dir, ignoreMissing, ask };
    const guardsRoot = recursive && lastGiven(given, 'preserveRoot', 'noPreserveRoot') !== 'noPreserveRoot';
    return eachPath(ctx, operands, 'cannot remove', (path) => {
      if (recursive && /^\.\.?$/.test(basename(path))) {
        ctx.warn(`refusing to remove '.' or '..' directory: skipping ${quoteName(path)}`);
        return 1;
      }
      if (guardsRoot && sameFile(ctx.vfs.tryLstat(path), ctx.vfs.stat('/'))) {
        ctx.warn(`it is dangerous to operate recursively on ${quoteName(path)}${path === '/' ? '' : " (same as '/')"}`);
        ctx.warn('use --no-preserve-root to override this failsafe');
        return 1;
      }
      if (recursive && options.preserveRoot === 'all' && isMountPoint(ctx.vfs, path)) {
        ctx.warn(`skipping ${quoteName(path)}, since it's on a different device`);
        return 1;
      }
      return removeTree(ctx, path, removal);
    });
  },
});
