// What cp, mv, ln and install share: pairing sources with destinations, and backing up what is in the way.
import { fsError } from '../../../kernel/errors.js';
import { basename, childPath, dirname, stripTrailingSlashes } from '../../../text/path.js';
import { quoteName } from '../../../text/quote.js';
import { CommandError, UsageError } from '../../failure.js';
import { choose, type OptionValues } from '../../options.js';
import { orFail, type ToolContext } from '../../tool-context.js';

export const DESTINATION_USAGE = [
  '[OPTION]... [-T] SOURCE DEST',
  '[OPTION]... SOURCE... DIRECTORY',
  '[OPTION]... -t DIRECTORY SOURCE...',
];

export const DESTINATION_OPTIONS = {
  backup: {
    short: 'b',
    value: 'CONTROL',
    implied: '',
    valueOnLongOnly: true,
    help: 'keep what is replaced: none, simple, numbered or existing',
  },
  suffix: { short: 'S', value: 'SUFFIX', help: 'end simple backups with SUFFIX instead of ~' },
  targetDirectory: { short: 't', value: 'DIRECTORY', multiple: true, help: 'put everything in DIRECTORY' },
  noTargetDirectory: { short: 'T', help: 'take the last operand as the new name, even if it is a directory' },
  verbose: { short: 'v', help: 'say what is done' },
} as const;

type DestinationOptions = OptionValues<typeof DESTINATION_OPTIONS>;

export interface Placement {
  sources: string[];
  /** Set when the sources go into a directory. */
  directory: string | undefined;
  destinationOf(source: string): string;
}

export function placeOperands(
  ctx: ToolContext,
  operands: string[],
  options: DestinationOptions,
  followLast = true,
): Placement {
  const { vfs } = ctx;
  const into = (directory: string, sources: string[]): Placement => ({
    sources,
    directory,
    destinationOf: (source) => childPath(directory, basename(source).replace(/^(\.\.|\/)$/, '.')),
  });
  const requireDirectory = (what: string, path: string): void =>
    orFail(`${what} ${quoteName(path)}`, () => {
      if (vfs.stat(path).type !== 'directory') throw fsError('ENOTDIR');
    });
  if (operands.length === 0) throw new UsageError('missing file operand');
  const [target, another] = options.targetDirectory;
  if (another !== undefined) throw new CommandError('multiple target directories specified');
  if (target !== undefined) {
    if (options.noTargetDirectory)
      throw new CommandError('cannot combine --target-directory (-t) and --no-target-directory (-T)');
    requireDirectory('target directory', target);
    return into(target, operands);
  }
  const sources = operands.slice(0, -1);
  const last = operands[sources.length];
  if (sources.length === 0) throw new UsageError(`missing destination file operand after ${quoteName(last)}`);
  if (options.noTargetDirectory && sources.length > 1) throw new UsageError(`extra operand ${quoteName(operands[2])}`);
  if (sources.length > 1) requireDirectory('target', last);
  const isDirectory = vfs.probe(last, followLast ? 'always' : 'slash')?.type === 'directory';
  if (sources.length > 1 || (isDirectory && !options.noTargetDirectory)) return into(last, sources);
  return { sources, directory: undefined, destinationOf: () => last };
}

export interface Backup {
  /** Renames a file to its backup name, and returns that name. */
  (path: string): string;
  nameFor(path: string): string;
}

const CONTROLS = ['none', 'off', 'simple', 'never', 'existing', 'nil', 'numbered', 't'] as const;

export function backupOf(
  { vfs, env }: ToolContext,
  { backup, suffix }: DestinationOptions,
  noClobber = false,
): Backup | undefined {
  if (backup === undefined && suffix === undefined) return undefined;
  if (noClobber) throw new UsageError('options --backup and --no-clobber are mutually exclusive');
  const control = choose(backup || env.VERSION_CONTROL || 'existing', CONTROLS, 'backup type');
  if (control === 'none' || control === 'off') return undefined;
  const lastNumber = (path: string): number => {
    const prefix = `${basename(path)}.~`;
    const numberOf = (name: string): number =>
      name.startsWith(prefix) ? Number(/^(\d+)~$/.exec(name.slice(prefix.length))?.[1] ?? 0) : 0;
    return vfs.readdir(dirname(path)).reduce((highest, { name }) => Math.max(highest, numberOf(name)), 0);
  };
  const nameFor = (path: string): string => {
    const last = control === 'simple' || control === 'never' ? 0 : lastNumber(path);
    const numbered = last > 0 || control === 'numbered' || control === 't';
    return stripTrailingSlashes(path) + (numbered ? `.~${last + 1}~` : suffix || env.SIMPLE_BACKUP_SUFFIX || '~');
  };
  const rename = (path: string): string => {
    const name = nameFor(path);
    vfs.rename(path, name);
    return name;
  };
  return Object.assign(rename, { nameFor });
}

/** As in `'a' -> 'b' (backup: 'b~')`. */
export function describeTransfer(source: string, destination: string, backup?: string): string {
  return `${quoteName(source)} -> ${quoteName(destination)}${backup ? ` (backup: ${quoteName(backup)})` : ''}\n`;
}
