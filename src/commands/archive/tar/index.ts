import type { Input } from '../../../kernel/io/input.js';
import type { Output } from '../../../kernel/io/output.js';
import { compileGlob, escapeGlob } from '../../../text/glob.js';
import { stripTrailingSlashes } from '../../../text/path.js';
import { defineCommand } from '../../define.js';
import { CommandError, UsageError } from '../../failure.js';
import { gidOf, uidOf } from '../../fs/file-status.js';
import { fileOf } from '../../inputs.js';
import { replaceFile } from '../../replace-file.js';
import { requireCount } from '../../sizes.js';
import { orFail } from '../../tool-context.js';
import { Extractor } from '../extractor.js';
import { ByteReader, expansionMeter } from '../formats/byte-reader.js';
import { gunzip, gzip, isGzip } from '../formats/gzip.js';
import { readTar, type TarEntry, type TarMember, writeTar } from '../formats/tar.js';
import { chunksOf, interruptible, sendAll } from '../streams.js';
import { type Gathering, gatherMembers } from './gather.js';
import { TarJob } from './job.js';
import { type Operand, readExclusions, readOperands, rewriteOldStyle, TAR_OPTIONS } from './options.js';

const OTHER_COMPRESSION = /\.(t?bz2?|t?xz|t?zst|lzma|lz|Z)$/;

async function* entriesOf({ ctx, options }: TarJob, onGzip?: () => void): AsyncGenerator<TarEntry> {
  const input: Input = orFail(`${options.file}: Cannot open`, () => ctx.openInput(options.file));
  if (input.isTTY) throw new CommandError('Refusing to read archive contents from terminal (missing -f option?)');
  const reader = new ByteReader(chunksOf(input));
  const isCompressed = options.gzip || isGzip(await reader.peek(2));
  if (isCompressed) onGzip?.();
  const chunks = isCompressed
    ? interruptible(ctx, gunzip(reader.rest(), { meter: expansionMeter(ctx.limits) }))
    : reader.rest();
  yield* readTar(chunks, expansionMeter(ctx.limits));
}

/** Tells which operand names a member, or a directory above it. */
function selection(job: TarJob, operands: Operand[]): { of(name: string): Operand | undefined; reportMissing(): void } {
  const patterns = operands.map(({ name }) =>
    compileGlob(`${(job.options.wildcards ? String : escapeGlob)(stripTrailingSlashes(name))}/*`),
  );
  const missing = new Set(operands);
  return {
    of(name) {
      const matching = operands.filter((_, index) => patterns[index].test(`${name}/`));
      for (const operand of matching) missing.delete(operand);
      return matching[0];
    },
    reportMissing: () => missing.forEach(({ name }) => job.fail(`${name}: Not found in archive`)),
  };
}

async function listOrExtract(job: TarJob, operands: Operand[], lastDirectory: string): Promise<void> {
  const { ctx, options } = job;
  const { vfs, process } = ctx;
  const strip = requireCount(options.stripComponents, 'number of elements');
  const placed = (name: string): string => {
    const renamed = job.rename(job.relative(name, /^\/+/));
    return strip === 0 ? renamed : renamed.split(/\/+/).slice(strip).join('/');
  };
  const keepsModes = options.preservePermissions || (process.privileged && !options.noSamePermissions);
  const idOf = (lookUp: typeof uidOf, name: string | undefined, id: number): number | undefined =>
    process.privileged && !options.noSameOwner
      ? ((name && !options.numericOwner ? lookUp(vfs, name) : undefined) ?? id)
      : undefined;
  const extractors = new Map<string, Extractor>();
  const chosen = selection(job, operands);

  for await (const entry of entriesOf(job)) {
    const pause = ctx.tick();
    if (pause) await pause;
    const directory = operands.length > 0 ? chosen.of(entry.name)?.directory : lastDirectory;
    if (directory === undefined || job.isExcluded(entry.name)) continue;
    const name = options.list ? entry.name : placed(entry.name);
    if (name === '') continue;
    job.show(entry, entry.size);
    if (options.list) continue;
    const content = await entry.read();
    if (options.toStdout) {
      await ctx.stdout.send(content);
      continue;
    }
    const extractor =
      extractors.get(directory) ?? orFail(`${directory}: Cannot open`, () => new Extractor(vfs, directory));
    extractors.set(directory, extractor);
    try {
      if ((options.keepOldFiles || options.skipOldFiles) && vfs.tryLstat(extractor.locate(name))) {
        if (options.keepOldFiles && entry.type !== 'directory') job.fail(`${name}: Cannot open: File exists`);
        continue;
      }
      const { type, target = '' } = entry;
      const mode = keepsModes ? entry.mode : entry.mode & 0o777 & ~process.umask;
      const owner = { uid: idOf(uidOf, entry.user, entry.uid), gid: idOf(gidOf, entry.group, entry.gid) };
      const mtime = options.touch ? undefined : entry.mtime;
      extractor.add(
        { name, type, mode, mtime, ...owner, target: type === 'link' ? placed(target) : job.rename(target) },
        content,
      );
    } catch (error) {
      job.fail(`${name}: Cannot open`, error);
    }
  }
  for (const extractor of extractors.values()) extractor.finish();
  chosen.reportMissing();
}

/** Creating, appending, updating and deleting all write a whole new archive, which then replaces the old. */
async function rewriteArchive(job: TarJob, operands: Operand[]): Promise<void> {
  const { ctx, options } = job;
  const { vfs } = ctx;
  const { file } = options;
  if (options.create && operands.length === 0 && options.filesFrom === undefined)
    throw new UsageError('Cowardly refusing to create an empty archive');
  if (options.autoCompress && OTHER_COMPRESSION.test(file))
    throw new CommandError(`${file}: the only compression is gzip`);
  if (file === '-' && ctx.stdout.isTTY)
    throw new CommandError('Refusing to write archive contents to terminal (missing -f option?)');
  if (file === '-' && (options.append || options.update))
    throw new UsageError("Options '-Aru' are incompatible with '-f -'");
  const gathering: Gathering = {
    own: [file === '-' ? undefined : vfs.tryStat(file)],
    storedTimes: new Map(),
    added: [],
  };
  const refuseCompressed = (): never => {
    throw new CommandError('Cannot update compressed archives');
  };
  async function* members(): AsyncGenerator<TarMember> {
    const doomed = selection(job, options.delete ? operands : []);
    for await (const entry of options.delete || (!options.create && gathering.own[0]?.size)
      ? entriesOf(job, refuseCompressed)
      : []) {
      if (options.update) gathering.storedTimes.set(entry.name, entry.mtime);
      if (!doomed.of(entry.name)) yield { ...entry, content: await entry.read() };
    }
    doomed.reportMissing();
    if (!options.delete) yield* gatherMembers(job, operands, gathering);
  }
  const write = (output: Output): Promise<number> => {
    gathering.own.push(fileOf(output)?.stat());
    const compresses = options.gzip || (options.autoCompress && /\.t?gz$/.test(file));
    return sendAll(output, compresses ? gzip(writeTar(members())) : writeTar(members()));
  };
  try {
    await (file === '-'
      ? write(ctx.stdout)
      : replaceFile(
          ctx,
          vfs.tryLstat(file)?.type === 'symlink' && !file.startsWith('/dev/') ? vfs.canonicalPath(file) : file,
          write,
        ));
  } catch (error) {
    return job.fail(`${file}: Cannot open`, error);
  }
  for (const path of options.removeFiles ? gathering.added.reverse() : []) {
    try {
      vfs[vfs.lstat(path).type === 'directory' ? 'rmdir' : 'unlink'](path);
    } catch (error) {
      job.fail(`${path}: Cannot remove`, error);
    }
  }
}

export default defineCommand({
  name: 'tar',
  summary: 'make, list and extract tar archives',
  usage: ['-c [OPTION]... [-f ARCHIVE] FILE...', '-t|-x [OPTION]... [-f ARCHIVE] [MEMBER]...'],
  description: `It reads the GNU, ustar and pax formats, and writes GNU's. The only compression is gzip.
Nothing is extracted outside the target directory, whether by /, .. or a symlink, so -P does not go with -x.
An archive expands to at most \`limits.archiveBytes\`. An abort or a full disk leaves no partial archive.`,
  options: TAR_OPTIONS,
  rewrite: rewriteOldStyle,
  failureStatus: 2,
  async run(ctx, { options, given }) {
    const operations = [
      options.create,
      options.extract,
      options.list,
      options.append,
      options.update,
      options.delete,
    ].filter(Boolean).length;
    if (operations !== 1)
      throw new UsageError(
        `You ${operations ? 'may not specify more than' : 'must specify'} one of the '-ctrux' or '--delete' options`,
      );
    if (options.extract && options.absoluteNames)
      throw new UsageError('-P is refused with -x; extract with -C / instead');
    const { operands, directory } = await readOperands(ctx, options);
    const verbosity = given.filter(({ name }) => name === 'verbose').length + Number(options.list);
    const job = new TarJob(ctx, options, verbosity, await readExclusions(ctx, options));
    await (options.list || options.extract ? listOrExtract(job, operands, directory) : rewriteArchive(job, operands));
    if (job.failed) throw new CommandError('Exiting with failure status due to previous errors');
  },
});
