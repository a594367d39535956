import { parseDuration } from '../../system/lib/duration.js';

/** Milliseconds, for an option where 0 or nothing means no limit. */
export const timeLimit = (seconds: string | undefined): number | undefined =>
  parseDuration(seconds ?? '0') || undefined;
