import type { OptionValues } from '../../options.js';

export const ZIP_OPTIONS = {
  recursePaths: { short: 'r', help: 'add what directories hold' },
  junkPaths: { short: 'j', help: 'store only the last name of each path' },
  noDirEntries: { short: 'D', help: 'store no members for directories' },
  symlinks: { short: 'y', help: 'store symlinks instead of what they point to' },
  exclude: { short: 'x', value: 'PATTERN...', multiple: true, help: 'leave out what matches; @FILE reads patterns' },
  include: { short: 'i', value: 'PATTERN...', multiple: true, help: 'add only what matches' },
  namesStdin: { short: '@', help: 'take names from the lines of stdin' },
  update: { short: 'u', help: 'replace a member only with a newer file' },
  freshen: { short: 'f', help: 'like -u, and add no new member' },
  filesync: { help: 'make the archive hold just these files; also written -FS' },
  delete: { short: 'd', help: 'remove the members that match the names' },
  move: { short: 'm', help: 'remove the files once they are in the archive' },
  showFiles: { help: 'only list the archive; also written -sf' },
  test: { short: 'T', help: 'check every member before the archive is replaced' },
  outputFile: {
    short: 'O',
    long: ['output-file', 'out'],
    value: 'FILE',
    help: 'write to FILE, and leave ARCHIVE as it is',
  },
  archiveComment: { short: 'z', help: "read the archive's comment from stdin" },
  encrypt: { short: 'e', help: 'ask for a password, and encrypt with it' },
  password: { short: 'P', value: 'PASSWORD', help: 'encrypt with PASSWORD' },
  quiet: { short: 'q', help: 'do not name each file' },
  grow: { short: 'g', help: 'no effect: the archive is always replaced whole' },
  noExtra: { short: 'X', help: 'no effect: owners are never stored' },
  level: { value: 'N', default: '6', help: 'from 0, stored, to 9, smallest; also written -0 to -9' },
} as const;

export type ZipOptions = OptionValues<typeof ZIP_OPTIONS>;
