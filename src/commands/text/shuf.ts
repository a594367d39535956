import { LimitError } from '../../kernel/limits.js';
import { quoteNameIfNeeded } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import { requireCount } from '../sizes.js';
import { orFail, type ToolContext } from '../tool-context.js';
import { ByteStringWriter, lineCollector, textToByteString } from './lib/byte-strings.js';
import { writeResult } from './lib/result-file.js';

interface Population {
  size: number;
  at: (index: number) => string;
}

function parseRange(text: string): Population {
  const [low, high] = (/^(\d+)-(\d+)$/.exec(text) ?? []).slice(1).map(BigInt);
  if (low === undefined || high + 1n < low) throw new CommandError(`invalid input range: ‘${text}’`);
  return { size: Number(high - low + 1n), at: (index) => String(low + BigInt(index)) };
}

/** Fractions in [0, 1) that depend only on the start of the file. */
async function seededFrom(ctx: ToolContext, path: string): Promise<() => number> {
  const seed = await orFail(quoteNameIfNeeded(path), () => ctx.openInput(path)).readBytes(4096);
  if (!seed) throw new CommandError(`‘${path}’: end of file`);
  let state = seed.reduce((hash, byte) => Math.imul(hash ^ byte, 0x01000193), 0x811c9dc5);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    return (Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) >>> 0) / 2 ** 32;
  };
}

/** As `dealer`, and quicker when a good share of the indexes will be drawn. */
function denseDealer(size: number, random: () => number): () => number {
  // Each place holds one more than its index once that has moved.
  const moved = new Int32Array(size);
  let dealt = 0;
  return () => {
    const chosen = dealt + Math.floor(random() * (size - dealt));
    const index = (moved[chosen] || chosen + 1) - 1;
    moved[chosen] = moved[dealt] || dealt + 1;
    dealt++;
    return index;
  };
}

/** Draws indexes without replacement. It stores only those that have moved, so a huge range costs nothing. */
function dealer(size: number, random: () => number): () => number {
  const moved = new Map<number, number>();
  let dealt = 0;
  return () => {
    const chosen = dealt + Math.floor(random() * (size - dealt));
    const index = moved.get(chosen) ?? chosen;
    moved.set(chosen, moved.get(dealt) ?? dealt);
    moved.delete(dealt++);
    return index;
  };
}

export default defineCommand({
  name: 'shuf',
  summary: 'print lines in a random order',
  usage: ['[OPTION]... [FILE]', '-e [OPTION]... [LINE]...', '-i LOW-HIGH [OPTION]...'],
  description: "The same --random-source always gives the same order, but not GNU's order.",
  options: {
    echo: { short: 'e', help: 'take the operands as the lines' },
    inputRange: { short: 'i', value: 'LOW-HIGH', help: 'take these numbers as the lines' },
    headCount: { short: 'n', value: 'N', help: 'print at most N lines' },
    output: { short: 'o', value: 'FILE', help: 'write to FILE, which may also be the input' },
    randomSource: { value: 'FILE', help: 'let the bytes of FILE decide the order' },
    repeat: { short: 'r', help: 'draw lines with replacement, without end unless -n' },
    zeroTerminated: { short: 'z', help: 'lines end with NUL, not newline' },
  },
  async run(ctx, { options, operands }) {
    const { echo, inputRange, repeat } = options;
    if (echo && inputRange !== undefined) throw new UsageError('cannot combine -e and -i options');
    const extra = echo ? undefined : operands[inputRange === undefined ? 1 : 0];
    if (extra !== undefined) throw new UsageError(`extra operand ‘${extra}’`);
    const wanted = options.headCount === undefined ? Infinity : requireCount(options.headCount, 'line count');
    const lineEnd = options.zeroTerminated ? '\0' : '\n';
    const lines = echo ? operands.map(textToByteString) : [];
    if (!echo && inputRange === undefined) {
      const [path = '-'] = operands;
      await lineCollector(ctx, lines, lineEnd, String)(orFail(quoteNameIfNeeded(path), () => ctx.openInput(path)));
    }
    const { size, at }: Population =
      inputRange === undefined ? { size: lines.length, at: (index) => lines[index] } : parseRange(inputRange);
    if (repeat && size === 0 && wanted > 0) throw new CommandError('no lines to repeat');
    const count = repeat ? wanted : Math.min(wanted, size);
    if (!repeat && count > ctx.limits.arrayLength) throw new LimitError(ctx.limits, 'arrayLength');
    const random = options.randomSource === undefined ? Math.random : await seededFrom(ctx, options.randomSource);
    const draw = repeat ? () => Math.floor(random() * size) : (size <= 4 * count ? denseDealer : dealer)(size, random);
    return writeResult(ctx, options.output, async (output) => {
      const writer = new ByteStringWriter(output);
      for (let printed = 0; printed < count; printed++) {
        writer.write(at(draw()) + lineEnd);
        if (writer.full) await writer.flush();
      }
      await writer.flush();
    });
  },
});
