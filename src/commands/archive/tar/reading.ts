// The operations that go through an archive's members: listing, extracting and comparing.
import { sameBytes } from '../../../text/bytes.js';
import { basename, childPath } from '../../../text/path.js';
import { CommandError } from '../../failure.js';
import { contentView, ONE_STEP_BYTES } from '../../fs/lib/copy-content.js';
import { gidOf, kindOf, sameFile, uidOf } from '../../fs/lib/file-status.js';
import { requireCount } from '../../sizes.js';
import { orFail } from '../../tool-context.js';
import { type Extracted, Extractor } from '../lib/extractor.js';
import type { TarEntry } from '../lib/formats/tar.js';
import { MEMBER_TYPES } from './gather.js';
import type { TarJob } from './job.js';
import { type Operands, Selection, within } from './names.js';
import type { TarOptions } from './options.js';
import { entriesOf } from './streams.js';

function topLevelOf({ oneTopLevel, file }: TarOptions): string | undefined {
  if (oneTopLevel !== '') return oneTopLevel;
  const stem = /^(.+?)\.(tar(\.\w+)?|t[gbx]z2?|tzst)$/s.exec(basename(file))?.[1];
  if (!stem) throw new CommandError('Cannot deduce top-level directory name; please set it with --one-top-level=DIR');
  return stem;
}

/** Gives a member the name and target that it has on disk. An empty name means that nothing is left of it. */
function placer(job: TarJob): (entry: TarEntry) => TarEntry {
  const strip = requireCount(job.options.stripComponents, 'number of elements');
  const top = topLevelOf(job.options);
  const place = (stored: string, kind: 'r' | 'h'): string => {
    const renamed = job.rename(job.relative(stored, /^\/+/), kind);
    const name = strip === 0 ? renamed : renamed.split(/\/+/).slice(strip).join('/');
    return top && name && !`${name.replace(/^\.\//, '')}/`.startsWith(`${top}/`) ? childPath(top, name) : name;
  };
  return (entry) => {
    const { type, name, target = '' } = entry;
    return { ...entry, name: place(name, 'r'), target: type === 'link' ? place(target, 'h') : job.rename(target, 's') };
  };
}

/** Each member that is asked for, as placed, with the directory that it belongs in. */
async function* chosenEntries(
  job: TarJob,
  { operands, directory: last }: Operands,
): AsyncGenerator<[TarEntry, string]> {
  const { ctx, options } = job;
  const place = placer(job);
  const selection = new Selection(operands, options);
  for await (const stored of entriesOf(job, options.file)) {
    const pause = ctx.tick();
    if (pause) await pause;
    const directory = operands.length > 0 ? selection.of(stored.name)?.directory : last;
    if (directory === undefined || job.isExcluded(stored.name)) continue;
    const entry = options.list && !options.showTransformedNames ? stored : place(stored);
    if (entry.name === '') continue;
    if (options.extract && !options.toStdout) orFail(`${directory}: Cannot open`, () => ctx.vfs.enter(directory));
    job.show(options.showTransformedNames || options.oneTopLevel !== undefined ? entry : stored, entry.size);
    yield [entry, directory];
  }
  job.reportMissing(selection);
}

export async function list(job: TarJob, operands: Operands): Promise<void> {
  for await (const _shown of chosenEntries(job, operands)) await job.ctx.stdout.drain();
}

function restored({ ctx: { vfs, process }, options }: TarJob, entry: TarEntry): Extracted {
  const keepsModes = options.preservePermissions || (process.privileged && !options.noSamePermissions);
  const keepsOwners = options.sameOwner || (process.privileged && !options.noSameOwner);
  const idOf = (lookUp: typeof uidOf, name: string | undefined, id: number): number | undefined =>
    keepsOwners ? ((name && !options.numericOwner ? lookUp(vfs, name) : undefined) ?? id) : undefined;
  return {
    ...entry,
    mode: keepsModes ? entry.mode : entry.mode & 0o777 & ~process.umask,
    mtime: options.touch ? undefined : entry.mtime,
    uid: idOf(uidOf, entry.user, entry.uid),
    gid: idOf(gidOf, entry.group, entry.gid),
  };
}

/** Whether a file that is in a member's way is to stay. */
function keepsExisting(job: TarJob, { name, type, mtime }: TarEntry, extractor: Extractor): boolean {
  const { keepOldFiles, skipOldFiles, keepNewerFiles, noOverwriteDir } = job.options;
  const isChoosy = keepOldFiles || skipOldFiles || keepNewerFiles || noOverwriteDir;
  const existing = isChoosy && job.ctx.vfs.tryLstat(extractor.locate(name));
  if (!existing) return false;
  if (type === 'directory') return keepOldFiles || skipOldFiles || (noOverwriteDir && existing.type === 'directory');
  const isNewer = keepNewerFiles && existing.mtime >= mtime;
  if (keepOldFiles) job.fail(`${name}: Cannot open: File exists`);
  else if (isNewer) job.ctx.warn(`Current ‘${name}’ is newer or same age`);
  return keepOldFiles || skipOldFiles || isNewer;
}

async function handOver(job: TarJob, command: string, entry: TarEntry, cwd: string): Promise<void> {
  const { name, size, mode, mtime, user = '', group = '' } = entry;
  const facts = {
    FILETYPE: 'f',
    FILENAME: name,
    REALNAME: name,
    SIZE: size,
    MODE: mode.toString(8).padStart(4, '0'),
    MTIME: mtime / 1000,
    UNAME: user,
    GNAME: group,
  };
  const env = Object.fromEntries(Object.entries(facts).map(([key, value]) => [`TAR_${key}`, String(value)]));
  const status = await job.ctx.exec(command, { stdin: await entry.read(), env, cwd });
  if (status !== 0) job.fail(`${name}: Child returned status ${status}`);
}

export async function extract(job: TarJob, operands: Operands): Promise<void> {
  const { ctx, options } = job;
  const extractors = new Map<string, Extractor>();
  for await (const [entry, directory] of chosenEntries(job, operands)) {
    if (options.toStdout) for await (const chunk of entry.chunks()) await ctx.stdout.send(chunk);
    else if (options.toCommand !== undefined) {
      if (entry.type === 'file') await handOver(job, options.toCommand, entry, directory);
    } else {
      const content = entry.size > ONE_STEP_BYTES ? undefined : await entry.read();
      const extractor = extractors.get(directory) ?? new Extractor(ctx.vfs, directory);
      extractors.set(directory, extractor);
      try {
        if (keepsExisting(job, entry, extractor)) continue;
        if (content) extractor.add(restored(job, entry), content);
        else await extractor.addLarge(ctx, restored(job, entry), entry.chunks());
      } catch (error) {
        job.fail(`${entry.name}: Cannot open`, error);
      }
    }
  }
  for (const extractor of extractors.values()) extractor.finish();
}

async function differences({ ctx: { vfs } }: TarJob, entry: TarEntry, directory: string): Promise<(string | false)[]> {
  const { type, target = '' } = entry;
  const path = within(directory, entry.name);
  await vfs.whenLoaded(path);
  const stat = vfs.lstat(path);
  if (type === 'link') return [!sameFile(stat, vfs.tryLstat(within(directory, target))) && `Not linked to ${target}`];
  if (type !== MEMBER_TYPES[kindOf(stat)]) return ['File type differs'];
  if (type === 'symlink') return [vfs.readlink(path) !== target && 'Symlink differs'];
  const mode = stat.mode !== entry.mode && 'Mode differs';
  if (type !== 'file') return [mode];
  return [
    mode,
    stat.uid !== entry.uid && 'Uid differs',
    stat.gid !== entry.gid && 'Gid differs',
    Math.floor(stat.mtime / 1000) !== Math.floor(entry.mtime / 1000) && 'Mod time differs',
    stat.size !== entry.size
      ? 'Size differs'
      : !sameBytes(await entry.read(), contentView(vfs, path)) && 'Contents differ',
  ];
}

/** Returns 1 if any file differs. */
export async function compare(job: TarJob, operands: Operands): Promise<number> {
  let status = 0;
  for await (const [entry, directory] of chosenEntries(job, operands)) {
    try {
      const found = (await differences(job, entry, directory)).filter((text) => text !== false);
      for (const text of found) job.ctx.stdout.write(`${entry.name.replace(/\/$/, '')}: ${text}\n`);
      if (found.length > 0) status = 1;
    } catch (error) {
      status = job.ctx.report(`${entry.name}: Warning: Cannot stat`, error);
    }
  }
  return status;
}
