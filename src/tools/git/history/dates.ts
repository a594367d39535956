// Dates as git reads and shows them.
import { parseDate } from '../../../text/parse-date.js';
import { strftime } from '../../../text/strftime.js';
import { timeZoneOf } from '../../../text/time-zone.js';
import { fatal, unsupported } from '../errors.js';
import { plural } from '../quoting.js';
import type { Session } from '../session.js';

export interface Moment {
  time: number;
  zone: string;
}

const FORMATS: Record<string, string> = {
  default: '%a %b %-d %T %Y %z',
  iso: '%F %T %z',
  iso8601: '%F %T %z',
  'iso-strict': '%FT%T%:z',
  'iso8601-strict': '%FT%T%:z',
  rfc: '%a, %-d %b %Y %T %z',
  rfc2822: '%a, %-d %b %Y %T %z',
  short: '%F',
  raw: '%s %z',
  unix: '%s',
};

export function localMoment({ env }: Session, ms = Date.now()): Moment {
  const minutes = Math.round(timeZoneOf(env.TZ).offsetAt(ms) / 60);
  const digits = Math.floor(Math.abs(minutes) / 60) * 100 + (Math.abs(minutes) % 60);
  return { time: Math.floor(ms / 1000), zone: (minutes < 0 ? '-' : '+') + String(digits).padStart(4, '0') };
}

export function parseMoment(git: Session, text: string): Moment {
  const [, seconds, offset] = /^(?:@|(?=\d{9}))(\d+)(?: ([+-]\d{4}))?$/.exec(text.trim()) ?? [];
  if (seconds) return offset ? { time: Number(seconds), zone: offset } : localMoment(git, Number(seconds) * 1000);
  const words = text
    .replace(/(?<=[a-z])[._]|[._](?=[a-z])/gi, ' ')
    .replace(/^(\d{4})\.(\d\d)\.(\d\d)/, '$1-$2-$3')
    .replace(/(\d\d:\d\d:\d\d) (\d{4})\b/, '$2 $1');
  // A day with no time of day takes the clock's.
  const whole = /^\d{4}-\d\d-\d\d$/.test(words) ? `${words} ${strftime('%T', Date.now(), git.env.TZ)}` : words;
  const instant = text.trim() ? parseDate(whole, Date.now(), git.env.TZ) : undefined;
  if (!instant) throw fatal(`invalid date format: ${text}`);
  const [stated, sign = '+', hours = '00', minutes = '00'] =
    /:\d\d(?:\.\d+)? *(?:Z|UTC|GMT|([+-])(\d\d):?(\d\d)?)$/i.exec(words) ?? [];
  return stated ? { time: Math.floor(instant.ms / 1000), zone: sign + hours + minutes } : localMoment(git, instant.ms);
}

function relative(time: number): string {
  const seconds = Math.floor(Date.now() / 1000) - time;
  if (seconds < 0) return 'in the future';
  const minutes = Math.round(seconds / 60);
  const hours = Math.round(minutes / 60);
  const days = Math.round(hours / 24);
  const ago = (count: number, unit: string): string => `${plural(count, unit)} ago`;
  if (seconds < 90) return ago(seconds, 'second');
  if (minutes < 90) return ago(minutes, 'minute');
  if (hours < 36) return ago(hours, 'hour');
  if (days < 14) return ago(days, 'day');
  if (days < 70) return ago(Math.round(days / 7), 'week');
  if (days < 365) return ago(Math.round(days / 30), 'month');
  if (days >= 1825) return ago(Math.floor((days + 183) / 365), 'year');
  const months = Math.round((days * 12) / 365);
  return months % 12
    ? `${plural(Math.floor(months / 12), 'year')}, ${ago(months % 12, 'month')}`
    : ago(months / 12, 'year');
}

/** `style` is a value of `--date`. */
export function formatMoment(git: Session, moment: Moment, style = 'default'): string {
  const [, name, local, custom] = /^(.*?)(-?local)?(?::(.*))?$/s.exec(style) as (string | undefined)[];
  if (name === 'relative') return relative(moment.time);
  if (name === 'human' || name === 'auto') throw unsupported(`--date=${name}`);
  let format = name === 'format' ? custom : FORMATS[name || 'default'];
  if (format === undefined) throw fatal(`unknown date format ${style}`);
  if (local && format === FORMATS.default) format = format.replace(' %z', '');
  const { zone } = moment;
  // TZ counts westward.
  return strftime(
    format,
    moment.time * 1000,
    local ? git.env.TZ : `UTC${zone[0] === '-' ? '+' : '-'}${zone.slice(1, 3)}:${zone.slice(3)}`,
  );
}
