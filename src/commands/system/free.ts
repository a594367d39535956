import { defineCommand } from '../define.js';
import { lastGiven, type ParsedArguments } from '../options.js';
import { humanSize, requireCount } from '../sizes.js';
import type { ToolContext } from '../tool-context.js';
import { parseDuration } from './lib/duration.js';

const OPTIONS = {
  bytes: { short: 'b', help: 'print bytes' },
  kibi: { short: 'k', help: 'print KiB, which is the default' },
  mebi: { short: 'm', help: 'print MiB' },
  gibi: { short: 'g', help: 'print GiB' },
  kilo: { help: 'print kB' },
  mega: { help: 'print MB' },
  giga: { help: 'print GB' },
  human: { short: 'h', help: 'print sizes like 1.5Gi' },
  si: { help: 'use powers of 1000' },
  total: { short: 't', help: 'add a line of totals' },
  wide: { short: 'w', help: 'give buffers and cache a column each' },
  seconds: { short: 's', value: 'N', help: 'print again every N seconds' },
  count: { short: 'c', value: 'N', help: 'print N times' },
} as const;
type Parsed = ParsedArguments<typeof OPTIONS>;

const POWERS = { bytes: 0, kibi: 1, mebi: 2, gibi: 3, kilo: 1, mega: 2, giga: 3 };

function sizeFormatter({ options, given }: Parsed): (bytes: number) => string {
  const base = options.si || options.kilo || options.mega || options.giga ? 1000 : 1024;
  const unit = base ** POWERS[lastGiven(given, ...(Object.keys(POWERS) as (keyof typeof POWERS)[])) ?? 'kibi'];
  if (!options.human) return (bytes) => String(Math.floor(bytes / unit));
  return (bytes) => humanSize(bytes, base).toUpperCase() + (bytes < base ? 'B' : base === 1000 ? '' : 'i');
}

function report({ vfs, limits }: ToolContext, parsed: Parsed): string {
  const format = sizeFormatter(parsed);
  const row = (label: string, cells: string[]): string =>
    `${label.padEnd(8)}${cells.map((cell) => cell.padStart(12)).join('')}\n`;
  const used = vfs.volume.memory.usedBytes;
  const memory = [limits.fileSystemBytes, used, limits.fileSystemBytes - used].map(format);
  const unused = ['shared', ...(parsed.options.wide ? ['buffers', 'cache'] : ['buff/cache'])];
  return (
    row('', ['total', 'used', 'free', ...unused, 'available']) +
    row('Mem:', [...memory, ...unused.map(() => format(0)), memory[2]]) +
    row('Swap:', [0, 0, 0].map(format)) +
    (parsed.options.total ? row('Total:', memory) : '')
  );
}

export default defineCommand({
  name: 'free',
  summary: 'print the memory that is used and free',
  usage: '[OPTION]...',
  description: 'The only memory that a sandbox accounts for is that of its files, up to `limits.fileSystemBytes`.',
  options: OPTIONS,
  operands: { max: 0 },
  shortForms: { version: 'V' },
  refused: '--tera --peta --tebi --pebi -l --lohi -v --committed',
  async run(ctx, parsed) {
    const { seconds, count } = parsed.options;
    const pause = parseDuration(seconds ?? '1');
    let left = count === undefined ? (seconds === undefined ? 1 : Infinity) : requireCount(count, 'count', 1);
    ctx.stdout.write(report(ctx, parsed));
    while (--left > 0) {
      await ctx.sleep(pause);
      await ctx.stdout.send(`\n${report(ctx, parsed)}`);
    }
  },
});
