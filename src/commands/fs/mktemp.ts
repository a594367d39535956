import { randomName } from '../../text/random-name.js';
import { childPath } from '../../text/path.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import type { OptionValues } from '../options.js';

// Three letters give 238,328 names, so this many misses means that nearly all are taken.
const ATTEMPTS = 1000;

const OPTIONS = {
  directory: { short: 'd', help: 'make a directory' },
  dryRun: { short: 'u', help: 'only print a name' },
  quiet: { short: 'q', help: 'say nothing if it cannot be made' },
  suffix: { value: 'SUFFIX', help: 'end the name with SUFFIX' },
  parent: { short: 'p', long: false, value: 'DIR', help: 'make it in DIR' },
  tmpdir: { value: 'DIR', implied: '', help: 'make it in DIR, or else in $TMPDIR or /tmp' },
  inTmpdir: { short: 't', long: false, help: 'make it in $TMPDIR, or else in the DIR of -p or /tmp' },
} as const;

/** What goes around the random part of the name, and how long that part is. */
function readTemplate(
  given: string | undefined,
  options: OptionValues<typeof OPTIONS>,
  env: Record<string, string>,
): { prefix: string; length: number; suffix: string } {
  const template = given ?? 'tmp.XXXXXXXXXX';
  if (options.suffix !== undefined && !template.endsWith('X'))
    throw new CommandError(`with --suffix, template ‘${template}’ must end in X`);
  const end = template.lastIndexOf('X') + 1;
  let start = end;
  while (template[start - 1] === 'X') start--;
  const suffix = options.suffix ?? template.slice(end);
  if (end > 0 && suffix.includes('/'))
    throw new CommandError(`invalid suffix ‘${suffix}’, contains directory separator`);
  if (end - start < 3) throw new CommandError(`too few X's in template ‘${template}’`);
  const chosen = options.parent ?? options.tmpdir;
  let prefix = template.slice(0, start);
  if (options.inTmpdir) {
    if (prefix.includes('/')) throw new CommandError(`invalid template, ‘${template}’, contains directory separator`);
    prefix = childPath(env.TMPDIR || chosen || '/tmp', prefix);
  } else if (chosen !== undefined || given === undefined) {
    if (prefix[0] === '/')
      throw new CommandError(`invalid template, ‘${template}’; with --tmpdir, it may not be absolute`);
    prefix = childPath(chosen || env.TMPDIR || '/tmp', prefix);
  }
  return { prefix, length: end - start, suffix };
}

export default defineCommand({
  name: 'mktemp',
  summary: 'make a file or directory with a fresh name, and print the name',
  usage: '[OPTION]... [TEMPLATE]',
  description:
    'The last run of three or more X in TEMPLATE becomes random. The file stays: `defer rm` it to have it removed. ' +
    'If the tab closes before the line or run has finished, what it made in /tmp goes at the next start.',
  options: OPTIONS,
  run(ctx, { options, operands }) {
    const { vfs, env } = ctx;
    if (operands.length > 1) throw new UsageError('too many templates');
    const { prefix, length, suffix } = readTemplate(operands[0], options, env);
    const freshName = (): string => prefix + randomName(length) + suffix;
    let path = freshName();
    for (let attempt = 0; attempt < ATTEMPTS && vfs.tryLstat(path); attempt++) path = freshName();
    try {
      if (options.directory && !options.dryRun) vfs.mkdir(path, { mode: 0o700 });
      else if (!options.dryRun) vfs.open(path, { write: true, create: true, exclusive: true, mode: 0o600 }).release();
    } catch (error) {
      const what = `${options.directory ? 'directory' : 'file'} via template ‘${prefix}${'X'.repeat(length)}${suffix}’`;
      return options.quiet ? 1 : ctx.report(`failed to create ${what}`, error);
    }
    if (!options.dryRun) {
      // No one could remove a file whose name was never printed.
      ctx.defer.onFailure(() => vfs.rmdirRecursive(path), { label: `remove ${path}`, essential: true });
      ctx.process.kernel.persistence?.scratch.add(ctx.process, vfs.realpath(path));
    }
    ctx.stdout.write(`${path}\n`);
  },
});
