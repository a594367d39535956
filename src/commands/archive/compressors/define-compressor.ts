import { defineCommand } from '../../define.js';
import { CommandError, UsageError } from '../../failure.js';
import { lastGiven, type OptionSpecs } from '../../options.js';
import type { DefinedCommand } from '../../spec.js';
import { rewriteLevels } from '../lib/levels.js';
import { CompressorJob, type Habits } from './job.js';
import type { CompressorOptions } from './options.js';

/** What the commands of one kind of compression have in common. */
export interface Family extends Habits {
  readonly description: string;
  readonly options: OptionSpecs;
  readonly refused: string;
  readonly levels: readonly [lowest: number, highest: number];
  /** The files that are read stay, unless `--rm` is given. */
  readonly keeps?: boolean;
}

export function defineCompressor(
  family: Family,
  name: string,
  summary: string,
  preset: Partial<CompressorOptions> = {},
): DefinedCommand {
  const { compression, levels } = family;
  return defineCommand({
    name,
    summary,
    usage: '[OPTION]... [FILE]...',
    description: `${family.description}
A file expands to at most \`limits.archiveBytes\`. An abort or an error leaves the original whole and no partial file.`,
    options: family.options,
    refused: family.refused,
    shortForms: { help: 'h', version: 'V' },
    rewrite: (args) => rewriteLevels(args, 'STo'),
    async run(ctx, { options: parsed, operands, given }) {
      const options = { ...parsed, ...preset } as CompressorOptions;
      options.suffix ??= compression.suffixes[0];
      const level = { fast: '1', best: '9', level: options.level ?? `${compression.defaultLevel}` }[
        lastGiven(given, 'fast', 'best', 'level') ?? 'level'
      ];
      if (!(/^\d+$/.test(level) && Number(level) >= levels[0] && Number(level) <= levels[1]))
        throw new CommandError(`invalid level '${level}'`);
      if (options.suffix === '') throw new CommandError("invalid suffix ''");
      if (options.output !== undefined && operands.length > 1) throw new UsageError('-o takes only one FILE');
      const mode = lastGiven(given, 'compress', 'decompress');
      options.decompress = (mode ? mode === 'decompress' : options.decompress) || options.test || !!options.list;
      options.keep ||= family.keeps === true && lastGiven(given, 'keep', 'rm') !== 'rm';
      const codec = await compression.load();
      if (!options.decompress && !codec.compress)
        throw new CommandError('only expanding is built in; compress with gzip or zstd instead');
      const job = new CompressorJob(ctx, family, codec, options, Number(level));
      for (const operand of operands.length > 0 ? operands : ['-']) {
        await ctx.tick();
        await job.visit(operand);
      }
      job.finish();
      return job.status;
    },
  });
}
