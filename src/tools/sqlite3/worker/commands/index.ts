// Finds a dot command by its name or an abbreviation, and runs it.
import { SqlError } from '../engine/connection.js';
import { Complaint } from '../host.js';
import type { Session } from '../session.js';
import { type DotCommand, type DotCommands, wordsOf } from './command.js';
import { controlCommands } from './control.js';
import { dump } from './dump.js';
import { fileCommands } from './files.js';
import { formatCommands } from './format.js';
import { importFile } from './import.js';
import { parameter } from './parameters.js';
import { schemaCommands } from './schema.js';

const SUMMARY_COLUMN = 24;
const REFUSED = (
  'archive auth binary cd check clone connection crlf dbconfig dbinfo dbtotxt eqp excel expert explain filectrl ' +
  'fullschema imposter intck limit lint load log nonce progress recover restore scanstats selftest session sha3sum ' +
  'stats testcase testctrl trace unmodule vfsinfo vfslist vfsname www'
).split(' ');

const help: DotCommand = {
  usage: '?PATTERN?',
  summary: 'List the commands, or those that start with PATTERN',
  takes: [0, 1],
  async run(session, [pattern = '']) {
    const prefix = pattern.replace(/^\.|^--?all$/, '');
    const found = SORTED.filter(([name]) => name.startsWith(prefix));
    if (found.length === 0) await session.print(`Nothing matches '${pattern}'`);
    for (const [name, { usage, summary }] of found) {
      const head = `.${name} ${usage}`;
      const gap = head.length > SUMMARY_COLUMN ? `\n${' '.repeat(SUMMARY_COLUMN)}` : '';
      await session.print(`${head.padEnd(SUMMARY_COLUMN)}${gap} ${summary}`);
    }
  },
};

const COMMANDS: DotCommands = {
  ...controlCommands,
  ...fileCommands,
  ...formatCommands,
  ...schemaCommands,
  dump,
  help,
  import: importFile,
  parameter,
};
const SORTED = Object.entries(COMMANDS).sort(([left], [right]) => (left < right ? -1 : 1));

async function dispatch(session: Session, [word, ...args]: string[]): Promise<number | void> {
  const found = SORTED.find(([name, { shortest = 1 }]) => name.startsWith(word) && word.length >= shortest);
  if (!found && REFUSED.includes(word))
    throw new Complaint(`Error: .${word} is not supported. Enter ".help" for those that are`);
  if (!found) throw new Complaint(`Error: unknown command or invalid arguments:  "${word}". Enter ".help" for help`);
  const [name, command] = found;
  const [least, most] = command.takes;
  if (args.length < least || args.length > most) throw new Complaint(`Usage: .${name} ${command.usage}`.trimEnd());
  return command.run(session, args, runDotCommand);
}

export async function runDotCommand(session: Session, line: string): Promise<number> {
  const words = wordsOf(line.slice(1));
  try {
    return words.length === 0 ? 0 : ((await dispatch(session, words)) ?? 0);
  } catch (error) {
    if (!(error instanceof Complaint || error instanceof SqlError)) throw error;
    await session.warn(error instanceof SqlError ? `Error: ${error.message}` : error.message);
    return error instanceof SqlError ? 1 : error.status;
  } finally {
    if (session.redirectedCommands > 0 && --session.redirectedCommands === 0) await session.redirect();
  }
}
