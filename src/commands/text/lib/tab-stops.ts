import { CommandError } from '../../failure.js';

export const TAB_LIST_HELP = `LIST is one width for all tabs, or the columns of the stops with commas between. Its last item may be
/N for further stops at multiples of N, or +N for further stops every N columns.`;

const FARTHEST_STOP = 1 << 20;

/** Gives a function from a column to the next stop, or to `undefined` past the last. */
export function parseTabStops(lists: string[]): (column: number) => number | undefined {
  const items = lists
    .join(',')
    .split(/[, \t]+/)
    .filter(Boolean);
  const repeat = /^[/+]/.exec(items.at(-1) ?? '')?.[0];
  const stops = items.map((item, index) => {
    const digits = repeat && index === items.length - 1 ? item.slice(1) : item;
    if (!/^\d+$/.test(digits))
      throw new CommandError(`tab size contains invalid character(s): ‘${digits.replace(/^\d+/, '')}’`);
    if (Number(digits) === 0) throw new CommandError('tab size cannot be 0');
    if (Number(digits) > FARTHEST_STOP) throw new CommandError(`tab stop is too large ‘${digits}’`);
    return Number(digits);
  });
  const interval = repeat || stops.length <= 1 ? (stops.pop() ?? 8) : undefined;
  if (stops.some((stop, index) => stop <= stops[index - 1])) throw new CommandError('tab sizes must be ascending');
  const origin = repeat === '+' ? (stops.at(-1) ?? 0) : 0;
  return (column) =>
    stops.find((stop) => stop > column) ?? (interval && column + interval - ((column - origin) % interval));
}
