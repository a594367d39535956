// An archive's bytes on their way in and out, through gzip or another program.
import type { Input } from '../../../kernel/io/input.js';
import type { Output } from '../../../kernel/io/output.js';
import { humanSize } from '../../sizes.js';
import { CommandError } from '../../failure.js';
import { orFail, type ToolContext } from '../../tool-context.js';
import { ByteReader, type Chunks, expansionMeter } from '../lib/formats/byte-reader.js';
import { gunzip, gzip, isGzip } from '../lib/formats/gzip.js';
import { readTar, type TarEntry } from '../lib/formats/tar.js';
import { chunksOf, interruptible, sendAll } from '../lib/streams.js';
import type { TarJob } from './job.js';
import type { TarOptions } from './options.js';

const PROGRAMS = [
  { name: 'bzip2', suffix: /\.t?bz2?$/, magic: /^BZh[1-9]1AY/ },
  { name: 'xz', suffix: /\.t?xz$/, magic: /^\xfd7zXZ\0/ },
  { name: 'zstd', suffix: /\.t?zst$/, magic: /^\x28\xb5\x2f\xfd/ },
] as const;
const LONGEST_MAGIC = 7;

function chosenProgram(options: TarOptions): string | undefined {
  return options.useCompressProgram ?? PROGRAMS.find(({ name }) => options[name])?.name;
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
  const head = await reader.peek(LONGEST_MAGIC);
  const program =
    chosenProgram(options) ?? PROGRAMS.find(({ magic }) => magic.test(String.fromCharCode(...head)))?.name;
  if (program) {
    const plain = ctx.tempFile();
    await runFilter(ctx, `${program} -d`, reader.rest(), ctx.openOutput(plain));
    return chunksOf(ctx.openInput(plain));
  }
  if (!options.gzip && !isGzip(head)) return undefined;
  return interruptible(ctx, gunzip(reader.rest(), { meter: expansionMeter(ctx.limits) }));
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
  const program = chosenProgram(options) ?? PROGRAMS.find(({ suffix }) => suffix.test(name))?.name;
  const chunks = counted(job, plain, 'written');
  if (program) await runFilter(job.ctx, program, chunks, output);
  else await sendAll(output, options.gzip || /\.t?gz$/.test(name) ? gzip(chunks) : chunks);
}
