import { UsageError } from '../../failure.js';
import type { OptionSpec, OptionValues } from '../../options.js';

export const TAR_OPTIONS = {
  create: { short: 'c', help: 'make an archive' },
  extract: { short: 'x', long: ['extract', 'get'], help: 'take files out of an archive' },
  list: { short: 't', help: 'list an archive' },
  append: { short: 'r', help: 'add files to the end of an archive' },
  update: { short: 'u', help: 'add the files that are newer than in the archive' },
  concatenate: { short: 'A', long: ['concatenate', 'catenate'], help: 'add the members of other archives' },
  compare: { short: 'd', long: ['compare', 'diff'], help: 'tell how the files differ from an archive' },
  delete: { help: 'remove members from an archive' },
  file: { short: 'f', value: 'ARCHIVE', default: '-', help: 'use ARCHIVE instead of stdin or stdout' },
  directory: { short: 'C', value: 'DIR', help: 'work in DIR for the names that follow' },
  gzip: { short: 'z', long: ['gzip', 'gunzip', 'ungzip'], help: 'compress with gzip' },
  useCompressProgram: { short: 'I', value: 'COMMAND', help: 'compress with COMMAND, and expand with COMMAND -d' },
  bzip2: { short: 'j', help: 'expand with bzip2' },
  xz: { short: 'J', help: 'expand with xz' },
  zstd: { help: 'compress with zstd' },
  autoCompress: { short: 'a', help: "choose the compression by the archive's suffix" },
  verbose: { short: 'v', help: 'name each file; twice, or with -t, in detail' },
  filesFrom: { short: 'T', value: 'FILE', help: 'take names from the lines of FILE' },
  null: { help: 'the names of -T end in NUL' },
  exclude: { value: 'PATTERN', multiple: true, help: 'leave out what matches' },
  excludeFrom: { short: 'X', value: 'FILE', multiple: true, help: 'leave out what matches a line of FILE' },
  excludeVcs: { help: 'leave out the files of version control systems' },
  excludeVcsIgnores: { help: 'leave out what the .gitignore files in the tree name' },
  excludeBackups: { help: 'leave out backup and lock files' },
  excludeCaches: { help: 'the same as --exclude-tag=CACHEDIR.TAG, for a tag with the right signature' },
  excludeTag: { value: 'NAME', multiple: true, help: 'of a directory that holds NAME, store only that file' },
  excludeTagAll: { value: 'NAME', multiple: true, help: 'leave out a directory that holds NAME' },
  newer: { short: 'N', long: ['newer', 'after-date'], value: 'DATE', help: 'store only files changed since DATE' },
  newerMtime: { value: 'DATE', help: 'store only files whose content changed since DATE' },
  wildcards: { help: 'take the names of members as patterns' },
  noWildcards: { help: 'take no name or exclusion as a pattern' },
  anchored: { help: 'exclusions match from the start of a path' },
  noAnchored: { help: 'the names of members match after any slash' },
  wildcardsMatchSlash: { help: 'wildcards match a slash, which is the default' },
  noWildcardsMatchSlash: { help: 'wildcards match within one name' },
  ignoreCase: { help: 'match in either case' },
  recursion: { help: 'take the directories that follow with what they hold, which is the default' },
  noRecursion: { help: 'take the directories that follow without what they hold' },
  hardDereference: { help: 'store the content for each name of a file' },
  ignoreFailedRead: { help: 'only warn of files that cannot be read' },
  ignoreZeros: { short: 'i', help: 'read on past the end mark, as joined archives need' },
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
  showTransformedNames: { long: ['show-transformed-names', 'show-stored-names'], help: 'list names as renamed' },
  oneTopLevel: { value: 'DIR', implied: '', help: "extract under DIR, or under the archive's name" },
  toCommand: { value: 'COMMAND', help: 'give each file to COMMAND, with TAR_FILENAME and TAR_SIZE set' },
  toStdout: { short: 'O', help: 'extract to stdout' },
  keepOldFiles: { short: 'k', help: 'fail for a file that exists' },
  skipOldFiles: { help: 'pass over a file that exists' },
  keepNewerFiles: { help: 'pass over a file that is no older than its member' },
  noOverwriteDir: { help: 'leave the modes and times of directories that exist' },
  overwrite: {
    short: 'U',
    long: ['overwrite', 'overwrite-dir', 'unlink-first'],
    help: 'replace a file that exists, which is the default',
  },
  sameOwner: { help: 'restore owners, which is the default for root' },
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
  clampMtime: { help: 'apply --mtime only to newer files' },
  numericOwner: { help: 'store and list ids without names' },
  fullTime: { help: 'list times with seconds' },
  utc: { help: 'list in detail, with times in UTC' },
  totals: { help: 'print how many bytes were written or read' },
  sort: { value: 'ORDER', choices: ['none', 'name'], help: 'no effect: directories are always read in order' },
  format: {
    short: 'H',
    value: 'FORMAT',
    default: 'gnu',
    choices: ['gnu', 'ustar', 'pax', 'posix'],
    help: 'gnu, ustar or pax',
  },
  posix: { help: 'the same as --format=pax' },
  blockingFactor: {
    short: 'b',
    value: 'N',
    default: '20',
    help: 'pad the archive to a multiple of N blocks of 512 bytes',
  },
  sparse: { short: 'S', help: 'no effect: no file is sparse' },
  attributes: {
    long: ['xattrs', 'no-xattrs', 'acls', 'no-acls', 'no-selinux'],
    help: 'no effect: files have no extended attributes',
  },
  defaults: {
    long: ['force-local', 'delay-directory-restore', 'verbatim-files-from'],
    help: 'no effect: this is always so',
  },
  warning: { value: 'KEYWORD', help: 'no effect' },
  removeFiles: { help: 'remove the files once they are in the archive' },
  tuning: {
    short: 'nB',
    long: ['seek', 'no-seek', 'read-full-records', 'check-device', 'no-check-device', 'selinux'],
    help: 'no effect',
  },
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

export const REFUSED = `--test-label -g --listed-incremental -G --incremental --hole-detection --level --occurrence
  --sparse-version --add-file --exclude-caches-all --exclude-caches-under --exclude-ignore
  --exclude-ignore-recursive --exclude-tag-under --no-null --no-unquote --no-verbatim-files-from --unquote
  --no-ignore-case --keep-directory-symlink --recursive-unlink -W --verify --ignore-command-error
  --no-ignore-command-error --atime-preserve --group-map --no-delay-directory-restore --owner-map -s
  --preserve-order --same-order --xattrs-exclude --xattrs-include -F --info-script --new-volume-script -L
  --tape-length -M --multi-volume --rmt-command --rsh-command --volno-file --record-size --old-archive
  --portability --pax-option -V --label --lzip --lzma --lzop --no-auto-compress -Z --compress --uncompress
  --backup -K --starting-file --suffix --checkpoint --checkpoint-action --index-file -l --check-links
  --no-quote-chars --quote-chars --quoting-style -R --block-number --show-defaults --show-omitted-dirs
  --show-snapshot-field-ranges -w --interactive --confirmation --restrict --usage`;
