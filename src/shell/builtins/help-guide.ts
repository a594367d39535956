// What a bare `help` shows at a terminal. It fits in 24 rows, and without the ends of its lines on a phone.

/** `needs` is a command that the sandbox must have. Only the web page has `download`. */
type Tip = [type: string, does: string, ending?: string, needs?: string];

const GUIDE: Record<string, Tip[]> = {
  'Clean up, however a command ends': [
    ['defer rm -r "$d"', 'runs at the end', ' of the script or function'],
    ['transaction CMD', 'is undone if it fails', ', in every file that it changed'],
    ['undo', 'takes back a line', ' that changed files', 'undo'],
  ],
  'Files in and out': [
    ['nano FILE', 'edits a file', '', 'nano'],
    ['(drag and drop)', 'brings in files', ', folders or a .wasm tool', 'download'],
    ['download PATH', 'saves one', ' to your computer', 'download'],
    ['curl -O URL', 'fetches a file', ', if the network is allowed', 'curl'],
  ],
  Packages: [
    ['lifo search WORD', 'finds packages', ' that add commands', 'lifo'],
    ['lifo install NAME', 'installs one', '', 'lifo'],
  ],
  More: [
    ['help NAME', 'explains a command', ', as does man NAME'],
    ['help -a', 'lists them all'],
    ['help | less', 'says what each does'],
    ['(the menu)', 'has the documentation', '', 'download'],
  ],
};
const COLUMN = 20;

export function guide(width: number, has: (command: string) => boolean): string[] {
  const line = ([type, does, ending = '']: Tip): string =>
    `\x1b[33m${`  ${type}`.padEnd(COLUMN)}\x1b[0m${does}${COLUMN + does.length + ending.length <= width ? ending : ''}`;
  const sections = Object.entries(GUIDE).flatMap(([heading, tips]) => {
    const lines = tips.filter(([, , , needs]) => !needs || has(needs)).map(line);
    return lines.length > 0 ? ['', `\x1b[1m${heading}\x1b[0m`, ...lines] : [];
  });
  return ["This is bash, with GNU's everyday tools.", ...sections];
}
