// The values of --time and --time-style, in ls and du.
import { UsageError } from '../../failure.js';
import type { TimeField } from './file-status.js';

export const TIME_FIELDS: Record<string, TimeField> = {
  atime: 'atime',
  access: 'atime',
  use: 'atime',
  ctime: 'ctime',
  status: 'ctime',
  mtime: 'mtime',
  modification: 'mtime',
  birth: 'birthtime',
  creation: 'birthtime',
};

/** The format of a style, which is `+FORMAT` or names one of `styles`. */
export function timeStyleFormat(style: string, styles: Record<string, string>): string {
  if (style[0] === '+') return style.slice(1);
  const known: Record<string, string> = { 'full-iso': '%F %T.%N %z', 'long-iso': '%F %R', ...styles };
  const matches = Object.keys(known).filter((name) => name.startsWith(style.replace(/^posix-/, '')));
  if (matches.length === 1) return known[matches[0]];
  const valid = [...Object.keys(known), '+FORMAT'].map((name) => `\n  - ${name}`).join('');
  throw new UsageError(`invalid argument ‘${style}’ for ‘time style’\nValid arguments are:${valid}`);
}
