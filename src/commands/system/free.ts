import { defineCommand } from '../define.js';
import { lastGiven } from '../options.js';
import { humanSize } from '../sizes.js';

const POWERS = { bytes: 0, kibi: 1, mebi: 2, gibi: 3 };

export default defineCommand({
  name: 'free',
  summary: 'print the memory that is used and free',
  usage: '[OPTION]...',
  description: 'The only memory that a sandbox accounts for is that of its files, up to `limits.fileSystemBytes`.',
  options: {
    bytes: { short: 'b', help: 'print bytes' },
    kibi: { short: 'k', help: 'print KiB, which is the default' },
    mebi: { short: 'm', help: 'print MiB' },
    gibi: { short: 'g', help: 'print GiB' },
    human: { short: 'h', help: 'print sizes like 1.5Gi' },
    si: { help: 'use powers of 1000' },
    total: { short: 't', help: 'add a line of totals' },
  },
  operands: { max: 0 },
  run({ vfs, limits, stdout }, { options, given }) {
    const base = options.si ? 1000 : 1024;
    const unit = base ** POWERS[lastGiven(given, 'bytes', 'kibi', 'mebi', 'gibi') ?? 'kibi'];
    const human = (bytes: number): string =>
      humanSize(bytes, base).toUpperCase() + (bytes < base ? 'B' : options.si ? '' : 'i');
    const row = (label: string, cells: (string | number)[]): string =>
      `${label.padEnd(8)}${cells.map((cell) => String(typeof cell === 'string' ? cell : options.human ? human(cell) : Math.floor(cell / unit)).padStart(12)).join('')}\n`;
    const used = vfs.volume.memory.usedBytes;
    const memory = [limits.fileSystemBytes, used, limits.fileSystemBytes - used];
    stdout.write(
      row('', ['total', 'used', 'free', 'shared', 'buff/cache', 'available']) +
        row('Mem:', [...memory, 0, 0, memory[2]]) +
        row('Swap:', [0, 0, 0]),
    );
    if (options.total) stdout.write(row('Total:', memory));
  },
});
