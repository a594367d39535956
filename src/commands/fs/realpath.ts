import { VFSError } from '../../kernel/errors.js';
import { childPath } from '../../text/path.js';
import { quoteNameIfNeeded } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { lastGiven } from '../options.js';
import { orFail } from '../tool-context.js';
import { canonicalize, relativePath } from './lib/canonical-path.js';
import { eachPath } from './lib/each-path.js';

export default defineCommand({
  name: 'realpath',
  summary: 'print absolute paths with no symlinks',
  usage: '[OPTION]... FILE...',
  options: {
    canonicalizeExisting: { short: 'e', help: 'every name in the path must exist' },
    canonicalizeMissing: { short: 'm', help: 'no name in the path need exist' },
    logical: { short: 'L', help: 'resolve .. before symlinks' },
    physical: { short: 'P', help: 'resolve symlinks as they come, which is the default' },
    quiet: { short: 'q', help: 'say nothing of failures' },
    relativeTo: { value: 'DIR', help: 'print paths relative to DIR' },
    relativeBase: { value: 'DIR', help: 'print relative paths only for what is under DIR' },
    strip: { short: 's', long: ['strip', 'no-symlinks'], help: 'leave symlinks as they are' },
    zero: { short: 'z', help: 'end each result with NUL instead of a newline' },
  },
  operands: { min: 1 },
  run(ctx, { options, operands, given }) {
    const existence = lastGiven(given, 'canonicalizeExisting', 'canonicalizeMissing');
    const mustExist = !existence ? 'parents' : existence === 'canonicalizeExisting' ? 'all' : 'none';
    const links = lastGiven(given, 'logical', 'physical', 'strip') ?? 'physical';
    const real = (path: string): string => {
      const first = canonicalize(ctx.vfs, path, mustExist, links === 'physical');
      return links === 'logical' ? canonicalize(ctx.vfs, first, mustExist) : first;
    };
    const [from, base] = [options.relativeTo ?? options.relativeBase, options.relativeBase ?? '/'].map((path) =>
      path === undefined
        ? undefined
        : orFail(quoteNameIfNeeded(path), () => real(mustExist === 'all' && path ? childPath(path, '') : path)),
    );
    const isUnderBase = (path: string): boolean => childPath(path, '').startsWith(childPath(base ?? '/', ''));
    return eachPath(ctx, operands, quoteNameIfNeeded, (operand) => {
      try {
        const path = real(operand);
        const shown = from && isUnderBase(from) && isUnderBase(path) ? relativePath(from, path) : path;
        ctx.stdout.write(shown + (options.zero ? '\0' : '\n'));
      } catch (error) {
        if (options.quiet && error instanceof VFSError) return 1;
        throw error;
      }
    });
  },
});
