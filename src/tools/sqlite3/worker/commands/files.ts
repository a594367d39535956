// The dot commands that name a file.
import { at, attempt, call, Complaint } from '../host.js';
import { linesOf, runLines } from '../input.js';
import { quoteName, quoteText } from '../output/literals.js';
import { MEMORY, type Session } from '../session.js';
import { Reader, Writer } from '../streams.js';
import { type DotCommand, type DotCommands, takeOptions } from './command.js';

const DEEPEST_READ = 25;

const statusOf = ({ host }: Session, path: string) => host.run(attempt(call('stat', at(path), true)));

function redirection(name: 'once' | 'output', summary: string, shortest: number): DotCommand {
  const run = async (session: Session, args: string[]): Promise<void> => {
    const { options, operands } = takeOptions(name, args, ['bom']);
    const [first = 'stdout'] = operands;
    if (operands.length > 1 && !first.startsWith('|')) throw new Complaint(`ERROR: extra parameter: "${operands[1]}".`);
    await session.redirect();
    const target = { stderr: '/dev/stderr', off: '/dev/null' }[first] ?? operands.join(' ');
    if (first === 'stdout') return;
    await session.redirect(
      await Writer.open(session.host, target).catch((error: unknown) => {
        throw error instanceof Complaint
          ? new Complaint(`${error.message}\nError: cannot write to "${target}"`)
          : error;
      }),
    );
    if (options.has('bom')) await session.out.write('\ufeff');
    if (name === 'once') session.redirectedCommands = 2;
  };
  return { usage: '?--bom? ?FILE?', summary, takes: [0, Infinity], shortest, run };
}

/** The copy is made under another name, so that an interruption leaves any earlier one whole. */
async function backUp(session: Session, args: string[]): Promise<void> {
  const { host } = session;
  const [file, schema = 'main'] = takeOptions('backup', args, []).operands.reverse();
  const database = await session.database();
  const path = await host.run(attempt(call('realPath', file)));
  const old = path === undefined ? undefined : await statusOf(session, path);
  const draft = path && (!old || old.kind === 'file') && (await host.run(attempt(call('draftBeside', path))));
  if (!path || !draft) throw new Complaint(`Error: cannot open "${file}"`);
  if (old?.size) await checkIsDatabase(session, path);
  await database.query(`VACUUM ${quoteName(schema)} INTO ${quoteText(draft)}`);
  // Whoever has the old file open would go on writing to it, and its journal would be applied to the new one.
  const hasJournal = (await statusOf(session, `${path}-journal`))?.size || (await statusOf(session, `${path}-wal`));
  if (hasJournal || (await host.ask('isOpen', path))) throw new Complaint(`Error: "${file}" is in use`);
  await host.ask('rename', at(draft), at(path));
}

async function checkIsDatabase({ host }: Session, path: string): Promise<void> {
  const reader = await Reader.open(host, path);
  const start = await reader.read();
  await reader.close();
  if (!start?.startsWith('SQLite format 3\0')) throw new Complaint('Error: file is not a database');
}

const backup: DotCommand = {
  usage: '?DB? FILE',
  summary: 'Copy the database to FILE',
  takes: [1, 2],
  shortest: 3,
  run: backUp,
};

export const fileCommands: DotCommands = {
  backup,
  save: backup,
  once: redirection('once', 'Send the output of the next command to FILE, or to |COMMAND', 2),
  output: redirection('output', 'Send output to FILE or to |COMMAND, or with neither to standard output', 1),
  open: {
    usage: '?--new? ?--readonly? ?FILE?',
    summary: 'Close the database and open FILE',
    takes: [0, 3],
    shortest: 2,
    async run(session, args) {
      const { options, operands } = takeOptions('open', args, ['new', 'readonly']);
      if (operands.length > 1) throw new Complaint(`extra argument: "${operands[1]}"`);
      const [path = MEMORY] = operands;
      await session.closeDatabase();
      if (options.has('new') && path !== MEMORY) await session.host.run(attempt(call('unlink', at(path))));
      Object.assign(session, { path, readOnly: options.has('readonly') });
      await session.open().catch((error: unknown) => {
        Object.assign(session, { path: MEMORY, readOnly: false });
        throw error;
      });
    },
  },
  read: {
    usage: 'FILE',
    summary: 'Run the commands in FILE, or those that |COMMAND prints',
    takes: [1, 1],
    shortest: 3,
    async run(session, [name], runDot) {
      if (session.depth >= DEEPEST_READ)
        throw new Complaint(`Input nesting limit (${DEEPEST_READ}) reached. Check recursion.`);
      const reader = await Reader.open(session.host, name);
      session.depth++;
      try {
        return Number(!(await runLines(session, linesOf(session, reader), runDot)));
      } finally {
        session.depth--;
        await reader.close();
      }
    },
  },
};
