import type { Stat } from '../../../kernel/vfs/types.js';
import { parseMode } from '../../../text/file-mode.js';
import { parseDate } from '../../../text/parse-date.js';
import { childPath, stripTrailingSlashes } from '../../../text/path.js';
import { CommandError } from '../../failure.js';
import { contentView } from '../../fs/copy-content.js';
import { fileId, gidOf, kindOf, OwnerNames, sameFile, uidOf } from '../../fs/file-status.js';
import { walkTree } from '../../fs/walk-tree.js';
import { orFail } from '../../tool-context.js';
import type { TarHeader, TarMember } from '../formats/tar.js';
import type { TarJob } from './job.js';
import { type Operand, within } from './options.js';

const TYPES = { f: 'file', d: 'directory', l: 'symlink', p: 'fifo', c: 'character' } as const;
const LEADING_ESCAPE = /^(.*\/)?\.\.(\/+|$)|^\/+/s;

export interface Gathering {
  /** The archive and its draft, which are never put into it. */
  own: (Stat | undefined)[];
  /** Members that need no adding unless their file is newer than this. */
  storedTimes: Map<string, number>;
  /** Filled with what was added, each directory before its content. */
  added: string[];
}

/** The mode, owner and time to store for a file, once the options that override them are applied. */
function attributeReader({ ctx, options }: TarJob): (stat: Stat) => Omit<TarHeader, 'name' | 'type'> {
  const { vfs, env } = ctx;
  const owners = new OwnerNames(vfs);
  const change = options.mode === undefined ? undefined : parseMode(options.mode);
  if (options.mode !== undefined && !change) throw new CommandError('Invalid mode given on option');
  const timeOf = (text: string): number | undefined =>
    /^[./]/.test(text) ? vfs.tryStat(text)?.mtime : parseDate(text, Date.now(), env.TZ)?.ms;
  const mtime = options.mtime === undefined ? undefined : timeOf(options.mtime);
  if (options.mtime !== undefined && mtime === undefined)
    throw new CommandError(`Unknown date format ‘${options.mtime}’`);
  const [owner, group] = [options.owner, options.group].map((text, isGroup) => {
    const [name, id = name] = text?.split(':') ?? [];
    return { name: /^\+?\d+$/.test(name) ? undefined : name, id: id ? (isGroup ? gidOf : uidOf)(vfs, id) : undefined };
  });
  return (stat) => {
    const [uid, gid] = [owner.id ?? stat.uid, group.id ?? stat.gid];
    const names = options.numericOwner
      ? {}
      : { user: owner.name ?? owners.knownUser(uid), group: group.name ?? owners.knownGroup(gid) };
    return {
      mode: change?.(stat.mode, stat.type === 'directory', ctx.process.umask) ?? stat.mode,
      mtime: mtime ?? stat.mtime,
      uid,
      gid,
      ...names,
    };
  };
}

/** The members for the files that the operands name. A file that cannot be read is reported and left out. */
export function* gatherMembers(
  job: TarJob,
  operands: Operand[],
  { own, storedTimes, added }: Gathering,
): Generator<TarMember> {
  const { ctx, options } = job;
  const { vfs } = ctx;
  const attributesOf = attributeReader(job);
  const firstNames = new Map<string, string>();
  for (const operand of operands) {
    orFail(`${operand.directory}: Cannot open`, () => vfs.enter(operand.directory));
    const root = within(operand.directory, operand.name);
    const spelled = (path: string): string => operand.name + path.slice(root.length);
    const entries = walkTree(vfs, root, {
      dereference: options.dereference ? 'always' : 'never',
      oneFileSystem: options.oneFileSystem,
      onError: (path, error, failed) =>
        job.fail(`${spelled(path)}: Cannot ${failed === 'access' ? 'stat' : 'open'}`, error),
    });
    for (const entry of entries) {
      if (entry.leaving) continue;
      const { path, stat } = entry;
      const shown = stat.type === 'directory' ? childPath(stripTrailingSlashes(spelled(path)), '') : spelled(path);
      const isExcluded = job.isExcluded(shown);
      entry.prune ||= isExcluded || options.noRecursion;
      if (sameFile(own[0], stat) && !stat.special) ctx.warn(`${shown}: file is the archive; not dumped`);
      if (isExcluded || own.some((file) => sameFile(file, stat))) continue;
      const renamed = job.rename(
        stripTrailingSlashes(options.absoluteNames ? shown : job.relative(shown, LEADING_ESCAPE)),
      );
      const name = stat.type === 'directory' ? childPath(renamed, '') : renamed;
      if (Math.floor(stat.mtime / 1000) * 1000 <= (storedTimes.get(name) ?? -Infinity)) continue;
      const firstName = stat.nlink > 1 ? firstNames.get(fileId(stat)) : undefined;
      const member: TarMember = {
        name,
        type: firstName ? 'link' : TYPES[kindOf(stat)],
        target: firstName,
        ...attributesOf(stat),
      };
      try {
        if (member.type === 'symlink') member.target = job.rename(vfs.readlink(path));
        if (member.type === 'file') member.content = contentView(vfs, path);
      } catch (error) {
        job.fail(`${shown}: Cannot open`, error);
        continue;
      }
      if (stat.nlink > 1 && stat.type !== 'directory' && !firstName) firstNames.set(fileId(stat), name);
      job.show({ ...member, name: shown }, member.content?.length ?? 0);
      added.push(path);
      yield member;
    }
  }
}
