import { compileGlob } from '../../../text/glob.js';
import { childPath, stripTrailingSlashes } from '../../../text/path.js';
import { UsageError } from '../../failure.js';
import { OptionParser, type OptionSpec, type OptionValues } from '../../options.js';
import { orFail, type ToolContext } from '../../tool-context.js';

export const TAR_OPTIONS = {
  create: { short: 'c', help: 'make an archive' },
  extract: { short: 'x', long: ['extract', 'get'], help: 'take files out of an archive' },
  list: { short: 't', help: 'list an archive' },
  append: { short: 'r', help: 'add files to the end of an archive' },
  update: { short: 'u', help: 'add the files that are newer than in the archive' },
  delete: { help: 'remove members from an archive' },
  file: { short: 'f', value: 'ARCHIVE', default: '-', help: 'use ARCHIVE instead of stdin or stdout' },
  directory: { short: 'C', value: 'DIR', help: 'work in DIR for the names that follow' },
  gzip: { short: 'z', long: ['gzip', 'gunzip', 'ungzip'], help: 'compress with gzip; reading detects it' },
  autoCompress: { short: 'a', help: "compress if the archive's name ends in .gz or .tgz" },
  verbose: { short: 'v', help: 'name each file; twice, or with -t, in detail' },
  filesFrom: { short: 'T', value: 'FILE', help: 'take names from the lines of FILE' },
  null: { help: 'the names of -T end in NUL' },
  exclude: { value: 'PATTERN', multiple: true, help: 'leave out what matches' },
  excludeFrom: { short: 'X', value: 'FILE', multiple: true, help: 'leave out what matches a line of FILE' },
  excludeVcs: { help: 'leave out the files of version control systems' },
  wildcards: { help: 'take the names of members as patterns' },
  noRecursion: { help: 'take directories without what they hold' },
  oneFileSystem: { help: 'do not enter mounts' },
  dereference: { short: 'h', help: 'store what symlinks point to' },
  absoluteNames: { short: 'P', help: 'store names with their leading / or ..' },
  stripComponents: { value: 'N', default: '0', help: 'extract without the first N names of each path' },
  transform: {
    long: ['transform', 'xform'],
    value: 's/REGEX/TEXT/',
    multiple: true,
    help: 'rename members, as sed would',
  },
  toStdout: { short: 'O', help: 'extract to stdout' },
  keepOldFiles: { short: 'k', help: 'fail for a file that exists' },
  skipOldFiles: { help: 'pass over a file that exists' },
  overwrite: { help: 'replace a file that exists, which is the default' },
  preservePermissions: {
    short: 'p',
    long: ['preserve-permissions', 'same-permissions'],
    help: 'extract modes without applying the umask',
  },
  noSamePermissions: { help: 'apply the umask even for root' },
  noSameOwner: { short: 'o', help: 'do not restore owners even for root' },
  touch: { short: 'm', help: 'do not restore times' },
  owner: { value: 'USER', help: 'store this owner' },
  group: { value: 'GROUP', help: 'store this group' },
  mode: { value: 'MODE', help: 'change the stored modes, as chmod would' },
  mtime: { value: 'DATE', help: 'store this time' },
  numericOwner: { help: 'store and list ids without names' },
  fullTime: { help: 'list times with seconds' },
  sort: { value: 'ORDER', choices: ['none', 'name'], help: 'no effect: directories are always read in order' },
  format: { short: 'H', value: 'FORMAT', choices: ['gnu'], help: "write GNU's format, which is the only one" },
  warning: { value: 'KEYWORD', help: 'no effect' },
  removeFiles: { help: 'remove the files once they are in the archive' },
} as const;

export type TarOptions = OptionValues<typeof TAR_OPTIONS>;

/** Turns `tar czf ARCHIVE` into `tar -c -z -f ARCHIVE`. */
export function rewriteOldStyle(args: string[]): string[] {
  const [letters, ...rest] = args;
  if (!letters || letters[0] === '-') return args;
  const specs: OptionSpec[] = Object.values(TAR_OPTIONS);
  const spelled = Array.from(letters).flatMap((letter) => {
    if (!specs.some(({ short, value }) => short === letter && value)) return [`-${letter}`];
    if (rest.length === 0) throw new UsageError(`Old option '${letter}' requires an argument.`);
    return [`-${letter}`, ...rest.splice(0, 1)];
  });
  return [...spelled, ...rest];
}

export interface Operand {
  name: string;
  /** Where the `-C` options before it lead. */
  directory: string;
}

export const within = (directory: string, name: string): string =>
  name[0] === '/' || directory === '.' ? name : childPath(directory, name);

async function linesOf(ctx: ToolContext, path: string, end: string): Promise<string[]> {
  const input = orFail(`${path}: Cannot open`, () => ctx.openInput(path));
  return (await input.readAll()).split(end).filter(Boolean);
}

/** The names, in order with the `-C` and `-T` among them, and where the last `-C` leads. */
export async function readOperands(
  ctx: ToolContext,
  options: TarOptions,
): Promise<{ operands: Operand[]; directory: string }> {
  const parser = new OptionParser(TAR_OPTIONS);
  const operands: Operand[] = [];
  let directory = '.';
  const add = (names: string[]): void => names.forEach((name) => operands.push({ name, directory }));
  for (let args = rewriteOldStyle(ctx.args); args.length > 0; ) {
    const { given, operands: rest } = parser.parse(args, true);
    for (const { name, value = '' } of given) {
      if (name === 'directory') directory = within(directory, value);
      if (name === 'filesFrom') add(await linesOf(ctx, value, options.null ? '\0' : '\n'));
    }
    const nextOption = args[args.length - rest.length - 1] === '--' ? -1 : rest.findIndex((arg) => /^-./.test(arg));
    add(nextOption < 0 ? rest : rest.slice(0, nextOption));
    args = nextOption < 0 ? [] : rest.slice(nextOption);
  }
  return { operands, directory };
}

const VCS_FILES =
  '.git .gitignore .gitattributes .gitmodules .svn .hg .hgignore .hgtags .bzr .bzrignore CVS .cvsignore RCS SCCS _darcs';

/** A pattern excludes a path if it matches any run of its whole names. */
export async function readExclusions(ctx: ToolContext, options: TarOptions): Promise<(name: string) => boolean> {
  let patterns = options.exclude.concat(options.excludeVcs ? VCS_FILES.split(' ') : []);
  for (const path of options.excludeFrom) patterns = patterns.concat(await linesOf(ctx, path, '\n'));
  const globs = patterns.map((pattern) => compileGlob(`*/${pattern}/*`));
  return (name) => globs.some((glob) => glob.test(`/${stripTrailingSlashes(name)}/`));
}
