// Joins a command's streams to the archive formats, which work on iterables.
import type { Input } from '../../../kernel/io/input.js';
import type { Output } from '../../../kernel/io/output.js';
import { concatBytes } from '../../../text/bytes.js';
import type { ToolContext } from '../../tool-context.js';
import { type Chunks, expansionMeter } from './formats/byte-reader.js';
import type { ExpandOptions } from './formats/compressions.js';

export async function* chunksOf(input: Input): AsyncGenerator<Uint8Array, void> {
  for (let chunk; (chunk = await input.readBytes()); ) yield chunk;
}

export async function sendAll(output: Output, chunks: Chunks): Promise<number> {
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    await output.send(chunk);
  }
  return size;
}

/** Lets the command be interrupted between chunks that come with no read of its own. */
export async function* interruptible(ctx: ToolContext, chunks: Chunks): AsyncGenerator<Uint8Array, void> {
  for await (const chunk of chunks) {
    await ctx.checkpoint();
    yield chunk;
  }
}

/** Runs a decoder under the sandbox's limits. */
export async function* withinLimits(
  ctx: ToolContext,
  expand: (limits: ExpandOptions) => Chunks,
): AsyncGenerator<Uint8Array, void> {
  const memory = ctx.openMemoryAccount();
  try {
    yield* interruptible(ctx, expand({ meter: expansionMeter(ctx.limits), hold: (bytes) => memory.hold(bytes) }));
  } finally {
    memory.close();
  }
}

export async function collect(ctx: ToolContext, chunks: Chunks): Promise<Uint8Array> {
  const all: Uint8Array[] = [];
  for await (const chunk of interruptible(ctx, chunks)) all.push(chunk);
  return concatBytes(all);
}
