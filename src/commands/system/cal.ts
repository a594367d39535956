import { MONTHS, strftime } from '../../text/strftime.js';
import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { requireCount } from '../sizes.js';

const WIDTH = 20;
const MONTHS_ACROSS = 3;
const REFORM = { month: 1752 * 12 + 8, lastJulianDay: 2, firstGregorianDay: 14 };

/** The Julian day number of the first of a month, which is counted from January of the year 0. */
function firstDay(months: number): number {
  const [year, month] = [Math.floor((months - 2) / 12) + 4800, (months + 10) % 12];
  const julian = Math.floor((153 * month + 2) / 5) + 365 * year + Math.floor(year / 4) - 32082;
  return months > REFORM.month ? julian - Math.floor(year / 100) + Math.floor(year / 400) + 38 : julian;
}

const centred = (text: string, width: number): string => ' '.repeat(Math.floor((width - text.length) / 2)) + text;

function monthLines(months: number, showsYear: boolean, monday: boolean, today?: number): string[] {
  const skipped = months === REFORM.month ? REFORM.firstGregorianDay - REFORM.lastJulianDay - 1 : 0;
  const blanks = (firstDay(months) + (monday ? 0 : 1)) % 7;
  const length = firstDay(months + 1) - firstDay(months);
  const cell = (index: number): string => {
    const day = index - blanks + 1;
    const text = day < 1 || day > length ? '  ' : String(day > REFORM.lastJulianDay ? day + skipped : day).padStart(2);
    return day === today ? `\x1b[7m${text}\x1b[0m` : text;
  };
  const weeks = Array.from({ length: 6 }, (_, week) =>
    Array.from({ length: 7 }, (_, day) => cell(week * 7 + day)).join(' '),
  );
  const title = MONTHS[months % 12] + (showsYear ? ` ${Math.floor(months / 12)}` : '');
  return [centred(title, WIDTH).padEnd(WIDTH), monday ? 'Mo Tu We Th Fr Sa Su' : 'Su Mo Tu We Th Fr Sa', ...weeks];
}

function parseMonth(text: string): number {
  const month = /^\d+$/.test(text)
    ? Number(text) - 1
    : MONTHS.findIndex((name) => name.slice(0, 3).toLowerCase() === text.slice(0, 3).toLowerCase());
  if (month < 0 || month > 11) throw new CommandError(`${text} is neither a month number (1..12) nor a name`);
  return month;
}

export default defineCommand({
  name: 'cal',
  summary: 'print a calendar',
  usage: '[OPTION]... [[MONTH] YEAR]',
  description: 'The calendar is Julian until September 1752, as it was in Britain.',
  options: {
    one: { short: '1', help: 'print one month, which is the default' },
    three: { short: '3', help: 'add the months before and after' },
    after: { short: 'A', value: 'N', help: 'add N months after' },
    before: { short: 'B', value: 'N', help: 'add N months before' },
    noHighlight: { short: 'h', help: 'do not highlight today on a terminal' },
    month: { short: 'm', value: 'MONTH', help: 'print this month' },
    monday: { short: 'M', help: 'start weeks on Monday' },
    year: { short: 'y', help: 'print the whole year' },
  },
  operands: { max: 2 },
  failureStatus: 64,
  async run({ env, stdout }, { options, operands }) {
    const [thisYear, thisMonth, today] = strftime('%Y %m %d', Date.now(), env.TZ).split(' ').map(Number);
    const year = Number(operands.at(-1) ?? thisYear);
    if (!Number.isInteger(year) || year < 1 || year > 9999)
      throw new CommandError(`year \`${operands.at(-1)}' not in range 1..9999`);
    const named = operands.length === 2 ? operands[0] : options.month;
    const wholeYear = options.year || (operands.length === 1 && named === undefined);
    const chosen = year * 12 + (wholeYear ? 0 : named === undefined ? thisMonth - 1 : parseMonth(named));
    const [before, after] = [options.before, options.after].map((text) =>
      requireCount(text ?? (options.three ? '1' : '0'), 'number of months'),
    );
    const [first, last] = [
      Math.max(12, chosen - before),
      Math.min(9999 * 12 + 11, chosen + after + (wholeYear ? 11 : 0)),
    ];
    const underYear = wholeYear && before + after === 0;
    const highlighted = stdout.isTTY && !options.noHighlight ? thisYear * 12 + thisMonth - 1 : undefined;
    if (underYear) stdout.write(`${centred(String(year), WIDTH * MONTHS_ACROSS)}\n`);
    for (let start = first; start <= last; start += MONTHS_ACROSS) {
      const across = Array.from({ length: Math.min(MONTHS_ACROSS, last - start + 1) }, (_, offset) =>
        monthLines(start + offset, !underYear, options.monday, start + offset === highlighted ? today : undefined),
      );
      const lines = across[0].map((_, line) => across.map((month) => `${month[line]}  `).join(''));
      await stdout.writeAll(start === first ? lines : ['', ...lines], '\n');
    }
  },
});
