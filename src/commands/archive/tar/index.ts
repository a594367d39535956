import { defineCommand } from '../../define.js';
import { CommandError, UsageError } from '../../failure.js';
import { TarJob } from './job.js';
import { type Operands, readExclusions, readOperands } from './names.js';
import { REFUSED, rewriteOldStyle, TAR_OPTIONS, type TarOptions } from './options.js';
import { compare, extract, list } from './reading.js';
import { rewriteArchive } from './writing.js';

type Operation = (job: TarJob, operands: Operands) => Promise<number | void>;

const OPERATIONS: [keyof TarOptions, Operation][] = [
  ['list', list],
  ['extract', extract],
  ['compare', compare],
  ['create', rewriteArchive],
  ['append', rewriteArchive],
  ['update', rewriteArchive],
  ['concatenate', rewriteArchive],
  ['delete', rewriteArchive],
];

export default defineCommand({
  name: 'tar',
  summary: 'make, list and extract tar archives',
  usage: ['-c [OPTION]... [-f ARCHIVE] FILE...', '-t|-x [OPTION]... [-f ARCHIVE] [MEMBER]...'],
  description: `It reads and writes the GNU, ustar and pax formats. It detects and expands gzip, bzip2, xz and zstd, and
compresses with gzip and zstd.
Exclusions hold wherever they stand on the command line.
Nothing is extracted outside the target directory, whether by /, .. or a symlink, so -P does not go with -x.
An archive expands to at most \`limits.archiveBytes\`. An abort or a full disk leaves no partial archive.`,
  options: TAR_OPTIONS,
  rewrite: rewriteOldStyle,
  failureStatus: 2,
  shortForms: { help: '?' },
  refused: REFUSED,
  async run(ctx, { options, given }) {
    const chosen = OPERATIONS.filter(([name]) => options[name]);
    if (chosen.length !== 1)
      throw new UsageError(
        `You ${chosen.length > 0 ? 'may not specify more than' : 'must specify'} one of the '-Acdtrux' or '--delete' options`,
      );
    if (options.extract && options.absoluteNames)
      throw new UsageError('-P is refused with -x; extract with -C / instead');
    const operands = await readOperands(ctx, options);
    const verbosity =
      given.filter(({ name }) => name === 'verbose').length + Number(options.list) + (options.utc ? 2 : 0);
    const job = new TarJob(ctx, options, verbosity, await readExclusions(ctx, options));
    const [[, operation]] = chosen;
    const status = await operation(job, operands);
    if (job.failed) throw new CommandError('Exiting with failure status due to previous errors');
    return status;
  },
});
