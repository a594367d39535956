// An archive's bytes on their way in and out, through a compression or another program.
import type { Input } from '../../../kernel/io/input.js';
import type { Output } from '../../../kernel/io/output.js';
import { humanSize } from '../../sizes.js';
import { CommandError } from '../../failure.js';
import { orFail, type ToolContext } from '../../tool-context.js';
import { ByteReader, type Chunks, expansionMeter } from '../lib/formats/byte-reader.js';
import { type Compression, COMPRESSIONS } from '../lib/formats/compressions.js';
import { readTar, type TarEntry } from '../lib/formats/tar.js';
import { chunksOf, interruptible, sendAll, withinLimits } from '../lib/streams.js';
import type { TarJob } from './job.js';
import type { TarOptions } from './options.js';

function chosenCompression(options: TarOptions): Compression | undefined {
  return COMPRESSIONS.find(({ name }) => options[name]);
}

async function detectedCompression(reader: ByteReader): Promise<Compression | undefined> {
  for (const compression of COMPRESSIONS) if (await compression.comesNext(reader)) return compression;
  return undefined;
}

async function runFilter(ctx: ToolContext, command: string, source: Chunks, stdout: Output): Promise<void> {
  const spool = ctx.tempFile();
  await sendAll(ctx.openOutput(spool), source);
  const status = await ctx.exec(command, { stdin: ctx.openInput(spool), stdout });
  ctx.vfs.truncate(spool);
  if (status !== 0) throw new CommandError(`${command}: Child returned status ${status}`);
}

async function* counted({ ctx, options }: TarJob, chunks: Chunks, verb: string): AsyncGenerator<Uint8Array> {
  let total = 0;
  for await (const chunk of chunks) {
    total += chunk.length;
    yield chunk;
  }
  if (options.totals)
    ctx.stderr.write(`Total bytes ${verb}: ${total} (${humanSize(total)}${total < 1024 ? '' : 'i'}B)\n`);
}

/** The plain bytes of an archive, or nothing if it is not compressed. */
async function expanded({ ctx, options }: TarJob, reader: ByteReader): Promise<Chunks | undefined> {
  if (options.useCompressProgram) {
    const plain = ctx.tempFile();
    await runFilter(ctx, `${options.useCompressProgram} -d`, reader.rest(), ctx.openOutput(plain));
    return chunksOf(ctx.openInput(plain));
  }
  const codec = await (chosenCompression(options) ?? (await detectedCompression(reader)))?.load();
  return codec && withinLimits(ctx, (limits) => codec.expand(reader.rest(), limits));
}

export async function* entriesOf(job: TarJob, path: string, { toUpdate = false } = {}): AsyncGenerator<TarEntry> {
  const { ctx, options } = job;
  const input: Input = orFail(`${path}: Cannot open`, () => ctx.openInput(path));
  if (input.isTTY) throw new CommandError('Refusing to read archive contents from terminal (missing -f option?)');
  const reader = new ByteReader(chunksOf(input));
  const plain = await expanded(job, reader);
  if (plain && toUpdate) throw new CommandError('Cannot update compressed archives');
  yield* readTar(counted(job, plain ?? reader.rest(), 'read'), expansionMeter(ctx.limits), options);
}

export async function sendArchive(job: TarJob, plain: Chunks, output: Output): Promise<void> {
  const { options } = job;
  const name = options.autoCompress ? options.file : '';
  if (/\.(lzma|lz|Z)$/.test(name)) throw new CommandError(`${name}: name the program for this compression with -I`);
  const chunks = counted(job, plain, 'written');
  if (options.useCompressProgram) return runFilter(job.ctx, options.useCompressProgram, chunks, output);
  const compression =
    chosenCompression(options) ??
    COMPRESSIONS.find(({ suffixes }) => suffixes.some((suffix) => suffix[0] === '.' && name.endsWith(suffix)));
  if (!compression) return sendAll(output, chunks).then(() => {});
  const { compress } = await compression.load();
  // Someone may have installed a program of that name which can compress. The built-in one says that it cannot.
  if (!compress) return runFilter(job.ctx, compression.name, chunks, output);
  await sendAll(output, interruptible(job.ctx, compress(chunks, { level: compression.defaultLevel })));
}
