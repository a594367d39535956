import type { OptionValues } from '../../options.js';

export const PATCH_OPTIONS = {
  strip: { short: 'p', value: 'N', help: 'drop the first N directories of each name, rather than all' },
  fuzz: { short: 'F', value: 'N', default: '2', help: 'let N lines of context at each end differ' },
  ignoreWhitespace: { short: 'l', help: 'let runs of blanks differ' },
  reverse: { short: 'R', help: 'undo the patch' },
  forward: { short: 'N', help: 'skip patches that seem to be applied already' },
  batch: { short: 't', help: 'undo patches that seem to be applied already' },
  force: { short: 'f', help: 'never suppose that a patch is applied already' },
  input: { short: 'i', value: 'FILE', help: 'read the patch from FILE' },
  output: { short: 'o', value: 'FILE', help: 'write the results to FILE, or - for stdout' },
  rejectFile: { short: 'r', value: 'FILE', help: 'save hunks that fail in FILE, or - for nowhere' },
  directory: { short: 'd', value: 'DIR', help: 'work in DIR' },
  removeEmptyFiles: { short: 'E', help: 'remove files that end up empty' },
  backup: { short: 'b', help: 'keep each original' },
  backupIfMismatch: { help: 'keep an original that did not match exactly, as by default' },
  noBackupIfMismatch: { help: 'keep no original unless -b' },
  suffix: { short: 'z', value: 'TEXT', help: 'name originals with TEXT, not .orig' },
  prefix: { short: 'B', value: 'TEXT', help: 'name originals with TEXT in front' },
  versionControl: {
    short: 'V',
    value: 'HOW',
    choices: ['numbered', 't', 'existing', 'nil', 'simple', 'never'],
    default: 'existing',
    help: 'number originals always (numbered), if some are already (existing), or never (simple)',
  },
  dryRun: { help: 'only say what would happen' },
  quiet: { short: 's', long: ['quiet', 'silent'], help: 'report only failures' },
  format: { short: 'ucn', long: ['unified', 'context', 'normal'], help: 'has no effect, since the format is detected' },
  binary: { help: 'keep the CRs of a patch that was saved with CRLF' },
} as const;

export type PatchOptions = OptionValues<typeof PATCH_OPTIONS>;
