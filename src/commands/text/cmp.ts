import type { Input } from '../../kernel/io/input.js';
import { NO_BYTES, sameBytes } from '../../text/bytes.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import { fileOf } from '../inputs.js';
import { parseSize } from '../sizes.js';
import { orFail, type ToolContext } from '../tool-context.js';
import { countByte } from './lib/count-byte.js';

function parseBytes(text: string, option: string): number {
  const size = /^0x[\da-f]+$/i.test(text) ? Number(text) : parseSize(text);
  if (size === undefined) throw new UsageError(`invalid ${option} value '${text}'`);
  return size;
}

function visible(byte: number): string {
  if (byte >= 128) return `M-${visible(byte - 128)}`;
  return byte < 32 || byte === 127 ? `^${String.fromCharCode(byte ^ 64)}` : String.fromCharCode(byte);
}

const octal = (byte: number): string => byte.toString(8).padStart(3);

async function openAt(ctx: ToolContext, path: string, skipped: number): Promise<Input> {
  const input = orFail(path, () => ctx.openInput(path));
  if (fileOf(input).stat().type === 'directory') throw new CommandError(`${path}: Is a directory`);
  for (let left = skipped, chunk; left > 0 && (chunk = await input.readBytes(left)); ) left -= chunk.length;
  return input;
}

/** How many digits the last offset can have. */
function offsetWidth(inputs: Input[], limit: number): number {
  const sizes = inputs
    .map(fileOf)
    .map((file) => (file.position === undefined || file.stat().special ? Infinity : file.stat().size - file.position));
  return String(Math.min(limit, 2 ** 63, ...sizes)).length;
}

export default defineCommand({
  name: 'cmp',
  summary: 'compare two files byte by byte',
  usage: '[OPTION]... FILE1 [FILE2 [SKIP1 [SKIP2]]]',
  description: 'The exit status is 0 if they are the same, 1 if they differ and 2 for trouble.',
  failureStatus: 2,
  operands: { min: 1, max: 4 },
  options: {
    printBytes: { short: 'b', help: 'show the bytes that differ' },
    ignoreInitial: { short: 'i', value: 'SKIP[:SKIP2]', default: '0', help: 'skip this many bytes of each file' },
    verbose: { short: 'l', help: 'list every difference' },
    bytes: { short: 'n', value: 'N', help: 'compare at most N bytes' },
    quiet: { short: 's', long: ['quiet', 'silent'], help: 'print nothing' },
  },
  shortForms: { version: 'v' },
  async run(ctx, { options, operands }) {
    const { verbose, quiet, printBytes } = options;
    if (verbose && quiet) throw new UsageError('options -l and -s are incompatible');
    const paths = [operands[0], operands[1] ?? '-'];
    const [firstSkip, secondSkip = firstSkip] = options.ignoreInitial.split(':');
    const skips = [operands[2] ?? firstSkip, operands[3] ?? secondSkip].map((text) =>
      parseBytes(text, '--ignore-initial'),
    );
    const limit = options.bytes === undefined ? Infinity : parseBytes(options.bytes, '--bytes');
    if (paths.every((path) => path === '-')) return 0;
    if (quiet && paths.some((path) => path !== '-' && !ctx.vfs.permits(path, 4))) return 2;
    const inputs = [await openAt(ctx, paths[0], skips[0]), await openAt(ctx, paths[1], skips[1])];
    const width = offsetWidth(inputs, limit);

    let [offset, newlines, lastByte, status] = [0, 0, 0, 0];
    for (let left: Uint8Array | null = NO_BYTES, right: Uint8Array | null = NO_BYTES; offset < limit; ) {
      if (left.length === 0) left = await inputs[0].readBytes();
      if (right.length === 0) right = await inputs[1].readBytes();
      if (!left || !right) {
        if (left === right) break;
        const line = verbose ? '' : lastByte === 10 ? `, line ${newlines}` : `, in line ${newlines + 1}`;
        if (!quiet)
          ctx.warn(`EOF on ${paths[left ? 1 : 0]} ${offset === 0 ? 'which is empty' : `after byte ${offset}${line}`}`);
        return 1;
      }
      const length = Math.min(left.length, right.length, limit - offset);
      let report = '';
      const isSame = sameBytes(left.subarray(0, length), right.subarray(0, length));
      if (isSame && !quiet && !verbose) newlines += countByte(left.subarray(0, length), 10);
      for (let at = isSame ? length : 0; at < length; at++) {
        const a = left[at];
        const b = right[at];
        if (a !== b) {
          status = 1;
          const bytes = printBytes
            ? `${octal(a)} ${visible(a).padEnd(verbose ? 4 : 0)} ${octal(b)} ${visible(b)}`
            : `${octal(a)} ${octal(b)}`;
          if (verbose) report += `${String(offset + at + 1).padStart(width)} ${bytes}\n`;
          else {
            const place = `byte ${offset + at + 1}, line ${newlines + 1}`;
            if (!quiet)
              ctx.stdout.write(`${paths[0]} ${paths[1]} differ: ${place}${printBytes ? ` is ${bytes}` : ''}\n`);
            return status;
          }
        }
        if (a === 10) newlines++;
      }
      offset += length;
      lastByte = left[length - 1];
      left = left.subarray(length);
      right = right.subarray(length);
      await ctx.stdout.send(report);
    }
    return status;
  },
});
