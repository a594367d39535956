// The command's arguments.
import { Complaint } from './host.js';
import { RECORD_SEPARATOR, type Mode, UNIT_SEPARATOR } from './output/settings.js';
import type { Session } from './session.js';

export const HELP = `Usage: sqlite3 [OPTIONS] [FILENAME [SQL]...]
FILENAME is an SQLite database, which is made if it does not exist. Without SQL, commands are read from standard input.
OPTIONS include:
   -bail                stop after an error
   -batch               read standard input without a prompt
   -cmd COMMAND         run COMMAND first
   -echo                print each input before it runs
   -header, -noheader   turn the line of column names on or off
   -help                show this message
   -init FILENAME       read this file first, in place of ~/.sqliterc
   -interactive         greet and prompt, even if the input is no terminal
   -newline SEP         set the row separator, which is '\\n' by default
   -nullvalue TEXT      show NULL as TEXT
   -readonly            open the database only for reading
   -separator SEP       set the column separator, which is '|' by default
   -version             show the version of SQLite
and one for each output mode:
   -ascii -box -column -csv -html -json -line -list -markdown -quote -table -tabs`;

const PLAIN_MODES = ['box', 'column', 'html', 'json', 'line', 'list', 'markdown', 'table'];
const WITH_VALUE = ['cmd', 'init', 'newline', 'nullvalue', 'separator'];
const FLAGS =
  'ascii bail batch csv echo header headers help interactive noheader noheaders quote readonly tabs version';
const REFUSED =
  'A append deserialize escape heap ifexists lookaside maxsize memtrace mmap no-rowid-in-view nofollow nonce pagecache ' +
  'pcachetrace safe stats unsafe-testing utf8 vfs vfstrace zip';

export interface Arguments {
  /** In order, since a later one overrides an earlier, and `-cmd` sees only those before it. */
  options: [name: string, value: string][];
  /** The database, and then commands. */
  operands: string[];
}

export function parseArguments(args: readonly string[]): Arguments {
  const parsed: Arguments = { options: [], operands: [] };
  const rest = args.toReversed();
  for (let arg; (arg = rest.pop()) !== undefined; ) {
    const name = arg.replace(/^--?/, '');
    if (arg === '--') parsed.operands.push(...rest.splice(0).reverse());
    else if (name === arg) parsed.operands.push(arg);
    else if (WITH_VALUE.includes(name)) {
      const value = rest.pop();
      if (value === undefined) throw new Complaint(`sqlite3: Error: missing argument to ${arg}`);
      parsed.options.push([name, value]);
    } else if (PLAIN_MODES.includes(name) || FLAGS.split(' ').includes(name)) parsed.options.push([name, '']);
    else if (REFUSED.split(' ').includes(name)) throw new Complaint(`sqlite3: Error: option -${name} is not supported`);
    else throw new Complaint(`sqlite3: Error: unknown option: -${name}\nUse -help for a list of options.`);
  }
  return parsed;
}

/** Does nothing for an option that is not a setting. */
export function applyOption({ settings, switches }: Session, name: string, value: string): void {
  const separate = (mode: Mode, columnSeparator: string, rowSeparator = settings.rowSeparator): void =>
    void Object.assign(settings, { mode, columnSeparator, rowSeparator });
  if (PLAIN_MODES.includes(name)) settings.mode = name as Mode;
  else if (name === 'ascii') separate('ascii', UNIT_SEPARATOR, RECORD_SEPARATOR);
  else if (name === 'csv') separate('csv', ',');
  else if (name === 'quote') separate('quote', ',', '\n');
  else if (name === 'tabs') separate('list', '\t', '\n');
  else if (name === 'separator') settings.columnSeparator = value;
  else if (name === 'newline') settings.rowSeparator = value;
  else if (name === 'nullvalue') settings.nullValue = value;
  else if (name.includes('header')) settings.headers = name.startsWith('header');
  else if (name === 'echo') switches.echo = true;
}
