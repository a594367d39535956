import type { Stat } from '../../kernel/vfs/types.js';
import { expandEscapes } from '../../text/escapes.js';
import { resolve } from '../../text/path.js';
import { defineCommand } from '../define.js';
import { fileOf } from '../inputs.js';
import { lastGiven } from '../options.js';
import type { ToolContext } from '../tool-context.js';
import { eachPath } from './lib/each-path.js';
import { BLOCK_BYTES, diskUsage, formatFileTime, kindName, kindOf, modeString, OwnerNames } from './lib/file-status.js';
import { fileSystemAt } from './lib/file-systems.js';
import { QUOTERS, styleFromEnvironment } from './lib/quoting-styles.js';
import { compileStatusFormat, type Field } from './lib/status-format.js';

type Subject = Stat & { path: string };
type Fields = Record<string, Field<Subject>>;

const TYPE_BITS = { f: 0o100000, d: 0o040000, l: 0o120000, p: 0o010000, c: 0o020000 };
const TIME_LETTERS = { x: 'atime', y: 'mtime', z: 'ctime', w: 'birthtime' } as const;

const FILE_REPORT = [
  '  File: %N',
  '  Size: %-10s\tBlocks: %-10b IO Block: %-6o %F',
  'Device: %Hd,%Ld\tInode: %-11i Links: %h',
  'Access: (%04a/%10.10A)  Uid: (%5u/%8U)   Gid: (%5g/%8G)',
  'Access: %x\nModify: %y\nChange: %z\n Birth: %w',
].join('\n');
const FILE_SYSTEM_REPORT = [
  '  File: "%n"',
  '    ID: %-8i Namelen: %-7l Type: %T',
  'Block size: %-10s Fundamental block size: %S',
  'Blocks: Total: %-10b Free: %-10f Available: %a',
  'Inodes: Total: %-10c Free: %d',
].join('\n');

function fileFields({ vfs, env, cwd }: ToolContext, quote: (name: string) => string): Fields {
  const owners = new OwnerNames(vfs);
  const fields: Fields = {
    a: ({ mode }) => [mode, 'o'],
    A: modeString,
    b: (file) => diskUsage(file) / 512,
    B: () => 512,
    d: ({ dev }) => dev,
    D: ({ dev }) => [dev, 'x'],
    Ld: ({ dev }) => dev,
    f: (file) => [TYPE_BITS[kindOf(file)] | file.mode, 'x'],
    F: kindName,
    g: ({ gid }) => gid,
    G: ({ gid }) => owners.knownGroup(gid) ?? 'UNKNOWN',
    h: ({ nlink }) => nlink,
    i: ({ ino }) => ino,
    m: ({ path, type }) => fileSystemAt(vfs, type === 'symlink' ? resolve(cwd, path) : vfs.realpath(path)).mountPoint,
    n: ({ path }) => path,
    N: ({ path, type }) => quote(path) + (type === 'symlink' ? ` -> ${quote(vfs.readlink(path))}` : ''),
    o: () => BLOCK_BYTES,
    s: ({ size }) => size,
    u: ({ uid }) => uid,
    U: ({ uid }) => owners.knownUser(uid) ?? 'UNKNOWN',
  };
  // Devices here have no numbers.
  for (const name of ['Hd', 'Hr', 'Lr', 'r', 'R', 't', 'T']) fields[name] = () => 0;
  for (const [letter, time] of Object.entries(TIME_LETTERS)) {
    fields[letter] = (file) => formatFileTime('%F %T.%N %z', file, time, env.TZ);
    fields[letter.toUpperCase()] = (file) => Math.floor(file[time] / 1000);
  }
  return fields;
}

function fileSystemFields({ vfs }: ToolContext): Fields {
  const systemOf = ({ path }: Subject): ReturnType<typeof fileSystemAt> => fileSystemAt(vfs, vfs.realpath(path));
  const figure =
    (of: (usage: Record<'bytes' | 'usedBytes' | 'files' | 'usedFiles', number>) => number): Field<Subject> =>
    (file) => {
      const { usage } = systemOf(file);
      return usage ? Math.floor(Math.min(of(usage), Number.MAX_SAFE_INTEGER)) : 0;
    };
  const freeBlocks = figure(({ bytes, usedBytes }) => (bytes - usedBytes) / BLOCK_BYTES);
  return {
    a: freeBlocks,
    b: figure(({ bytes }) => bytes / BLOCK_BYTES),
    c: figure(({ files }) => files),
    d: figure(({ files, usedFiles }) => files - usedFiles),
    f: freeBlocks,
    i: ({ dev }) => [dev, 'x'],
    l: () => 255,
    n: ({ path }) => path,
    s: () => BLOCK_BYTES,
    S: () => BLOCK_BYTES,
    t: () => 0,
    T: (file) => systemOf(file).type,
  };
}

export default defineCommand({
  name: 'stat',
  summary: 'print the status of files or filesystems',
  usage: '[OPTION]... FILE...',
  description: `A FORMAT takes printf's flags and widths with these letters:
  %n name        %N quoted, with a link's target   %F kind      %s size
  %a octal mode  %A mode as in ls -l               %f hex mode  %h links
  %u %U owner    %g %G group      %i inode   %d %D device   %m mount point
  %b blocks      %B block size    %o best size to write
  %x %y %z %w    times of access, change, status change and birth
  %X %Y %Z %W    the same in seconds; %.3Y adds milliseconds
With -f: %T type, %S block size, %b blocks, %a %f free blocks, %c inodes, %d free inodes, %l longest name.`,
  options: {
    dereference: { short: 'L', help: 'follow symlinks' },
    cached: { value: 'MODE', choices: ['always', 'never', 'default'], help: 'no effect' },
    fileSystem: { short: 'f', help: "describe the file's filesystem" },
    format: { short: 'c', value: 'FORMAT', help: 'print FORMAT and a newline for each file' },
    printf: { value: 'FORMAT', help: 'like -c, with backslash escapes and no newline' },
    terse: { short: 't', help: 'print the figures on one line' },
  },
  operands: { min: 1 },
  run(ctx, { options, operands, given }) {
    const { vfs } = ctx;
    const { fileSystem } = options;
    const custom = lastGiven(given, 'format', 'printf');
    const terse = fileSystem ? '%n %i %l %t %s %S %b %f %a %c %d' : '%n %s %b %f %u %g %D %i %h %t %T %X %Y %Z %W %o';
    const format =
      (custom && options[custom]) ?? (options.terse ? terse : fileSystem ? FILE_SYSTEM_REPORT : FILE_REPORT);
    const fields = fileSystem
      ? fileSystemFields(ctx)
      : fileFields(ctx, QUOTERS[custom ? (styleFromEnvironment(ctx.env) ?? 'shell-escape-always') : 'literal']);
    const describe = compileStatusFormat<Subject>(
      format,
      '[HL][dr]|.',
      (name, spec) => {
        if (fileSystem || !/[W-Z]/.test(name) || spec.precision === undefined) return fields[name] ?? (() => '?');
        const digits = spec.source.includes('.0') ? 0 : spec.precision || 9;
        spec.precision = undefined;
        return (file) =>
          formatFileTime(digits ? `%s.%${digits}N` : '%s', file, TIME_LETTERS[name.toLowerCase() as 'x']);
      },
      (text) => (custom === 'printf' ? expandEscapes(text, 'format').text : text),
    );
    return eachPath(ctx, operands, fileSystem ? 'cannot read file system information for' : 'cannot statx', (path) => {
      const stat =
        path === '-' ? fileOf(ctx.stdin).stat() : options.dereference || fileSystem ? vfs.stat(path) : vfs.lstat(path);
      ctx.stdout.write(describe({ ...stat, path }) + (custom === 'printf' ? '' : '\n'));
    });
  },
});
