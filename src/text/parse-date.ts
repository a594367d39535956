// Dates in the free form of GNU `date -d`: calendar dates, clock times, zones, weekdays and relative items.
import { MONTHS, WEEKDAYS } from './strftime.js';
import { DAY_MS, fixedZone, instantOf, nearestInstant, type TimeZone, timeZoneOf, utcTime } from './time-zone.js';

export interface Instant {
  ms: number;
  /** Within the second, which is more than `ms` holds. */
  nanoseconds: number;
}

interface Items {
  date?: { year?: string; month: number; day: number };
  time?: { hour: number; minute: number; second: number; nanoseconds: number };
  /** Seconds east of UTC. */
  offset?: number;
  weekday?: { day: number; ordinal: number };
  shift?: { months: number; days: number; seconds: number };
}

const table = (text: string): Map<string, number> =>
  new Map(text.split(' ').map((pair) => [pair.split('=')[0], Number(pair.split('=')[1])]));

const ZONE_HOURS = table(
  'gmt=0 utc=0 ut=0 z=0 wet=0 west=1 bst=1 art=-3 brt=-3 brst=-2 nst=-3.5 ndt=-2.5 ast=-4 adt=-3 clt=-4 clst=-3 ' +
    'est=-5 edt=-4 cst=-6 cdt=-5 mst=-7 mdt=-6 pst=-8 pdt=-7 akst=-9 akdt=-8 hst=-10 hast=-10 hadt=-9 sst=-12 wat=1 ' +
    'cet=1 cest=2 met=1 mez=1 mest=2 mesz=2 eet=2 eest=3 cat=2 sast=2 eat=3 msk=3 msd=4 ist=5.5 sgt=8 kst=9 jst=9 ' +
    'gst=10 nzst=12 nzdt=13',
);
// The military zones. There is no J, and T stays the separator of ISO 8601.
for (const [letters, sign] of [
  ['abcdefghiklm', 1],
  ['nopqrs uvwxy', -1],
] as const) {
  Array.from(letters).forEach((letter, index) => letter !== ' ' && ZONE_HOURS.set(letter, sign * (index + 1)));
}
const ORDINALS = table(
  'last=-1 this=0 next=1 first=1 third=3 fourth=4 fifth=5 sixth=6 seventh=7 eighth=8 ninth=9 tenth=10 eleventh=11 ' +
    'twelfth=12',
);
const DAY_WORDS = table('tomorrow=1 yesterday=-1 today=0 now=0');
const UNITS: Record<string, [keyof NonNullable<Items['shift']>, number]> = {
  year: ['months', 12],
  month: ['months', 1],
  fortnight: ['days', 14],
  week: ['days', 7],
  day: ['days', 1],
  hour: ['seconds', 3600],
  minute: ['seconds', 60],
  min: ['seconds', 60],
  second: ['seconds', 1],
  sec: ['seconds', 1],
};

const oneOf = (words: Iterable<string>): string => `(?:${[...words].join('|')})`;
const spellings = (names: readonly string[]): string[] => names.flatMap((name) => [name, `${name.slice(0, 3)}\\.?`]);
const indexIn = (names: readonly string[], word: string): number =>
  names.findIndex((name) => name.toLowerCase().startsWith(word.slice(0, 3)));

const END = '(?![a-z])';
const MONTH = `(${oneOf([...spellings(MONTHS), 'sept'])})${END}`;
const WEEKDAY = `(${oneOf([...spellings(WEEKDAYS), 'tues', 'wednes', 'thurs?'])})${END}`;
const UNIT = oneOf(Object.keys(UNITS));
const MERIDIAN = `([ap])\\.?m\\.?${END}`;
const OFFSET = '([+-]) ?(\\d+)(?::(\\d+))?';
// A number that belongs to the next item is no year.
const YEAR = `(\\d+)(?![\\d:]| ?(?:${UNIT}|[ap]\\.?m))`;

class BadDate extends Error {}

function set<Key extends keyof Items>(items: Items, key: Key, value: Items[Key]): void {
  if (items[key] !== undefined) throw new BadDate();
  items[key] = value;
}

function setDate(items: Items, year: string | undefined, month: string, day: string): void {
  set(items, 'date', { year, month: Number(month) || indexIn(MONTHS, month) + 1, day: Number(day) });
}

function setTime(items: Items, [hours, minutes = '0', seconds = '0', fraction = '', meridian]: string[]): void {
  let hour = Number(hours);
  if (meridian && (hour < 1 || hour > 12)) throw new BadDate();
  if (meridian) hour = (hour % 12) + (meridian === 'p' ? 12 : 0);
  if (hour > 23 || Number(minutes) > 59 || Number(seconds) > 59) throw new BadDate();
  set(items, 'time', { hour, minute: Number(minutes), second: Number(seconds), nanoseconds: nanosecondsOf(fraction) });
}

function nanosecondsOf(fraction: string): number {
  return Number(fraction.slice(0, 9).padEnd(9, '0'));
}

function offsetOf([sign, hours, minutes]: string[]): number {
  if (!sign) return 0;
  const number = Number(hours);
  const joined = minutes === undefined && hours.length > 2;
  const total = joined ? Math.floor(number / 100) * 60 + (number % 100) : number * 60 + Number(minutes ?? 0);
  if (total > 24 * 60) throw new BadDate();
  return (sign === '-' ? -60 : 60) * total;
}

function shift(items: Items, unit: string, count: number): void {
  const [field, size] = UNITS[unit];
  if (!unit.startsWith('sec') && !Number.isInteger(count)) throw new BadDate();
  (items.shift ??= { months: 0, days: 0, seconds: 0 })[field] += count * size;
}

function setNumber(items: Items, digits: string): void {
  if (items.date && !items.date.year && !items.shift && (items.time || digits.length > 2)) items.date.year = digits;
  else if (digits.length > 4) setDate(items, digits.slice(0, -4), digits.slice(-4, -2), digits.slice(-2));
  else setTime(items, digits.length > 2 ? [digits.slice(0, -2), digits.slice(-2)] : [digits]);
}

const countOf = (word: string): number => ORDINALS.get(word) ?? Number(word.replace(' ', ''));

type Reader = (items: Items, groups: string[]) => void;
const rule = (pattern: string, read: Reader): [RegExp, Reader] => [new RegExp(pattern, 'iy'), read];

/** Tried in order at each position. */
const RULES = [
  rule(`(\\d+)-(\\d+)-(\\d+)t(\\d\\d?)${OFFSET}`, (items, [year, month, day, hour, ...offset]) => {
    setDate(items, year, month, day);
    setTime(items, [hour]);
    set(items, 'offset', offsetOf(offset));
  }),
  rule('(\\d+)-(\\d+)-(\\d+)(?:t(?=\\d))?', (items, [year, month, day]) => setDate(items, year, month, day)),
  rule('(\\d{4})(\\d\\d)(\\d\\d)t(?=\\d)', (items, [year, month, day]) => setDate(items, year, month, day)),
  rule('(\\d{4,})/(\\d+)/(\\d+)', (items, [year, month, day]) => setDate(items, year, month, day)),
  rule('(\\d+)/(\\d+)(?:/(\\d+))?', (items, [month, day, year]) => setDate(items, year, month, day)),
  rule(`(\\d+):(\\d+)(?::(\\d+)(?:[.,](\\d+))?)? ?(?:${MERIDIAN}|${OFFSET})?`, (items, groups) => {
    setTime(items, groups);
    if (groups[5]) set(items, 'offset', offsetOf(groups.slice(5)));
  }),
  rule(`(\\d+) ?${MERIDIAN}`, (items, [hour, meridian]) => setTime(items, [hour, '0', '0', '', meridian])),
  rule(`(\\d+)[ -]?${MONTH}(?:[ -]?${YEAR})?`, (items, [day, month, year]) => setDate(items, year, month, day)),
  rule(`${MONTH}[ -]?(\\d+)(?:(?:-| ?, ?)${YEAR})?`, (items, [month, day, year]) => setDate(items, year, month, day)),
  rule(`(${oneOf(ORDINALS.keys())}|\\d+)? ?${WEEKDAY}`, (items, [ordinal = '0', day]) =>
    set(items, 'weekday', { day: indexIn(WEEKDAYS, day), ordinal: countOf(ordinal) }),
  ),
  rule(
    `(${oneOf(ORDINALS.keys())}|[+-]? ?\\d+(?:\\.\\d+)?)? ?(${UNIT})s?${END}(?: (ago|hence))?`,
    (items, [count = '1', unit, direction]) => shift(items, unit, countOf(count) * (direction === 'ago' ? -1 : 1)),
  ),
  rule(`(${oneOf(DAY_WORDS.keys())})${END}`, (items, [word]) => shift(items, 'day', DAY_WORDS.get(word) ?? 0)),
  rule(`(${oneOf(ZONE_HOURS.keys())})${END}(?:( dst)| ?${OFFSET}(?!\\d| ?${UNIT}))?`, (items, [name, dst, ...offset]) =>
    set(items, 'offset', ((ZONE_HOURS.get(name) ?? 0) + (dst ? 1 : 0)) * 3600 + offsetOf(offset)),
  ),
  rule('(\\d+)(?![\\d.])', (items, [digits]) => setNumber(items, digits)),
  rule('[ ,]|[+-](?! ?\\d)', () => {}),
];

function readItems(text: string): Items {
  const items: Items = {};
  for (let at = 0; at < text.length; ) {
    const start = at;
    for (const [pattern, read] of RULES) {
      pattern.lastIndex = at;
      const match = pattern.exec(text);
      if (!match) continue;
      read(items, match.slice(1));
      at += match[0].length;
      break;
    }
    if (at === start) throw new BadDate();
  }
  return items;
}

function calendarDay({ year, month, day }: NonNullable<Items['date']>, thisYear: number): number {
  const century = year?.length === 2 ? (Number(year) < 69 ? 2000 : 1900) : 0;
  const midnight = new Date(utcTime(Number(year ?? thisYear) + century, month - 1, day));
  if (midnight.getUTCMonth() !== month - 1 || midnight.getUTCDate() !== day) throw new BadDate();
  return midnight.getTime();
}

function resolveItems({ date, time, offset, weekday, shift }: Items, now: number, local: TimeZone): Instant {
  const zone = offset === undefined ? local : fixedZone(offset, '');
  const today = new Date(now + local.offsetAt(now) * 1000);
  const sinceMidnight = ((today.getTime() % DAY_MS) + DAY_MS) % DAY_MS;
  const keepsClock = !time && shift && !date && !weekday;
  const clock = time
    ? time.hour * 3600 + time.minute * 60 + time.second
    : keepsClock
      ? Math.floor(sinceMidnight / 1000)
      : 0;
  const wall = new Date(
    (date ? calendarDay(date, today.getUTCFullYear()) : today.getTime() - sinceMidnight) + clock * 1000,
  );
  if (time && instantOf(wall.getTime(), zone) === undefined) throw new BadDate();
  if (weekday && !date) {
    const ahead = (weekday.day - wall.getUTCDay() + 7) % 7;
    wall.setUTCDate(wall.getUTCDate() + ahead + 7 * (weekday.ordinal - Number(weekday.ordinal > 0 && ahead > 0)));
  }
  if (shift) wall.setUTCMonth(wall.getUTCMonth() + shift.months, wall.getUTCDate() + shift.days);
  // Now is now even in the hour that the clocks repeat.
  const start =
    keepsClock && offset === undefined
      ? wall.getTime() - local.offsetAt(now) * 1000
      : nearestInstant(wall.getTime(), zone);
  const nanoseconds = time?.nanoseconds ?? (keepsClock ? (sinceMidnight % 1000) * 1e6 : 0);
  const seconds = shift?.seconds ?? 0;
  return instant(start / 1000 + Math.trunc(seconds), nanoseconds + Math.round((seconds % 1) * 1e9));
}

function instant(seconds: number, nanoseconds: number): Instant {
  const carry = Math.floor(nanoseconds / 1e9);
  const rest = nanoseconds - carry * 1e9;
  const ms = (seconds + carry) * 1000 + Math.floor(rest / 1e6);
  if (Number.isNaN(new Date(ms).getTime())) throw new BadDate();
  return { ms, nanoseconds: rest };
}

/** `timeZone` is the value of TZ, and relative items count from `now`. A bad date gives `undefined`. */
export function parseDate(text: string, now: number, timeZone?: string): Instant | undefined {
  const [prefix = '', ownZone = timeZone] = /^\s*TZ="([^"]*)"/.exec(text) ?? [];
  const words = text
    .slice(prefix.length)
    .replace(/\([^()]*\)/g, ' ')
    .replace(/\s+/g, ' ')
    .replace(/ ?: ?/g, ':')
    .trim()
    .toLowerCase();
  const epoch = /^@ ?([+-]?\d+)(?:[.,](\d+))?$/.exec(words);
  try {
    if (epoch) return instant(Number(epoch[1]), (epoch[1][0] === '-' ? -1 : 1) * nanosecondsOf(epoch[2] ?? ''));
    return resolveItems(readItems(words), now, timeZoneOf(ownZone));
  } catch (error) {
    if (error instanceof BadDate) return undefined;
    throw error;
  }
}
