import { UsageError } from '../../failure.js';

const UNIT_MS: Record<string, number> = { '': 1000, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** Milliseconds, from seconds or a number with one of the suffixes s, m, h and d. */
export function parseDuration(text: string): number {
  const match = /^\s*\+?(?:(0x[\da-f]+|(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)|inf(?:inity)?)(.?)$/i.exec(text);
  const unit = match ? UNIT_MS[match[2]] : undefined;
  if (!match || !unit) throw new UsageError(`invalid time interval ‘${text}’`);
  return Number(match[1] ?? Infinity) * unit;
}
