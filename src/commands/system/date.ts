import { type Instant, parseDate } from '../../text/parse-date.js';
import { quoteNameIfNeeded } from '../../text/quote.js';
import { strftime } from '../../text/strftime.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import { eachInput } from '../inputs.js';
import { orFail } from '../tool-context.js';

const ISO_FORMATS = { date: '%F', hours: '%FT%H%:z', minutes: '%FT%R%:z', seconds: '%FT%T%:z', ns: '%FT%T,%N%:z' };
const RFC_3339_FORMATS = { date: '%F', seconds: '%F %T%:z', ns: '%F %T.%N%:z' };

export default defineCommand({
  name: 'date',
  summary: 'print a date and time',
  usage: '[OPTION]... [+FORMAT]',
  description: `The zone is that of TZ, a name such as Europe/Paris or a POSIX rule, and otherwise UTC. The clock cannot be set.
A STRING is like "2024-02-29 13:45 +0100", "Feb 29 2024 1pm", "@1700000000", "last friday" or "3 days ago".
FORMAT has these conversions, which take a width and the flags - _ 0 (padding) and ^ # (case):
  %Y %y %C year    %m %b %B month   %d %e day     %a %A %u %w weekday   %j day of the year
  %H %k %I %l hour %M minute        %S second     %N nanoseconds        %p %P AM or PM
  %F %D %x date    %T %R %r %X time %c both       %s seconds since 1970 %q quarter
  %U %W %V week    %G %g ISO year   %z %:z %Z zone                      %n %t %% characters`,
  options: {
    date: { short: 'd', value: 'STRING', help: 'print this time instead of now' },
    file: { short: 'f', value: 'FILE', help: 'like -d for each line of FILE' },
    iso: {
      short: 'I',
      long: 'iso-8601',
      value: 'UNIT',
      implied: 'date',
      choices: ['hours', 'minutes', 'date', 'seconds', 'ns'],
      help: 'use ISO 8601, to the date, hours, minutes, seconds or ns',
    },
    rfcEmail: { short: 'R', long: ['rfc-email', 'rfc-2822', 'rfc-822'], help: 'use the format of mail headers' },
    rfc3339: {
      long: 'rfc-3339',
      value: 'UNIT',
      choices: ['date', 'seconds', 'ns'],
      help: 'use RFC 3339, to the date, seconds or ns',
    },
    reference: { short: 'r', value: 'FILE', help: "print this file's modification time" },
    set: { short: 's', value: 'STRING', help: 'fail, since the clock cannot be set' },
    utc: { short: 'u', long: ['utc', 'universal', 'uct'], help: 'use UTC' },
  },
  operands: { max: 1 },
  refused: '--debug --resolution',
  run(ctx, { options, operands: [operand] }) {
    const { date, file, reference } = options;
    if (options.set !== undefined || /^\d{8}/.test(operand ?? ''))
      throw new CommandError('cannot set date: Operation not permitted');
    if (operand !== undefined && operand[0] !== '+') throw new CommandError(`invalid date ‘${operand}’`);
    if ([date, file, reference].filter((source) => source !== undefined).length > 1) {
      throw new UsageError('the options to specify dates for printing are mutually exclusive');
    }
    const formats = [
      operand?.slice(1),
      options.iso && ISO_FORMATS[options.iso],
      options.rfc3339 && RFC_3339_FORMATS[options.rfc3339],
      options.rfcEmail ? '%a, %d %b %Y %T %z' : undefined,
    ].filter((format) => format !== undefined);
    if (formats.length > 1) throw new CommandError('multiple output formats specified');
    const zone = options.utc ? 'UTC' : ctx.env.TZ;
    const line = ({ ms, nanoseconds }: Partial<Instant> & { ms: number }): string =>
      `${strftime(formats[0] ?? '%a %b %e %T %Z %Y', ms, zone, nanoseconds)}\n`;
    const print = (text: string): number => {
      const instant = parseDate(text, Date.now(), zone);
      if (instant) ctx.stdout.write(line(instant));
      else ctx.warn(`invalid date ‘${text}’`);
      return instant ? 0 : 1;
    };
    if (date !== undefined) return print(date);
    if (reference !== undefined) {
      const { mtime, mtimeNanoseconds } = orFail(quoteNameIfNeeded(reference), () => ctx.vfs.stat(reference));
      return ctx.stdout.write(line({ ms: mtime, nanoseconds: mtimeNanoseconds }));
    }
    if (file === undefined) return ctx.stdout.write(line({ ms: Date.now() }));
    return eachInput(ctx, [file], async (input) => {
      let status = 0;
      for (let text; (text = await input.read()) !== null; await ctx.stdout.drain())
        status |= print(text.replace(/\n$/, ''));
      return status;
    });
  },
});
