// The values of TZ: IANA names through Intl, and POSIX rules such as `EST5EDT,M3.2.0,M11.1.0`.

export interface TimeZone {
  /** Seconds east of UTC at this instant. */
  offsetAt(ms: number): number;
  nameAt(ms: number): string;
}

const HOUR = 3600;
export const DAY_MS = 86_400_000;
const CACHED_ZONES = 64;

/** As `Date.UTC`, but the years 0 to 99 mean themselves. */
export function utcTime(year: number, month: number, day: number, seconds = 0): number {
  return new Date(0).setUTCFullYear(year, month, day) + seconds * 1000;
}

export function fixedZone(offset: number, name: string): TimeZone {
  return { offsetAt: () => offset, nameAt: () => name };
}

const UTC = fixedZone(0, 'UTC');
const zones = new Map<string, TimeZone>();

/** An unset TZ means UTC, and so does an unknown one, as in the C library. */
export function timeZoneOf(tz: string | undefined): TimeZone {
  const name = tz?.replace(/^:?(\/usr\/share\/zoneinfo\/)?/, '');
  if (!name || name === 'UTC') return UTC;
  let zone = zones.get(name);
  if (!zone) {
    zone = posixZone(name) ?? ianaZone(name) ?? fixedZone(0, /^[A-Za-z]{3,}/.exec(name)?.[0] ?? '');
    if (zones.size === CACHED_ZONES) zones.clear();
    zones.set(name, zone);
  }
  return zone;
}

/** The instant at which the zone's clocks show `wall`, which is given as if it were UTC. None in a skipped hour. */
export function instantOf(wall: number, zone: TimeZone): number | undefined {
  const candidates = [wall - DAY_MS, wall + DAY_MS].map((near) => wall - zone.offsetAt(near) * 1000);
  return candidates.find((ms) => ms + zone.offsetAt(ms) * 1000 === wall);
}

/** As `instantOf`, but a skipped time moves forward, as with `mktime`. */
export function nearestInstant(wall: number, zone: TimeZone): number {
  return instantOf(wall, zone) ?? wall - zone.offsetAt(wall - DAY_MS) * 1000;
}

const NAME = '([A-Za-z]{3,}|<[\\w+-]{3,}>)';
const CLOCK = '([+-]?\\d+(?::\\d+){0,2})';
const CHANGE = `,(M\\d+\\.\\d\\.\\d|J?\\d+)(?:/${CLOCK})?`;
const POSIX_RULE = new RegExp(`^${NAME}${CLOCK}(?:${NAME}${CLOCK}?(?:${CHANGE}${CHANGE})?)?$`);

function clockSeconds(clock: string): number {
  const [hours, minutes = 0, seconds = 0] = clock.replace(/^[+-]/, '').split(':').map(Number);
  return (clock[0] === '-' ? -1 : 1) * (hours * HOUR + minutes * 60 + seconds);
}

/** Midnight of the day in `year` that a rule such as `M3.2.0`, `J60` or `59` names. */
function changeDay(rule: string, year: number): number {
  if (rule[0] === 'J') {
    const inCommonYear = new Date(utcTime(2001, 0, Number(rule.slice(1))));
    return utcTime(year, inCommonYear.getUTCMonth(), inCommonYear.getUTCDate());
  }
  if (rule[0] !== 'M') return utcTime(year, 0, Number(rule) + 1);
  const [month, week, weekday] = rule.slice(1).split('.').map(Number);
  const first = utcTime(year, month - 1, 1);
  const day = first + (((weekday - new Date(first).getUTCDay() + 7) % 7) + (week - 1) * 7) * DAY_MS;
  return day < utcTime(year, month, 1) ? day : day - 7 * DAY_MS;
}

function posixZone(text: string): TimeZone | undefined {
  const match = POSIX_RULE.exec(text);
  if (!match) return undefined;
  const [, name, clock, summerName, summerClock, from = 'M3.2.0', fromAt = '2', to = 'M11.1.0', toAt = '2'] = match;
  const bare = (quoted: string): string => quoted.replace(/[<>]/g, '');
  const offset = 0 - clockSeconds(clock);
  if (!summerName) return fixedZone(offset, bare(name));
  const summerOffset = summerClock ? 0 - clockSeconds(summerClock) : offset + HOUR;
  const isSummer = (ms: number): boolean => {
    const year = new Date(ms + offset * 1000).getUTCFullYear();
    const start = changeDay(from, year) + (clockSeconds(fromAt) - offset) * 1000;
    const end = changeDay(to, year) + (clockSeconds(toAt) - summerOffset) * 1000;
    return start < end ? ms >= start && ms < end : ms >= start || ms < end;
  };
  return {
    offsetAt: (ms) => (isSummer(ms) ? summerOffset : offset),
    nameAt: (ms) => bare(isSummer(ms) ? summerName : name),
  };
}

// Intl knows a zone's abbreviation only in the locales of the places that use it.
const NAMING_LOCALES: [RegExp, string][] = [
  [/^(Europe|Atlantic|Arctic|GB|[CEW]ET)|Nicosia/, 'en-GB'],
  [/^Australia/, 'en-AU'],
  [/Auckland|^NZ/, 'en-NZ'],
  [/Kolkata|Calcutta/, 'en-IN'],
  [/^Africa/, 'en-ZA'],
  [/St_Johns/, 'en-CA'],
  [/Hong_Kong/, 'en-HK'],
];
const UNNAMED_IN_INTL: [RegExp, number, string][] = [
  [/Tokyo|Japan/, 9, 'JST'],
  [/Seoul/, 9, 'KST'],
  [/Shanghai|Taipei|PRC/, 8, 'CST'],
  [/Moscow/, 3, 'MSK'],
  [/Karachi/, 5, 'PKT'],
  [/Jakarta/, 7, 'WIB'],
  [/Manila/, 8, 'PST'],
  [/Jerusalem/, 2, 'IST'],
  [/Jerusalem/, 3, 'IDT'],
  [/Cairo/, 2, 'EET'],
  [/Cairo/, 3, 'EEST'],
  [/Dublin/, 1, 'IST'],
];

function ianaZone(timeZone: string): TimeZone | undefined {
  if (!/^[A-Z]/.test(timeZone)) return undefined;
  const locale = NAMING_LOCALES.find(([places]) => places.test(timeZone))?.[1] ?? 'en-US';
  let offsets: Intl.DateTimeFormat;
  let names: Intl.DateTimeFormat | undefined;
  try {
    offsets = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    return undefined;
  }
  const offsetAt = (ms: number): number =>
    Number.isNaN(new Date(ms).getTime()) ? 0 : clockSeconds(/GMT([+-][\d:]+)/.exec(offsets.format(ms))?.[1] ?? '0');
  const nameAt = (ms: number): string => {
    const offset = offsetAt(ms);
    const listed = UNNAMED_IN_INTL.find(([places, hours]) => hours * HOUR === offset && places.test(timeZone));
    if (listed) return listed[2];
    names ??= new Intl.DateTimeFormat(locale, { timeZone, timeZoneName: 'short' });
    const name = names.formatToParts(ms).find(({ type }) => type === 'timeZoneName')?.value ?? '';
    if (/^[A-Za-z]+$/.test(name)) return name;
    const [hours, minutes] = new Date(Math.abs(offset) * 1000).toISOString().slice(11, 16).split(':');
    return `${offset < 0 ? '-' : '+'}${hours}${minutes === '00' ? '' : minutes}`;
  };
  return { offsetAt, nameAt };
}
