import { defineCommand } from '../../define.js';
import type { DefinedCommand } from '../../spec.js';
import { CommandError } from '../../failure.js';
import { lastGiven } from '../../options.js';
import { rewriteLevels } from '../lib/levels.js';
import { GzipJob } from './job.js';
import { GZIP_OPTIONS, type GzipOptions } from './options.js';

export function defineGzip(name: string, summary: string, preset: Partial<GzipOptions>): DefinedCommand {
  return defineCommand({
    name,
    summary,
    usage: '[OPTION]... [FILE]...',
    description:
      "The compressed bytes differ from GNU gzip's, though each reads the other's. A file expands to at most\n`limits.archiveBytes`. An abort or an error leaves the original whole and no partial file.",
    options: GZIP_OPTIONS,
    rewrite: rewriteLevels,
    async run(ctx, { options, operands, given }) {
      const level = { fast: '1', best: '9', level: options.level ?? '6' }[
        lastGiven(given, 'fast', 'best', 'level') ?? 'level'
      ];
      if (!/^[1-9]$/.test(level)) throw new CommandError(`invalid level '${level}'`);
      if (options.suffix === '') throw new CommandError("invalid suffix ''");
      const job = new GzipJob(
        ctx,
        { ...options, decompress: options.decompress || options.test || options.list, ...preset },
        Number(level),
      );
      for (const operand of operands.length > 0 ? operands : ['-']) {
        await ctx.tick();
        await job.visit(operand);
      }
      job.finish();
      return job.status;
    },
  });
}

export default defineGzip('gzip', 'compress or expand files', {});
