import { VFSError } from '../../kernel/errors.js';
import { quoteNameIfNeeded } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { lastGiven } from '../options.js';
import { canonicalize } from './lib/canonical-path.js';
import { eachPath } from './lib/each-path.js';

const MUST_EXIST = { canonicalize: 'parents', canonicalizeExisting: 'all', canonicalizeMissing: 'none' } as const;

export default defineCommand({
  name: 'readlink',
  summary: "print a symlink's target, or a file's real path",
  usage: '[OPTION]... FILE...',
  options: {
    canonicalize: { short: 'f', help: 'print the real path; all but its last name must exist' },
    canonicalizeExisting: { short: 'e', help: 'print the real path, which must exist' },
    canonicalizeMissing: { short: 'm', help: 'print the real path, whether or not it exists' },
    noNewline: { short: 'n', help: 'print no newline after a single result' },
    quiet: { short: 'qs', long: ['quiet', 'silent'], help: 'say nothing of failures, which is the default' },
    verbose: { short: 'v', help: 'report failures' },
    zero: { short: 'z', help: 'end each result with NUL instead of a newline' },
  },
  operands: { min: 1 },
  run(ctx, { options, operands, given }) {
    const mode = lastGiven(given, 'canonicalize', 'canonicalizeExisting', 'canonicalizeMissing');
    if (options.noNewline && operands.length > 1) ctx.warn('ignoring --no-newline with multiple arguments');
    const end = options.noNewline && operands.length === 1 ? '' : options.zero ? '\0' : '\n';
    return eachPath(ctx, operands, quoteNameIfNeeded, (path) => {
      try {
        ctx.stdout.write((mode ? canonicalize(ctx.vfs, path, MUST_EXIST[mode]) : ctx.vfs.readlink(path)) + end);
      } catch (error) {
        if (error instanceof VFSError && lastGiven(given, 'quiet', 'verbose') !== 'verbose') return 1;
        throw error;
      }
    });
  },
});
