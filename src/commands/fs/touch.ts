import { RegularFile } from '../../kernel/vfs/regular-file.js';
import { parseDate } from '../../text/parse-date.js';
import { quoteName } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import type { OptionValues } from '../options.js';
import { orFail, type ToolContext } from '../tool-context.js';
import { eachPath } from './lib/each-path.js';

/** `[[CC]YY]MMDDhhmm[.ss]` */
function parseStamp(stamp: string, timeZone: string | undefined): number | undefined {
  const match = /^(\d\d|\d{4})?(\d\d)(\d\d)(\d\d)(\d\d)(?:\.([0-5]\d|60))?$/.exec(stamp);
  if (!match) return undefined;
  const [, year, month, day, hour, minute, second = '0'] = match;
  const start = parseDate(`${month}/${day}${year ? `/${year}` : ''} ${hour}:${minute}`, Date.now(), timeZone);
  return start && start.ms + Number(second) * 1000;
}

const OPTIONS = {
  access: { short: 'a', long: false, help: 'set only the access time' },
  noCreate: { short: 'c', help: 'create no file' },
  date: { short: 'd', value: 'STRING', help: 'use this time, written as for date -d' },
  force: { short: 'f', long: false, help: 'no effect' },
  noDereference: { short: 'h', help: "set a symlink's own times" },
  modification: { short: 'm', long: false, help: 'set only the modification time' },
  reference: { short: 'r', value: 'FILE', help: "use this file's times" },
  stamp: { short: 't', long: false, value: 'STAMP', help: 'use the time [[CC]YY]MMDDhhmm[.ss]' },
  time: { value: 'WORD', choices: ['atime', 'access', 'use', 'mtime', 'modify'], help: 'set only this time' },
} as const;

/** A time that is absent stays as it is, unless both are. */
interface Times {
  atime?: number;
  mtime?: number;
  mtimeNanoseconds?: number;
}

function timesOf({ vfs, env }: ToolContext, options: OptionValues<typeof OPTIONS>): Times {
  const { date, reference, stamp, noDereference: noFollow } = options;
  if (stamp !== undefined && (date ?? reference) !== undefined)
    throw new UsageError('cannot specify times from more than one source');
  const model =
    reference === undefined
      ? undefined
      : orFail(`failed to get attributes of ${quoteName(reference)}`, () =>
          vfs[noFollow ? 'lstat' : 'stat'](reference),
        );
  const timeFrom = (base: number): number => {
    const ms =
      stamp !== undefined ? parseStamp(stamp, env.TZ) : date !== undefined ? parseDate(date, base, env.TZ)?.ms : base;
    if (ms === undefined) throw new CommandError(`invalid date format ‘${stamp ?? date}’`);
    return ms;
  };
  const modification = options.modification || !!options.time?.startsWith('m');
  const access = options.access || (!!options.time && !options.time.startsWith('m'));
  // With neither time given the filesystem uses its own clock, for which write permission is enough.
  if ((date ?? reference ?? stamp) === undefined && access === modification) return {};
  const now = Date.now();
  return {
    atime: modification && !access ? undefined : timeFrom(model?.atime ?? now),
    mtime: access && !modification ? undefined : timeFrom(model?.mtime ?? now),
    mtimeNanoseconds:
      date === undefined ? model?.mtimeNanoseconds : parseDate(date, model?.mtime ?? now, env.TZ)?.nanoseconds,
  };
}

export default defineCommand({
  name: 'touch',
  summary: "set files' times, and create those that are missing",
  usage: '[OPTION]... FILE...',
  description: 'Modification times are kept to the nanosecond, and the other times to the millisecond.',
  options: OPTIONS,
  run(ctx, { options, operands }) {
    const { vfs } = ctx;
    const noFollow = options.noDereference;
    const { atime, mtime, mtimeNanoseconds } = timesOf(ctx, options);
    const isNow = (atime ?? mtime) === undefined;
    if (operands.length === 0) throw new UsageError('missing file operand');

    const failure = (path: string): string =>
      `${noFollow || path.endsWith('/') || (!isNow && vfs.exists(path)) ? 'setting times of' : 'cannot touch'} ${quoteName(path)}`;
    return eachPath(ctx, operands, failure, (operand) => {
      const output = operand === '-' ? ctx.process.fds.get(1) : undefined;
      if (output && !(output instanceof RegularFile)) return;
      const path = output?.path ?? operand;
      if (!vfs.probe(path, noFollow ? 'slash' : 'always')) {
        if (options.noCreate) return;
        if (!noFollow && !path.endsWith('/')) {
          vfs.open(path, { write: true, create: true }).release();
          if (isNow) return;
        }
      }
      vfs.utimes(path, atime, mtime, { noFollow, mtimeNanoseconds });
    });
  },
});
