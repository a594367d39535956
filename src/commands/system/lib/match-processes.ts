// How pgrep, pkill, pidof and killall choose processes.
import type { Process } from '../../../kernel/process/process.js';
import { basename } from '../../../text/path.js';
import { compileRegex } from '../../../text/regex/index.js';
import { CommandError, UsageError } from '../../failure.js';
import { uidOf } from '../../fs/lib/file-status.js';
import type { OptionValues } from '../../options.js';
import type { ToolContext } from '../../tool-context.js';
import { parentPid } from '../ps.js';

export const MATCH_OPTIONS = {
  count: { short: 'c', help: 'print how many match' },
  full: { short: 'f', help: 'match the whole command line instead of the name' },
  ignoreCase: { short: 'i', help: 'match in either case' },
  newest: { short: 'n', help: 'choose only the newest' },
  oldest: { short: 'o', help: 'choose only the oldest' },
  parent: { short: 'P', value: 'PIDS', help: 'choose children of these processes' },
  user: { short: 'uU', long: ['euid', 'uid'], value: 'USERS', help: "choose these users' processes" },
  exact: { short: 'x', help: 'the pattern must match all of the name' },
} as const;

/** The processes besides the one that asks, oldest first. */
function others({ process: self }: ToolContext): Process[] {
  return [...self.kernel.processes.values()]
    .filter((process) => process !== self)
    .sort((left, right) => left.pid - right.pid);
}

export function processesNamed(ctx: ToolContext, name: string): Process[] {
  return others(ctx).filter((process) => process.name === basename(name));
}

export function matchProcesses(
  ctx: ToolContext,
  options: OptionValues<typeof MATCH_OPTIONS>,
  pattern: string | undefined,
  inverse = false,
): Process[] {
  if ((pattern ?? options.parent ?? options.user) === undefined && !options.newest && !options.oldest)
    throw new UsageError('no matching criteria specified');
  const regex =
    pattern &&
    compileRegex(pattern, {
      syntax: 'extended',
      ignoreCase: options.ignoreCase,
      whole: options.exact ? 'line' : undefined,
    });
  const parents = options.parent?.split(',').map(Number);
  const users = options.user?.split(',').map((user) => uidOf(ctx.vfs, user));
  if (users?.includes(undefined)) throw new CommandError(`invalid user name: ${options.user}`);
  const matches = (process: Process): boolean =>
    (!regex || regex.test(options.full ? process.argv.join(' ') : process.name)) &&
    (parents?.includes(parentPid(process)) ?? true) &&
    (users?.includes(process.uid) ?? true);
  const found = others(ctx).filter((process) => matches(process) !== inverse);
  return options.newest ? found.slice(-1) : options.oldest ? found.slice(0, 1) : found;
}
