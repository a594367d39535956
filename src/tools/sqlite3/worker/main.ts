// The Worker's entry: one run of sqlite3, from its arguments to its exit code. `engine` starts SQLite on the sandbox's
// files, `output` prints results, and `commands` has the dot commands.
import { fsError, isErrorCode } from '../../../kernel/errors.js';
import { childPath } from '../../../text/path.js';
import { type Channel, Failure } from '../../../workers/channel.js';
import type { Ending, Launch } from '../../../workers/protocol.js';
import { serveLaunches } from '../../../workers/serve.js';
import { runDotCommand } from './commands/index.js';
import { SqlError } from './engine/connection.js';
import { Library } from './engine/library.js';
import { at, attempt, call, Complaint, Host } from './host.js';
import { linesOf, linesTyped, runLines } from './input.js';
import { applyOption, HELP, parseArguments } from './options.js';
import { describeSqlError, Exit, MEMORY, Session } from './session.js';
import { Reader } from './streams.js';

/** Runs SQL or a dot command that was given as an argument, and gives its status. */
async function runArgument(session: Session, command: string): Promise<number> {
  if (command.startsWith('.')) return runDotCommand(session, command);
  try {
    await session.execute(command);
    return 0;
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    await session.warn(`Error: ${error.stage === 'prepare' ? 'in prepare' : 'stepping'}, ${describeSqlError(error)}`);
    return error.code;
  } finally {
    if (session.redirectedCommands > 0) await session.redirect();
  }
}

async function readStartupFile(session: Session, named: string | undefined): Promise<void> {
  const { host } = session;
  const path = named ?? childPath(host.launch.env.HOME ?? '/', '.sqliterc');
  const exists = await host.run(attempt(call('stat', at(path), true)));
  if (!exists && named === undefined) return;
  if (!exists) await session.warn(`cannot open: "${path}"`);
  const reader = exists && (await Reader.open(host, path));
  const hasWorked = reader && (await runLines(session, linesOf(session, reader), runDotCommand));
  await reader?.close();
  if (!hasWorked && session.switches.bail) throw new Exit(1);
}

async function converse(session: Session, version: string): Promise<number> {
  const { host, stdout } = session;
  await stdout.write(`SQLite version ${version.slice(0, version.lastIndexOf(' '))}\nEnter ".help" for usage hints.\n`);
  if (session.path === MEMORY) {
    await stdout.write('Connected to a transient in-memory database.\n');
    await stdout.write('Use ".open FILENAME" to reopen on a persistent database.\n');
  }
  const plainLines = linesOf(session, new Reader(host, 0, 'stdin'));
  const prompted = async (isContinued: boolean): ReturnType<typeof plainLines> => {
    await stdout.write(session.prompts[Number(isContinued)]);
    await stdout.flush();
    return plainLines(isContinued);
  };
  return Number(!(await runLines(session, host.hasPrompt ? linesTyped(session) : prompted, runDotCommand, true)));
}

async function runCommandLine(session: Session): Promise<number> {
  const { host, library, switches } = session;
  const { options, operands } = parseArguments(host.launch.argv.slice(1));
  const given = new Map(options);
  const version = [library.api.libversion(), library.api.sourceid()].map((text) => library.string(text)).join(' ');
  if (given.has('help')) throw new Complaint(HELP);
  if (given.has('version')) return session.print(version).then(() => 0);
  const [path = MEMORY, ...commands] = operands;
  Object.assign(session, { path, readOnly: given.has('readonly') });
  switches.bail = given.has('bail');
  await readStartupFile(session, given.get('init'));
  for (const [name, value] of options) {
    applyOption(session, name, value);
    const status = name === 'cmd' ? await runArgument(session, value) : 0;
    if (status !== 0 && switches.bail) return status;
  }
  for (const command of commands) {
    const status = await runArgument(session, command);
    if (status !== 0) return status;
  }
  if (commands.length > 0) return 0;
  if (given.has('interactive') || (host.isTerminal(0) && !given.has('batch'))) return converse(session, version);
  return Number(!(await runLines(session, linesOf(session, new Reader(host, 0, 'stdin')), runDotCommand)));
}

/** Gives the status of `work`, or reports why it stopped. Anything else that is thrown is a trap. */
async function reporting(session: Session, work: Promise<number | void>): Promise<number> {
  try {
    return (await work) ?? 0;
  } catch (error) {
    if (error instanceof Exit) return error.status ?? 0;
    if (!(error instanceof Complaint || error instanceof Failure)) throw error;
    const message =
      error instanceof Complaint
        ? error.message
        : `Error: ${isErrorCode(error.code) ? fsError(error.code).description : error.code}`;
    await session.warn(message).catch(() => {});
    return error instanceof Complaint ? error.status : 1;
  }
}

async function run(launch: Launch, channel: Channel): Promise<Ending> {
  let library: Library | undefined;
  const memoryBytes = (): number => library?.bytes.length ?? 0;
  try {
    library = await Library.start(await Host.connect(launch, channel));
    const session = new Session(library);
    const status = await reporting(session, runCommandLine(session));
    // Before the last of the output, so that whoever reads that finds the database free.
    await session.closeDatabase();
    const closing = [await reporting(session, session.redirect()), await reporting(session, session.stdout.flush())];
    return { kind: 'exit', code: status || Math.max(...closing), memoryBytes: memoryBytes() };
  } catch (error) {
    return {
      kind: 'trap',
      reason: error instanceof Error ? error.message : 'a call failed',
      memoryBytes: memoryBytes(),
    };
  }
}

serveLaunches(run);
