import type { Input } from '../../../kernel/io/input.js';
import { type Output, WriteError } from '../../../kernel/io/output.js';
import { LimitError } from '../../../kernel/limits.js';
import { RegularFile } from '../../../kernel/vfs/regular-file.js';
import { concatBytes, NO_BYTES } from '../../../text/bytes.js';
import { quoteName, quoteNameIfNeeded } from '../../../text/quote.js';
import { defineCommand } from '../../define.js';
import { CommandError } from '../../failure.js';
import { fileOf } from '../../inputs.js';
import { orFail, type ToolContext } from '../../tool-context.js';
import { createConverter } from './conversions.js';
import { parseTransfer, type Transfer } from './operands.js';
import { type Counts, reportLines } from './report.js';

/** One read(2): a file or device fills the block, while a pipe gives what it has. */
async function readBlock(input: Input, size: number, fills: boolean): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  for (let left = size, part; left > 0 && (part = await input.readBytes(left)); left -= part.length) {
    parts.push(part);
    if (!fills && !fileOf(input).peek()) break;
  }
  return concatBytes(parts);
}

function openDestination(ctx: ToolContext, path: string, { has, seek }: Transfer): Output {
  if (has('conv=nocreat')) ctx.vfs.stat(path);
  const output = ctx.openOutput(path, { truncate: false, append: has('oflag=append'), exclusive: has('conv=excl') });
  const file = fileOf(output);
  if (file instanceof RegularFile && !has('conv=notrunc')) file.resize(seek, ctx.process);
  return output;
}

function seekOutput(output: Output, offset: number): void {
  const file = fileOf(output);
  if (file.position !== undefined) file.position += offset;
  else if (file.stat().special === 'fifo') throw new CommandError("'standard output': cannot seek: Illegal seek");
}

async function skipInput(
  ctx: ToolContext,
  input: Input,
  { skip, source = 'standard input', has }: Transfer,
): Promise<void> {
  let left = skip;
  for (let part; left > 0 && (part = await input.readBytes(left)); ) left -= part.length;
  if (left > 0 && !has('status=none')) ctx.warn(`${quoteNameIfNeeded(source)}: cannot skip to specified offset`);
}

async function copyBlocks(input: Input, output: Output, transfer: Transfer, counts: Counts): Promise<void> {
  const { inSize, maxBlocks, maxBytes, has } = transfer;
  const convert = createConverter(transfer, () => counts.truncated++);
  const fills = has('iflag=fullblock') || (fileOf(input).stat().special !== 'fifo' && !input.isTTY);
  const send = async (bytes: Uint8Array): Promise<void> => {
    if (bytes.length > 0) await output.send(bytes);
    counts.written += bytes.length;
  };
  for (let left = maxBytes; left > 0 && counts.whole + counts.partial < maxBlocks; ) {
    const block = await readBlock(input, Math.min(inSize, left), fills);
    if (block.length === 0) break;
    left -= block.length;
    counts[block.length === inSize ? 'whole' : 'partial']++;
    await send(convert(block, false));
  }
  await send(convert(NO_BYTES, true));
}

export default defineCommand({
  name: 'dd',
  summary: 'copy a stream in blocks',
  usage: '[OPERAND]...',
  description: `  if=FILE of=FILE      read and write these instead of stdin and stdout
  bs=N ibs=N obs=N     the size of blocks, 512 by default; N may be like 4K or 2x80
  cbs=N                the length of records, for block and unblock
  count=N              copy only N input blocks, or bytes if N ends in B
  skip=N seek=N        start N blocks into the input, or the output
  conv=LIST            block unblock lcase ucase swab sync notrunc nocreat excl fsync
  iflag=LIST           fullblock count_bytes skip_bytes
  oflag=LIST           append seek_bytes
  status=LEVEL         none, or noxfer to leave out the speed`,
  loadsArguments: true,
  async run(ctx, { operands }) {
    const transfer = parseTransfer(operands);
    const { source, destination, inSize, recordSize, seek } = transfer;
    if (Math.max(inSize, recordSize) > ctx.limits.fileSystemBytes) throw new LimitError(ctx.limits, 'fileSystemBytes');
    const input =
      source === undefined ? ctx.stdin : orFail(`failed to open ${quoteName(source)}`, () => ctx.openInput(source));
    const output =
      destination === undefined
        ? ctx.stdout
        : orFail(`failed to open ${quoteName(destination)}`, () => openDestination(ctx, destination, transfer));
    if (seek > 0) seekOutput(output, seek);
    const started = performance.now();
    const counts: Counts = { whole: 0, partial: 0, truncated: 0, written: 0 };
    let status = 0;
    try {
      await skipInput(ctx, input, transfer);
      await copyBlocks(input, output, transfer, counts);
    } catch (error) {
      if (error instanceof WriteError)
        status = ctx.report(`error writing ${quoteName(destination ?? 'standard output')}`, error.cause);
      else status = ctx.report(`error reading ${quoteName(source ?? 'standard input')}`, error);
    }
    for (const line of reportLines(transfer, counts, (performance.now() - started) / 1000, status !== 0))
      ctx.stderr.write(`${line}\n`);
    return status;
  },
});
