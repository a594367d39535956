// How unzip and zipinfo find an archive, and the members that are asked for.
import { compileGlob } from '../../../text/glob.js';
import { basename, childPath, dirname } from '../../../text/path.js';
import { timeZoneOf } from '../../../text/time-zone.js';
import { CommandError } from '../../failure.js';
import { orFail, type ToolContext } from '../../tool-context.js';
import { ArchiveError } from '../lib/formats/byte-reader.js';
import { readZip, type Zip, type ZipMember } from '../lib/formats/zip.js';

// Info-ZIP's exit codes.
const NO_ARCHIVE = 9;
export const BAD_USAGE = 10;
export const NO_MATCH = 11;

export const SELECTION_OPTIONS = {
  exclude: { short: 'x', long: false, value: 'PATTERN...', multiple: true, help: 'leave out what matches' },
  ignoreCase: { short: 'C', long: false, help: 'match patterns in either case' },
} as const;

/** The archives that a name stands for. It may lack its suffix, and its last part may be a pattern. */
export function archivesNamed({ vfs }: ToolContext, named: string): string[] {
  const exact = [named, `${named}.zip`].find((path) => vfs.tryStat(path)?.type === 'file');
  if (exact !== undefined || vfs.tryStat(dirname(named))?.type !== 'directory') return [exact ?? named];
  const glob = compileGlob(basename(named));
  const found = vfs.readdir(dirname(named)).filter(({ name, type }) => type !== 'directory' && glob.test(name));
  return found.length > 0
    ? found.map(({ name }) => (named.includes('/') ? childPath(dirname(named), name) : name))
    : [named];
}

export async function openZip(ctx: ToolContext, path: string): Promise<Zip & { bytes: number }> {
  const input = orFail(`cannot find or open ${path}`, () => ctx.openInput(path), NO_ARCHIVE);
  try {
    const content = await input.readAllBytes();
    return { ...readZip(content, timeZoneOf(ctx.env.TZ)), bytes: content.length };
  } catch (error) {
    throw error instanceof ArchiveError ? new CommandError(`${path}: ${error.message}`, NO_ARCHIVE) : error;
  } finally {
    input.close();
  }
}

export function selectMembers(
  all: ZipMember[],
  patterns: string[],
  options: { exclude: string[]; ignoreCase: boolean },
): { members: ZipMember[]; cautions: string } {
  const matches = (pattern: string, { name }: ZipMember): boolean => compileGlob(pattern, options).test(name);
  const anyOf = (list: string[], member: ZipMember): boolean => list.some((pattern) => matches(pattern, member));
  const unmatched = patterns.filter((pattern) => !all.some((member) => matches(pattern, member)));
  return {
    members: all.filter(
      (member) => (patterns.length === 0 || anyOf(patterns, member)) && !anyOf(options.exclude, member),
    ),
    cautions: unmatched.map((pattern) => `caution: filename not matched:  ${pattern}\n`).join(''),
  };
}
