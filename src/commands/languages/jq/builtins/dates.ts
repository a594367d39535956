import { MONTHS, strftime, WEEKDAYS } from '../../../../text/strftime.js';
import { DAY_MS, nearestInstant, timeZoneOf, utcTime } from '../../../../text/time-zone.js';
import { raise } from '../engine/errors.js';
import { numberOf, type Value } from '../json/values.js';
import { type Builtin, type BuiltinTable, pure } from './kinds.js';

/** Year, month from 0, day, hour, minute, second, weekday, and day of the year from 0. */
function brokenDown(seconds: number): number[] {
  const date = new Date(Math.floor(seconds) * 1000);
  if (Number.isNaN(date.getTime())) raise('error converting number of seconds since epoch to datetime');
  const year = date.getUTCFullYear();
  const second = date.getUTCSeconds() + (seconds - Math.floor(seconds));
  const dayOfYear = Math.floor((date.getTime() - utcTime(year, 0, 1)) / DAY_MS);
  return [
    year,
    date.getUTCMonth(),
    date.getUTCDate(),
    date.getUTCHours(),
    date.getUTCMinutes(),
    second,
    date.getUTCDay(),
    dayOfYear,
  ];
}

/** Milliseconds on the clock that a broken-down time shows. */
function wallTime(time: Value, name: string): number {
  const fields = Array.isArray(time) ? time.slice(0, 6).map((field) => Math.trunc(numberOf(field) ?? NaN)) : [];
  const [year, month = 0, day = 0, hour = 0, minute = 0, second = 0] = fields;
  const wall = utcTime(year, month, day, hour * 3600 + minute * 60 + second);
  return Number.isNaN(new Date(wall).getTime()) ? raise(`${name} requires parsed datetime inputs`) : wall;
}

function formatter(name: string, isLocal: boolean): Builtin {
  return pure((time, [format], { ctx }) => {
    const zone = isLocal ? ctx.env.TZ : 'UTC';
    const seconds = numberOf(time);
    const wall = wallTime(seconds === undefined ? time : brokenDown(seconds), name);
    if (typeof format !== 'string') raise(`${name} requires a string format`);
    return strftime(format, seconds === undefined ? nearestInstant(wall, timeZoneOf(zone)) : wall, zone);
  });
}

const SHORTHANDS: Record<string, string> = {
  F: '%Y-%m-%d',
  T: '%H:%M:%S',
  X: '%H:%M:%S',
  D: '%m/%d/%y',
  x: '%m/%d/%y',
  R: '%H:%M',
  r: '%I:%M:%S %p',
  c: '%a %b %e %H:%M:%S %Y',
  h: '%b',
  B: '%b',
  A: '%a',
  e: '%d',
  k: '%H',
  l: '%I',
  P: '%p',
  n: ' ',
  t: ' ',
};
const NUMBERS: Record<string, [digits: number, lowest: number, highest: number]> = {
  Y: [4, 0, 9999],
  y: [2, 0, 99],
  C: [2, 0, 99],
  m: [2, 1, 12],
  d: [2, 1, 31],
  j: [3, 1, 366],
  H: [2, 0, 23],
  I: [2, 1, 12],
  M: [2, 0, 59],
  S: [2, 0, 61],
  u: [1, 1, 7],
  w: [1, 0, 6],
  U: [2, 0, 53],
  W: [2, 0, 53],
  V: [2, 0, 53],
  s: [15, 0, Infinity],
};
const NAMES: Record<string, readonly string[]> = { b: MONTHS, a: WEEKDAYS, p: ['AM', 'PM'] };
// As in jq, a zone is read but does not shift the time.
const SKIPPED: Record<string, RegExp> = { z: /^\s*(?:Z|[+-]\d\d(?::?\d\d)?)/, Z: /^\s*\S*/, '%': /^%/ };

/** The value of each conversion in `format`, and the text that is left over. */
function scanTime(
  text: string,
  format: string,
): { fields: Record<string, number | undefined>; rest: string } | undefined {
  const fields: Record<string, number> = {};
  let rest = text;
  const take = (pattern: RegExp): string | undefined => {
    const taken = pattern.exec(rest)?.[0];
    rest = rest.slice(taken?.length);
    return taken;
  };
  const expanded = format
    .replace(/%[-_0^#EO]*(.)/gs, (_, letter: string) => SHORTHANDS[letter] ?? `%${letter}`)
    .replaceAll('%e', '%d');
  for (const [item, letter] of expanded.matchAll(/%(.)|./gs)) {
    if (letter === undefined) {
      if (/\s/.test(item)) rest = rest.trimStart();
      else if (rest[0] === item) rest = rest.slice(1);
      else return undefined;
    } else if (NUMBERS[letter]) {
      const [digits, lowest, highest] = NUMBERS[letter];
      fields[letter] = Number(take(new RegExp(`^\\s*\\d{1,${digits}}`)));
      if (!(fields[letter] >= lowest && fields[letter] <= highest)) return undefined;
    } else if (NAMES[letter]) {
      fields[letter] = NAMES[letter].findIndex((name) => take(new RegExp(`^(?:${name}|${name.slice(0, 3)})`, 'i')));
      if (fields[letter] < 0) return undefined;
    } else if (!SKIPPED[letter] || take(SKIPPED[letter]) === undefined) return undefined;
  }
  return /^\S/.test(rest) ? undefined : { fields, rest };
}

function parseTime(text: Value, [format]: Value[]): Value {
  if (typeof text !== 'string' || typeof format !== 'string') raise('strptime/1 requires string inputs and arguments');
  const { fields, rest } = scanTime(text, format) ?? raise(`date "${text}" does not match format "${format}"`);
  const { Y, y, C, m, b = 0, d, j, H, I, p = 0, M = 0, S = 0, s } = fields;
  const year = Y ?? (y === undefined ? (C ?? 19) * 100 : y + 100 * (C ?? (y < 69 ? 20 : 19)));
  const hour = H ?? ((I ?? 0) % 12) + 12 * p;
  const time = brokenDown(
    s ?? utcTime(year, m === undefined ? b : m - 1, d ?? j ?? 1, hour * 3600 + M * 60 + S) / 1000,
  );
  return rest === '' ? time : [...time, rest];
}

export const DATE_BUILTINS: BuiltinTable = {
  'now/0': pure(() => Date.now() / 1000),
  'gmtime/0': pure((input) => brokenDown(numberOf(input) ?? raise('gmtime() requires numeric inputs'))),
  'localtime/0': pure((input, _, { ctx }) => {
    const seconds = numberOf(input) ?? raise('localtime() requires numeric inputs');
    return brokenDown(seconds + timeZoneOf(ctx.env.TZ).offsetAt(wallTime(brokenDown(seconds), 'localtime')));
  }),
  'mktime/0': pure((input) =>
    Array.isArray(input) ? wallTime(input, 'mktime') / 1000 : raise('mktime requires array inputs'),
  ),
  'strftime/1': formatter('strftime/1', false),
  'strflocaltime/1': formatter('strflocaltime/1', true),
  'strptime/1': pure(parseTime),
};
