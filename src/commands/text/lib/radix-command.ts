import type { Input } from '../../../kernel/io/input.js';
import { defineCommand } from '../../define.js';
import type { DefinedCommand } from '../../spec.js';
import { CommandError } from '../../failure.js';
import { eachInput } from '../../inputs.js';
import type { OptionValues } from '../../options.js';
import { requireCount } from '../../sizes.js';
import type { ToolContext } from '../../tool-context.js';
import { ByteBuilder } from './byte-builder.js';
import { RadixDecoder, RadixEncoder } from './radix-codec.js';

async function encodeInput(ctx: ToolContext, input: Input, encoder: RadixEncoder, width: number): Promise<void> {
  const out = new ByteBuilder();
  let column = 0;
  const wrap = (symbols: Uint8Array): void => {
    for (let at = 0; at < symbols.length; ) {
      const count = Math.min(symbols.length - at, width - column);
      out.copy(symbols, at, (at += count));
      column = (column + count) % width;
      if (column === 0) out.byte(10);
    }
  };
  for (let chunk; (chunk = await input.readBytes()); await out.sendTo(ctx.stdout)) wrap(encoder.push(chunk));
  wrap(encoder.finish());
  if (column > 0 && width !== Infinity) out.byte(10);
  await out.sendTo(ctx.stdout);
}

async function decodeInput(ctx: ToolContext, input: Input, decoder: RadixDecoder): Promise<void> {
  for (let chunk; !decoder.failed && (chunk = await input.readBytes()); ) await ctx.stdout.send(decoder.push(chunk));
  if (!decoder.complete) throw new CommandError('invalid input');
}

export const RADIX_OPTIONS = {
  decode: { short: 'd', help: 'decode rather than encode' },
  ignoreGarbage: { short: 'i', help: 'when decoding, skip characters outside the alphabet' },
  wrap: { short: 'w', value: 'N', default: '76', help: 'start a new line every N characters; 0 for never' },
} as const;

export function runRadix(
  ctx: ToolContext,
  alphabet: string,
  options: OptionValues<typeof RADIX_OPTIONS>,
  operands: string[],
): Promise<number> {
  const width = requireCount(options.wrap, 'wrap size') || Infinity;
  const visit = (input: Input): Promise<void> =>
    options.decode
      ? decodeInput(ctx, input, new RadixDecoder(alphabet, options.ignoreGarbage))
      : encodeInput(ctx, input, new RadixEncoder(alphabet), width);
  return eachInput(ctx, operands, visit, { cannotRead: () => 'read error' });
}

export function defineRadixCommand(name: string, alphabet: string): DefinedCommand {
  return defineCommand({
    name,
    summary: `encode or decode ${name}`,
    usage: '[OPTION]... [FILE]',
    operands: { max: 1 },
    options: RADIX_OPTIONS,
    run: (ctx, { options, operands }) => runRadix(ctx, alphabet, options, operands),
  });
}
