// Creating, appending, updating and deleting all write a whole new archive, which then replaces the old.
import type { Output } from '../../../kernel/io/output.js';
import { CommandError, UsageError } from '../../failure.js';
import { fileOf } from '../../inputs.js';
import { replaceFile } from '../../replace-file.js';
import { requireCount } from '../../sizes.js';
import { type TarMember, writeTar } from '../lib/formats/tar.js';
import { Gatherer } from './gather.js';
import type { TarJob } from './job.js';
import { type Operand, type Operands, Selection, within } from './names.js';
import { entriesOf, sendArchive } from './streams.js';

// Half a megabyte, which is more than any drive took.
const MOST_BLOCKS_PER_RECORD = 1024;

async function* members(job: TarJob, operands: Operand[], gatherer: Gatherer): AsyncGenerator<TarMember> {
  const { ctx, options } = job;
  const doomed = new Selection(options.delete ? operands : [], options);
  const keepsOld = options.delete || (!options.create && ctx.vfs.tryStat(options.file)?.size);
  for await (const entry of keepsOld ? entriesOf(job, options.file, { toUpdate: true }) : []) {
    if (options.update) gatherer.storedTimes.set(entry.name, entry.mtime);
    if (!doomed.of(entry.name)) yield { ...entry, content: await entry.read() };
  }
  job.reportMissing(doomed);
  for (const operand of options.delete ? [] : operands) {
    if (!options.concatenate) yield* gatherer.gather(operand);
    else
      for await (const entry of entriesOf(job, within(operand.directory, operand.name)))
        yield { ...entry, content: await entry.read() };
  }
}

function removeFiles(job: TarJob, paths: string[]): void {
  const { vfs } = job.ctx;
  for (const path of paths.toReversed()) {
    try {
      vfs[vfs.lstat(path).type === 'directory' ? 'rmdir' : 'unlink'](path);
    } catch (error) {
      job.fail(`${path}: Cannot remove`, error);
    }
  }
}

export async function rewriteArchive(job: TarJob, { operands }: Operands): Promise<void> {
  const { ctx, options } = job;
  const { vfs } = ctx;
  const { file } = options;
  if (options.create && operands.length === 0 && options.filesFrom === undefined)
    throw new UsageError('Cowardly refusing to create an empty archive');
  if (file === '-' && ctx.stdout.isTTY)
    throw new CommandError('Refusing to write archive contents to terminal (missing -f option?)');
  if (file === '-' && !options.create && !options.delete)
    throw new UsageError("Options '-Aru' are incompatible with '-f -'");
  const blocksPerRecord = requireCount(options.blockingFactor, 'blocking factor', 1);
  if (blocksPerRecord > MOST_BLOCKS_PER_RECORD)
    throw new CommandError(`the blocking factor is at most ${MOST_BLOCKS_PER_RECORD}`);
  const format = options.posix || options.format === 'posix' ? 'pax' : options.format;
  const gatherer = new Gatherer(job);
  const write = (output: Output): Promise<void> => {
    gatherer.draft = fileOf(output)?.stat();
    return sendArchive(job, writeTar(members(job, operands, gatherer), { format, blocksPerRecord }), output);
  };
  try {
    const isLink = vfs.tryLstat(file)?.type === 'symlink' && !file.startsWith('/dev/');
    await (file === '-' ? write(ctx.stdout) : replaceFile(ctx, isLink ? vfs.canonicalPath(file) : file, write));
  } catch (error) {
    return job.fail(`${file}: Cannot open`, error);
  }
  if (options.removeFiles) removeFiles(job, gatherer.added);
}
