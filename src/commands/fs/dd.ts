import type { Input } from '../../kernel/io/input.js';
import { WriteError } from '../../kernel/io/output.js';
import { LimitError } from '../../kernel/limits.js';
import { RegularFile } from '../../kernel/vfs/regular-file.js';
import { concatBytes } from '../../text/bytes.js';
import { quoteName, quoteNameIfNeeded } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import { fileOf } from '../inputs.js';
import { parseSize } from '../sizes.js';
import { orFail } from '../tool-context.js';

// These ask for things of a disk, and a filesystem in memory has them anyway.
const DISK_FLAGS = 'direct dsync sync nocache noatime nonblock noctty binary text';
const WORD_LISTS: Record<string, [what: string, words: string]> = {
  conv: ['conversion', 'lcase ucase swab sync notrunc nocreat excl noerror fsync fdatasync sparse'],
  iflag: ['input flag', `fullblock count_bytes skip_bytes ${DISK_FLAGS}`],
  oflag: ['output flag', `append seek_bytes ${DISK_FLAGS}`],
  status: ['status level', 'none noxfer progress'],
};

function parseAmount(text: string): number {
  const factors = text
    .split('x')
    .map((factor) => (parseSize(factor.replace(/(?<=\d)[cwB]$/, '')) ?? Number.NaN) * (factor.endsWith('w') ? 2 : 1));
  const amount = factors.reduce((product, factor) => product * factor);
  if (Number.isNaN(amount)) throw new CommandError(`invalid number: ‘${text}’`);
  return amount;
}

/** Each `key=value`, and each word of a list as `key=word` with an empty value. */
function parseOperands(operands: string[]): Map<string, string> {
  const settings = new Map<string, string>();
  for (const operand of operands) {
    const [, key, value = ''] = /^(if|of|[io]?bs|count|skip|[io]?seek|conv|[io]flag|status)=(.*)$/s.exec(operand) ?? [];
    if (!key) throw new UsageError(`unrecognized operand ‘${operand}’`);
    settings.set(key.replace('iseek', 'skip').replace('oseek', 'seek'), value);
    for (const word of key in WORD_LISTS ? value.split(',') : []) {
      const [what, words] = WORD_LISTS[key];
      if (!words.split(' ').includes(word)) throw new UsageError(`invalid ${what}: ‘${word}’`);
      settings.set(`${key}=${word}`, '');
    }
  }
  return settings;
}

/** One read(2): a file or device fills the block, while a pipe gives what it has. */
async function readBlock(input: Input, size: number, fills: boolean): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  for (let left = size, part; left > 0 && (part = await input.readBytes(left)); left -= part.length) {
    parts.push(part);
    if (!fills && !fileOf(input).peek()) break;
  }
  return concatBytes(parts);
}

function convert(block: Uint8Array, settings: Map<string, string>): void {
  const first = settings.has('conv=lcase') ? 0x41 : settings.has('conv=ucase') ? 0x61 : 0;
  for (let at = 0; first && at < block.length; at++)
    if (block[at] >= first && block[at] < first + 26) block[at] ^= 0x20;
  if (!settings.has('conv=swab')) return;
  for (let at = 1; at < block.length; at += 2) [block[at - 1], block[at]] = [block[at], block[at - 1]];
}

function rounded(bytes: number, base: number, units: string[]): string {
  const power = Math.min(units.length, Math.max(1, Math.floor(Math.log(bytes) / Math.log(base) + 1e-9)));
  const amount = bytes / base ** power;
  return `${amount.toFixed(amount < 9.95 ? 1 : 0)} ${units[power - 1]}`;
}

function transferLine(bytes: number, seconds: number): string {
  const decimal = (amount: number): string => rounded(amount, 1000, ['kB', 'MB', 'GB', 'TB']);
  const sizes = [bytes >= 1000 && decimal(bytes), bytes >= 1024 && rounded(bytes, 1024, ['KiB', 'MiB', 'GiB', 'TiB'])]
    .filter(Boolean)
    .join(', ');
  return `${bytes} byte${bytes === 1 ? '' : 's'}${sizes && ` (${sizes})`} copied, ${Number(seconds.toPrecision(6))} s, ${decimal(bytes / (seconds || 1e-6))}/s\n`;
}

export default defineCommand({
  name: 'dd',
  summary: 'copy a stream in blocks',
  usage: '[OPERAND]...',
  description: `  if=FILE of=FILE      read and write these instead of stdin and stdout
  bs=N ibs=N obs=N     the size of blocks, 512 by default; N may be like 4K or 2x80
  count=N              copy only N input blocks, or bytes if N ends in B
  skip=N seek=N        start N blocks into the input, or the output
  conv=LIST            lcase ucase swab sync notrunc nocreat excl fsync
  iflag=LIST           fullblock count_bytes skip_bytes
  oflag=LIST           append seek_bytes
  status=LEVEL         none, or noxfer to leave out the speed`,
  async run(ctx, { operands }) {
    const settings = parseOperands(operands);
    const [inSize, outSize] = ['ibs', 'obs'].map((key) =>
      parseAmount(settings.get('bs') ?? settings.get(key) ?? '512'),
    );
    if (inSize === 0 || outSize === 0) throw new CommandError('invalid number: ‘0’');
    if (inSize > ctx.limits.fileSystemBytes) throw new LimitError(ctx.limits, 'fileSystemBytes');
    const isBytes = (key: string, flag: string): boolean =>
      settings.has(`${flag}=${key}_bytes`) || !!settings.get(key)?.endsWith('B');
    const skip = parseAmount(settings.get('skip') ?? '0') * (isBytes('skip', 'iflag') ? 1 : inSize);
    const seek = parseAmount(settings.get('seek') ?? '0') * (isBytes('seek', 'oflag') ? 1 : outSize);
    const count = settings.has('count') ? parseAmount(settings.get('count') ?? '') : Infinity;
    const [maxBlocks, maxBytes] = isBytes('count', 'iflag') ? [Infinity, count] : [count, Infinity];

    const [source, destination] = [settings.get('if'), settings.get('of')];
    const input =
      source === undefined ? ctx.stdin : orFail(`failed to open ${quoteName(source)}`, () => ctx.openInput(source));
    const output =
      destination === undefined
        ? ctx.stdout
        : orFail(`failed to open ${quoteName(destination)}`, () => {
            if (settings.has('conv=nocreat')) ctx.vfs.stat(destination);
            const opened = ctx.openOutput(destination, {
              truncate: false,
              append: settings.has('oflag=append'),
              exclusive: settings.has('conv=excl'),
            });
            const file = fileOf(opened);
            if (file instanceof RegularFile && !settings.has('conv=notrunc')) file.resize(seek, ctx.process);
            return opened;
          });
    const [from, to] = [fileOf(input), fileOf(output)];
    if (seek > 0 && to.position !== undefined) to.position += seek;
    else if (seek > 0 && to.stat().special === 'fifo')
      throw new CommandError("'standard output': cannot seek: Illegal seek");

    const started = performance.now();
    const records = { whole: 0, partial: 0, bytes: 0 };
    let status = 0;
    try {
      let left = skip;
      for (let part; left > 0 && (part = await input.readBytes(left)); ) left -= part.length;
      if (left > 0 && !settings.has('status=none'))
        ctx.warn(`${quoteNameIfNeeded(source ?? 'standard input')}: cannot skip to specified offset`);
      const fills = settings.has('iflag=fullblock') || (from.stat().special !== 'fifo' && !input.isTTY);
      while (records.whole + records.partial < maxBlocks && records.bytes < maxBytes) {
        let block = await readBlock(input, Math.min(inSize, maxBytes - records.bytes), fills);
        if (block.length === 0) break;
        records[block.length === inSize ? 'whole' : 'partial']++;
        if (settings.has('conv=sync')) block = concatBytes([block, new Uint8Array(inSize - block.length)]);
        convert(block, settings);
        await output.send(block);
        records.bytes += block.length;
      }
    } catch (error) {
      if (error instanceof WriteError)
        status = ctx.report(`error writing ${quoteName(destination ?? 'standard output')}`, error.cause);
      else status = ctx.report(`error reading ${quoteName(source ?? 'standard input')}`, error);
    }
    if (settings.has('status=none')) return status;
    const { whole, partial, bytes } = records;
    const keepsBlocks = settings.has('bs') && !settings.has('conv=sync') && status === 0;
    const written = keepsBlocks
      ? `${whole}+${partial}`
      : `${Math.floor(bytes / outSize)}+${Number(bytes % outSize > 0)}`;
    ctx.stderr.write(`${whole}+${partial} records in\n${written} records out\n`);
    if (!settings.has('status=noxfer')) ctx.stderr.write(transferLine(bytes, (performance.now() - started) / 1000));
    return status;
  },
});
