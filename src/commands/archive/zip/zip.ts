import { VFSError } from '../../../kernel/errors.js';
import { basename } from '../../../text/path.js';
import { timeZoneOf } from '../../../text/time-zone.js';
import { defineCommand } from '../../define.js';
import { CommandError, UsageError } from '../../failure.js';
import { readNames } from '../../fs/lib/name-lists.js';
import { replaceFile } from '../../replace-file.js';
import { readSecret } from '../../system/lib/passwords.js';
import type { ToolContext } from '../../tool-context.js';
import { ArchiveError } from '../lib/formats/byte-reader.js';
import { readZip, unpackMember, writeZip, type Zip } from '../lib/formats/zip.js';
import { rewriteLevels } from '../lib/levels.js';
import { spreadLists } from './pattern-lists.js';
import { collect, sendAll } from '../lib/streams.js';
import { Revision } from './revision.js';
import { ZIP_OPTIONS, type ZipOptions } from './zip-options.js';

const TWO_LETTER_OPTIONS = new Map([
  ['-FS', ['--filesync']],
  ['-FSr', ['--filesync', '-r']],
  ['-rFS', ['--filesync', '-r']],
  ['-sf', ['--show-files']],
]);

// Info-ZIP's exit codes.
const BAD_ARCHIVE = 3;
const CANNOT_WRITE = 15;
const BAD_USAGE = 16;

async function askPassword(ctx: ToolContext): Promise<string> {
  if (!ctx.stdin.isTTY) throw new CommandError('-e needs a terminal; give the password with -P');
  const password = await readSecret(ctx, 'Enter password: ');
  if (password !== (await readSecret(ctx, 'Verify password: '))) throw new CommandError('password verification failed');
  return password ?? '';
}

/** The options, with what they leave to be asked for or read from files. */
async function completed(ctx: ToolContext, options: ZipOptions): Promise<ZipOptions> {
  const expand = async (patterns: string[]): Promise<string[]> =>
    (
      await Promise.all(
        patterns.map(async (pattern) => (pattern[0] === '@' ? readNames(ctx, pattern.slice(1), '\n') : pattern)),
      )
    ).flat();
  if (!/^\d$/.test(options.level)) throw new UsageError(`invalid level '${options.level}'`);
  const password = options.password ?? (options.encrypt ? await askPassword(ctx) : undefined);
  if (password === '') throw new CommandError('zero length password not allowed');
  return { ...options, password, exclude: await expand(options.exclude), include: await expand(options.include) };
}

function showFiles({ stdout }: ToolContext, { members }: Zip): Promise<void> {
  const bytes = members.reduce((sum, { size }) => sum + size, 0);
  const names = members.map(({ name }) => `  ${name}`);
  return stdout.writeAll(['Archive contains:', ...names, `Total ${members.length} entries (${bytes} bytes)`], '\n');
}

function removeFiles({ vfs }: ToolContext, paths: string[]): void {
  for (const path of paths.toReversed()) {
    if (vfs.lstat(path).type !== 'directory') vfs.unlink(path);
    else if (vfs.readdir(path).length === 0) vfs.rmdir(path);
  }
}

async function revise(ctx: ToolContext, options: ZipOptions, archive: string, paths: string[]): Promise<number> {
  const zone = timeZoneOf(ctx.env.TZ);
  const destination = options.outputFile ?? archive;
  const say = (line: string): void => {
    if (!options.quiet) (destination === '-' ? ctx.stderr : ctx.stdout).write(`${line}\n`);
  };
  const existing = archive === '-' ? undefined : ctx.vfs.tryStat(archive);
  const isOnlyRead = paths.length === 0 && (options.showFiles || options.test);
  const old = existing?.size || isOnlyRead ? readZip(ctx.vfs.readFile(archive), zone) : { members: [], comment: '' };
  if (options.showFiles) return showFiles(ctx, old).then(() => 0);
  const revision = new Revision(ctx, options, old.members, say);
  await revision.apply(paths, existing);
  // That all is up to date is no news when freshening or updating.
  if (revision.status && !revision.isChanged && existing && (options.freshen || options.update)) return revision.status;
  if (revision.status && !revision.isChanged) throw new CommandError(`Nothing to do! (${archive})`, revision.status);
  const members = [...revision.members.values()];
  const comment = options.archiveComment ? (await ctx.stdin.readAll()).replace(/(\n\.)?\n$/, '') : old.comment;
  for (const member of options.test ? members : []) await collect(ctx, unpackMember(member, options.password));
  if (options.test) say(`test of ${destination} OK`);
  const write = (output: ToolContext['stdout']): Promise<number> =>
    sendAll(output, writeZip({ members, comment }, zone));
  if (revision.isChanged || comment !== old.comment)
    await (destination === '-' ? write(ctx.stdout) : replaceFile(ctx, destination, write));
  if (options.move) removeFiles(ctx, revision.packed);
  return revision.status;
}

export default defineCommand({
  name: 'zip',
  summary: 'make and change zip archives',
  usage: '[OPTION]... ARCHIVE FILE... [-x PATTERN...]',
  description: `A FILE of - is stdin. The encryption is zip's traditional one, which is easily broken.
An archive holds under 65,535 members and 4 GiB. An abort or a full disk leaves it as it was.`,
  options: ZIP_OPTIONS,
  rewrite: (args) =>
    rewriteLevels(
      spreadLists(
        args.flatMap((arg) => TWO_LETTER_OPTIONS.get(arg) ?? arg),
        ['-x', '-i', '--exclude', '--include'],
      ),
    ),
  operands: { min: 1 },
  failureStatus: BAD_USAGE,
  loadsArguments: true,
  refused: '-c -F -A',
  async run(ctx, { options, operands: [target, ...named] }) {
    const archive = target === '-' || basename(target).includes('.') ? target : `${target}.zip`;
    const paths = options.namesStdin ? named.concat(await readNames(ctx, '-', '\n')) : named;
    if (options.showFiles && paths.length > 0) throw new UsageError('-sf takes no FILE');
    try {
      return await revise(ctx, await completed(ctx, options), archive, paths);
    } catch (error) {
      if (error instanceof ArchiveError) throw new CommandError(`${archive}: ${error.message}`, BAD_ARCHIVE);
      throw error instanceof VFSError ? new CommandError(`${archive}: ${error.description}`, CANNOT_WRITE) : error;
    }
  },
});
