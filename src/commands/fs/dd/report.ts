import type { Transfer } from './operands.js';

export interface Counts {
  /** Blocks that were read whole, and in part. */
  whole: number;
  partial: number;
  truncated: number;
  written: number;
}

function rounded(bytes: number, base: number, units: string[]): string {
  const power = Math.min(units.length, Math.max(1, Math.floor(Math.log(bytes) / Math.log(base) + 1e-9)));
  const amount = bytes / base ** power;
  return `${amount.toFixed(amount < 9.95 ? 1 : 0)} ${units[power - 1]}`;
}

function speedLine(bytes: number, seconds: number): string {
  const decimal = (amount: number): string => rounded(amount, 1000, ['kB', 'MB', 'GB', 'TB']);
  const sizes = [bytes >= 1000 && decimal(bytes), bytes >= 1024 && rounded(bytes, 1024, ['KiB', 'MiB', 'GiB', 'TiB'])]
    .filter(Boolean)
    .join(', ');
  return `${bytes} byte${bytes === 1 ? '' : 's'}${sizes && ` (${sizes})`} copied, ${Number(seconds.toPrecision(6))} s, ${decimal(bytes / (seconds || 1e-6))}/s`;
}

export function reportLines({ has, outSize }: Transfer, counts: Counts, seconds: number, failed: boolean): string[] {
  if (has('status=none')) return [];
  const { whole, partial, truncated, written } = counts;
  const keepsBlocks =
    has('bs') && !failed && !['sync', 'block', 'unblock', 'swab', 'lcase', 'ucase'].some((word) => has(`conv=${word}`));
  const out = keepsBlocks ? `${whole}+${partial}` : `${Math.floor(written / outSize)}+${Number(written % outSize > 0)}`;
  return [
    `${whole}+${partial} records in`,
    `${out} records out`,
    ...(truncated > 0 ? [`${truncated} truncated record${truncated === 1 ? '' : 's'}`] : []),
    ...(has('status=noxfer') ? [] : [speedLine(written, seconds)]),
  ];
}
