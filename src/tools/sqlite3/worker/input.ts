// Reads lines from a file or the prompt, gathers them into statements and dot commands, and runs those.
import { SqlError } from './engine/connection.js';
import { Complaint } from './host.js';
import { describeSqlError, Exit, type Session } from './session.js';
import type { Reader } from './streams.js';

/** Runs a dot command, and gives its status. */
export type DotRunner = (session: Session, line: string) => Promise<number>;

/** Gives the next line, `null` at the end, or nothing to drop the unfinished statement. */
export type LineSource = (isContinued: boolean) => Promise<string | null | undefined>;

const CLOSERS: Record<string, string> = { "'": "'", '"': '"', '`': '`', '[': ']', '/*': '*/' };
/** Other databases' ways to end a statement. */
const TERMINATOR_LINE = /^\s*(\/|go)\s*(--.*)?$/i;

/** The lines of a statement so far. It is scanned as it grows, so that a long one is not read over and over. */
class PendingSql {
  text = '';
  firstLine = 0;
  /** What ends the string or comment that is open. */
  #closer: string | undefined;
  /** The last character outside comments that is no space. */
  #last = '';

  get isBlank(): boolean {
    return this.#last === '' && this.#closer === undefined;
  }

  get endsInSemicolon(): boolean {
    return this.#last === ';' && this.#closer === undefined;
  }

  add(line: string, number: number): void {
    if (this.text === '') this.firstLine = number;
    this.text += this.text === '' ? line.trimStart() : `\n${line}`;
    const opener = /['"`[]|\/\*|--/g;
    for (let at = 0; at < line.length; ) {
      if (this.#closer === undefined) {
        opener.lastIndex = at;
        const found = opener.exec(line);
        this.#last = line.slice(at, found?.index).trimEnd().at(-1) ?? this.#last;
        if (!found || found[0] === '--') return;
        if (found[0] !== '/*') this.#last = found[0];
        this.#closer = CLOSERS[found[0]];
        at = opener.lastIndex;
      }
      const end = line.indexOf(this.#closer, at);
      if (end < 0) return;
      at = end + this.#closer.length;
      this.#closer = undefined;
    }
  }
}

export function linesOf(session: Session, reader: Reader): LineSource {
  return async () => {
    // Whoever writes the input may be waiting for the answer.
    await session.out.flush();
    return reader.readLine();
  };
}

export function linesTyped(session: Session): LineSource {
  const { host } = session;
  let pasted: string[] = [];
  return async (isContinued) => {
    await session.out.flush();
    if (pasted.length === 0 || host.interrupted) {
      const { ending, text } = await host.ask('readLine', session.prompts[Number(isContinued)]);
      host.interrupted = false;
      pasted = ending === 'accepted' ? text.split('\n').reverse() : [];
      if (ending === 'ended') return null;
    }
    return pasted.pop();
  };
}

/** Gives whether it worked. */
async function runSql(session: Session, sql: string, place: string): Promise<boolean> {
  const { switches, library } = session;
  if (switches.echo) await session.print(sql);
  const started = performance.now();
  let hasWorked = true;
  try {
    await session.execute(sql);
  } catch (error) {
    hasWorked = false;
    if (error instanceof Complaint) await session.warn(error.message);
    else if (!(error instanceof SqlError)) throw error;
    else
      await session.warn(
        `${error.stage === 'prepare' ? 'Parse' : 'Runtime'} error${place}: ${describeSqlError(error)}`,
      );
  }
  if (switches.timer)
    await session.stdout.write(`Run Time: real ${((performance.now() - started) / 1000).toFixed(3)}\n`);
  if (hasWorked && switches.changes) {
    const { pointer } = await session.database();
    await session.print(
      `changes: ${library.api.changes64(pointer)}   total_changes: ${library.api.total_changes64(pointer)}`,
    );
  }
  if (session.redirectedCommands > 0) await session.redirect();
  return hasWorked;
}

/** Gives whether everything worked. An error ends it only under `.bail on`, and never where a person `types`. */
export async function runLines(session: Session, next: LineSource, runDot: DotRunner, types = false): Promise<boolean> {
  const { library, switches, host } = session;
  const isComplete = (sql: string): boolean => library.withStored(sql, library.api.complete) !== 0;
  let pending = new PendingSql();
  let hasWorked = true;
  const finish = async (): Promise<void> => {
    const { text, firstLine } = pending;
    pending = new PendingSql();
    if (!(await runSql(session, text, types ? '' : ` near line ${firstLine}`))) hasWorked = false;
  };
  try {
    for (let number = 1; types || ((hasWorked || !switches.bail) && !host.interrupted); number++) {
      const line = await next(pending.text !== '');
      if (line === null && pending.text !== '') await finish();
      if (line === null) break;
      if (line === undefined) pending = new PendingSql();
      else if (line.includes('\0'))
        throw new Complaint(`Error: line ${number} has a NUL byte, so this is not SQL text`);
      else if (pending.text === '' && /^[.#]/.test(line)) {
        if (switches.echo) await session.print(line);
        if (line[0] === '.' && (await runDot(session, line)) !== 0) hasWorked = false;
      } else {
        host.checkLength(pending.text.length + line.length);
        pending.add(TERMINATOR_LINE.test(line) && isComplete(`${pending.text};`) ? ';' : line, number);
        if (pending.endsInSemicolon && isComplete(pending.text)) await finish();
        else if (pending.isBlank) {
          if (switches.echo) await session.print(pending.text);
          pending = new PendingSql();
        }
      }
    }
  } catch (error) {
    // A plain `.quit` ends only the file that it is in.
    if (!(error instanceof Exit) || error.status !== undefined) throw error;
  }
  return hasWorked;
}
