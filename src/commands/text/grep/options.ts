import type { ParsedArguments } from '../../options.js';

export const GREP_OPTIONS = {
  extendedRegexp: { short: 'E', help: 'patterns are extended regular expressions' },
  fixedStrings: { short: 'F', help: 'patterns are plain strings' },
  basicRegexp: { short: 'G', help: 'patterns are basic regular expressions (the default)' },
  perlRegexp: { short: 'P', help: 'patterns are Perl regular expressions' },
  regexp: { short: 'e', value: 'PATTERNS', multiple: true, help: 'search for PATTERNS; may be repeated' },
  file: { short: 'f', value: 'FILE', multiple: true, help: 'read patterns from FILE, one a line' },
  ignoreCase: { short: 'iy', help: 'treat upper and lower case alike' },
  noIgnoreCase: { help: 'undo -i' },
  wordRegexp: { short: 'w', help: 'a match must be a whole word' },
  lineRegexp: { short: 'x', help: 'a match must be a whole line' },
  nullData: { short: 'z', help: 'lines end in NUL, not newline' },
  noMessages: { short: 's', help: 'say nothing of missing or unreadable files' },
  invertMatch: { short: 'v', help: 'select the lines that do not match' },
  maxCount: { short: 'm', value: 'NUM', help: 'leave each file after NUM selected lines' },
  byteOffset: { short: 'b', help: 'start each line with its byte offset' },
  lineNumber: { short: 'n', help: 'start each line with its number' },
  lineBuffered: { help: 'accepted; output never waits for more input' },
  withFilename: { short: 'H', help: 'start each line with its file name' },
  noFilename: { short: 'h', help: 'never start lines with file names' },
  label: { value: 'LABEL', default: '(standard input)', help: 'the name to show for standard input' },
  onlyMatching: { short: 'o', help: 'print each match on a line of its own' },
  quiet: { short: 'q', long: ['quiet', 'silent'], help: 'print nothing, and stop at the first match' },
  binaryFiles: { value: 'TYPE', help: "treat binary files as 'binary', 'text' or 'without-match'" },
  text: { short: 'a', help: 'treat binary files as text' },
  skipBinary: { short: 'I', long: false, help: 'binary files never match' },
  binary: { short: 'U', help: 'accepted; carriage returns are always kept' },
  directories: { short: 'd', value: 'ACTION', choices: ['read', 'recurse', 'skip'], help: 'read, recurse or skip' },
  devices: { short: 'D', value: 'ACTION', choices: ['read', 'skip'], help: 'read or skip devices and pipes' },
  recursive: { short: 'r', help: 'search directories, following only symlinks that are operands' },
  dereferenceRecursive: { short: 'R', help: 'search directories, following every symlink' },
  include: { value: 'GLOB', multiple: true, help: 'search only files whose names match GLOB' },
  exclude: { value: 'GLOB', multiple: true, help: 'skip files whose names match GLOB' },
  excludeFrom: { value: 'FILE', multiple: true, help: 'skip files that match a glob in FILE' },
  excludeDir: { value: 'GLOB', multiple: true, help: 'skip directories whose names match GLOB' },
  filesWithoutMatch: { short: 'L', help: 'print only the names of files with no selected line' },
  filesWithMatches: { short: 'l', help: 'print only the names of files with a selected line' },
  count: { short: 'c', help: 'print only how many lines each file has selected' },
  initialTab: { short: 'T', help: 'put a tab between the prefix and the line' },
  null: { short: 'Z', help: 'end file names with NUL' },
  beforeContext: { short: 'B', value: 'NUM', help: 'also print NUM lines before each selected one' },
  afterContext: { short: 'A', value: 'NUM', help: 'also print NUM lines after each selected one' },
  context: { short: 'C', value: 'NUM', help: 'both -A and -B; -NUM means the same' },
  groupSeparator: { value: 'SEP', default: '--', help: 'the line between groups of context' },
  noGroupSeparator: { help: 'print no line between groups of context' },
  color: { long: ['color', 'colour'], value: 'WHEN', implied: 'auto', help: 'highlight always, never or auto' },
  version: { short: 'V', help: 'show the version' },
} as const;

export type GrepArguments = ParsedArguments<typeof GREP_OPTIONS>;

const TAKES_NEXT = /^-[^-efmdDABC]*[efmdDABC]$|^--(regexp|file|label|max-count|(in|ex)clude.*|group-separator)$/;

/** Turns `-3` and `-n3` into `-C3`. */
export function rewriteContextDigits(args: string[]): string[] {
  const end = args.indexOf('--');
  let isValue = false;
  return args.flatMap((arg, index) => {
    const wasValue = isValue;
    isValue = !wasValue && !arg.includes('=') && TAKES_NEXT.test(arg);
    const parts = wasValue || (end >= 0 && index > end) ? null : /^-([^-\defmdDABC]*)(\d+)(.*)$/.exec(arg);
    return parts ? [`-${parts[1]}C${parts[2]}`, ...(parts[3] ? [`-${parts[3]}`] : [])] : arg;
  });
}
