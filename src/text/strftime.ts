import { DAY_MS, type TimeZone, timeZoneOf, utcTime } from './time-zone.js';

export const WEEKDAYS: readonly string[] = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
export const MONTHS: readonly string[] =
  'January February March April May June July August September October November December'.split(' ');

const COMPOSITES: Record<string, string> = {
  c: '%a %b %e %H:%M:%S %-Y',
  D: '%m/%d/%y',
  F: '%+4Y-%m-%d',
  r: '%I:%M:%S %p',
  R: '%H:%M',
  T: '%H:%M:%S',
  x: '%m/%d/%y',
  X: '%H:%M:%S',
};
// Four digits of width are more than any layout needs, and bound what one conversion can allocate.
const CONVERSION = /%([-_0^#+]*)(\d{0,4})[EO]?(:{1,3}(?=z))?([^])/gu;

interface Moment {
  ms: number;
  nanoseconds: number;
  zone: TimeZone;
  offset: number;
  /** Its UTC fields are the local ones. */
  wall: Date;
}

/** A number, its usual width and its usual padding flag. */
type Numeral = [value: number, width: number, pad?: string];

/**
 * Formats a time with the conversions and flags of GNU `date`, in the C locale. `timeZone` is the value of TZ.
 * `nanoseconds` gives `%N` more precision than `ms` can hold.
 */
export function strftime(format: string, ms: number, timeZone?: string, nanoseconds?: number): string {
  const zone = timeZoneOf(timeZone);
  const offset = zone.offsetAt(ms);
  const wall = new Date(Math.floor(ms) + offset * 1000);
  if (Number.isNaN(wall.getTime())) throw new RangeError(`time ‘${Math.floor(ms / 1000)}’ is out of range`);
  nanoseconds ??= Math.floor((ms - Math.floor(ms / 1000) * 1000) * 1000) * 1000;
  return expand(format, { ms, nanoseconds, zone, offset, wall });
}

function expand(format: string, moment: Moment): string {
  return format.replace(CONVERSION, (whole, flags: string, digits: string, colons = '', letter: string) => {
    const pad = flags.replace(/[#^]/g, '').at(-1);
    const width = digits === '' ? undefined : Number(digits);
    if (letter === 'N') return fraction(moment.nanoseconds, width ?? 9, pad);
    if (letter === 'z') return zoneOffset(moment.offset, colons.length, width, pad);
    if (letter === 'F' && width) return expand(`%${pad ?? '0'}${Math.max(width - 6, 1)}Y-%m-%d`, moment);
    const value = numeral(letter, moment);
    if (value) {
      const signed = pad === '+' && /[CGY]/.test(letter) && Math.max(width ?? 0, String(value[0]).length) > value[1];
      const sign = value[0] < 0 ? '-' : signed ? '+' : '';
      return padNumber(sign, String(Math.abs(value[0])), width ?? value[1], pad ?? value[2]);
    }
    let text = word(letter, moment) ?? whole;
    if (flags.includes('#') && /[pZ]/.test(letter)) text = text.toLowerCase();
    else if (letter !== 'P' && (flags.includes('^') || (flags.includes('#') && /[aAbBh]/.test(letter)))) {
      text = text.toUpperCase();
    }
    return pad === '-' ? text : text.padStart(width ?? 0, pad === '0' || pad === '+' ? '0' : ' ');
  });
}

function padNumber(sign: string, digits: string, width: number, pad: string | undefined): string {
  if (pad === '-') return sign + digits;
  return pad === '_' ? (sign + digits).padStart(width) : sign + digits.padStart(width - sign.length, '0');
}

function fraction(nanoseconds: number, width: number, pad: string | undefined): string {
  const digits = String(nanoseconds).padStart(9, '0').slice(0, width);
  return pad === '_' ? digits.replace(/(?<=.)0+$/, '').padEnd(width) : digits.padEnd(width, '0');
}

function zoneOffset(offset: number, colons: number, width: number | undefined, pad: string | undefined): string {
  const [hours, minutes, seconds] = [offset / 3600, (offset / 60) % 60, offset % 60].map((n) =>
    Math.floor(Math.abs(n)),
  );
  const sign = offset < 0 ? '-' : '+';
  if (colons === 0) return padNumber(sign, String(hours * 100 + minutes), width ?? 5, pad);
  const shown = colons < 3 ? colons : seconds > 0 ? 2 : minutes > 0 ? 1 : 0;
  const rest = [minutes, seconds].slice(0, shown).map((part) => `:${String(part).padStart(2, '0')}`);
  return padNumber(sign, hours + rest.join(''), width ?? 3 + 3 * shown, pad);
}

function dayOfYear(date: Date): number {
  return Math.floor((date.getTime() - utcTime(date.getUTCFullYear(), 0, 1)) / DAY_MS);
}

function numeral(letter: string, { ms, wall }: Moment): Numeral | undefined {
  const sinceMonday = (wall.getUTCDay() + 6) % 7;
  // An ISO week belongs to the year that holds its Thursday.
  const thursday = (): Date => new Date(wall.getTime() + (3 - sinceMonday) * DAY_MS);
  switch (letter) {
    case 'C':
      return [Math.trunc(wall.getUTCFullYear() / 100), 2];
    case 'd':
      return [wall.getUTCDate(), 2];
    case 'e':
      return [wall.getUTCDate(), 2, '_'];
    case 'g':
      return [Math.abs(thursday().getUTCFullYear() % 100), 2];
    case 'G':
      return [thursday().getUTCFullYear(), 4];
    case 'H':
      return [wall.getUTCHours(), 2];
    case 'I':
      return [wall.getUTCHours() % 12 || 12, 2];
    case 'j':
      return [dayOfYear(wall) + 1, 3];
    case 'k':
      return [wall.getUTCHours(), 2, '_'];
    case 'l':
      return [wall.getUTCHours() % 12 || 12, 2, '_'];
    case 'm':
      return [wall.getUTCMonth() + 1, 2];
    case 'M':
      return [wall.getUTCMinutes(), 2];
    case 'q':
      return [Math.floor(wall.getUTCMonth() / 3) + 1, 1];
    case 's':
      return [Math.floor(ms / 1000), 1];
    case 'S':
      return [wall.getUTCSeconds(), 2];
    case 'u':
      return [sinceMonday + 1, 1];
    case 'U':
      return [Math.floor((dayOfYear(wall) + 7 - wall.getUTCDay()) / 7), 2];
    case 'V':
      return [Math.floor(dayOfYear(thursday()) / 7) + 1, 2];
    case 'w':
      return [wall.getUTCDay(), 1];
    case 'W':
      return [Math.floor((dayOfYear(wall) + 7 - sinceMonday) / 7), 2];
    case 'y':
      return [Math.abs(wall.getUTCFullYear() % 100), 2];
    case 'Y':
      return [wall.getUTCFullYear(), 4];
    default:
      return undefined;
  }
}

function word(letter: string, moment: Moment): string | undefined {
  const { wall } = moment;
  switch (letter) {
    case 'a':
      return WEEKDAYS[wall.getUTCDay()].slice(0, 3);
    case 'A':
      return WEEKDAYS[wall.getUTCDay()];
    case 'b':
    case 'h':
      return MONTHS[wall.getUTCMonth()].slice(0, 3);
    case 'B':
      return MONTHS[wall.getUTCMonth()];
    case 'p':
      return wall.getUTCHours() < 12 ? 'AM' : 'PM';
    case 'P':
      return wall.getUTCHours() < 12 ? 'am' : 'pm';
    case 'Z':
      return moment.zone.nameAt(moment.ms);
    case 'n':
      return '\n';
    case 't':
      return '\t';
    case '%':
      return '%';
    default:
      return letter in COMPOSITES ? expand(COMPOSITES[letter], moment) : undefined;
  }
}
