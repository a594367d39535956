// What a bare `help` shows at a terminal. It fits in 24 rows.
import { breakLine } from '../../text/width.js';

/** A heading, or something to type with what it does. One with a third part is shown only if that command exists. */
const GUIDE: (string | [type: string, does: string, needs?: string])[] = [
  'Clean up, however a command ends',
  ['defer rm -r "$dir"', 'runs when the script or function ends'],
  ['transaction COMMAND', 'undoes its changes to files if it fails'],
  'Files in and out',
  ['nano FILE', 'edits a file', 'nano'],
  ['(drop on the page)', 'brings in files, folders or a .wasm tool', 'download'],
  ['download PATH', 'saves a file or folder to your computer', 'download'],
  ['curl -O URL', 'fetches a file, if the network is allowed', 'curl'],
  'Packages',
  ['lifo search WORD', 'finds packages that add commands', 'lifo'],
  ['lifo install NAME', 'installs one', 'lifo'],
  'More',
  ['help NAME, man NAME', 'explains a builtin or a command'],
  ['help -a', 'lists them all'],
  ['help | less', 'says what each does'],
  ['(menu, Documentation)', 'opens the manual', 'download'],
];
const COLUMN = 25;

export function guide(width: number, has: (command: string) => boolean): string[] {
  const rows = GUIDE.flatMap((row) => {
    if (typeof row === 'string') return ['', `\x1b[1m${row}\x1b[0m`];
    const [type, does, needs] = row;
    if (needs && !has(needs)) return [];
    const lead = `  ${type}`.padEnd(COLUMN);
    return breakLine(does, Math.max(12, width - COLUMN)).map(
      (line, index) => (index === 0 ? `\x1b[33m${lead}\x1b[0m` : ' '.repeat(COLUMN)) + line,
    );
  });
  return ["This is bash, with GNU's everyday tools.", ...rows];
}
