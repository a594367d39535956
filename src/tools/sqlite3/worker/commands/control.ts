// The dot commands that steer the run.
import { Complaint } from '../host.js';
import { Exit, type Session } from '../session.js';
import { type DotCommand, type DotCommands, integerIn, isOn } from './command.js';

function toggle(name: keyof Session['switches'], summary: string, shortest: number): DotCommand {
  const run = async (session: Session, [word]: string[]): Promise<void> => {
    session.switches[name] = await isOn(session, word);
  };
  return { usage: 'on|off', summary, takes: [1, 1], shortest, run };
}

const shell: DotCommand = {
  usage: 'COMMAND',
  summary: 'Run COMMAND in the shell',
  takes: [1, Infinity],
  shortest: 2,
  async run(session, words) {
    await session.out.flush();
    const script = words.map((word) => (word.includes(' ') ? `"${word}"` : word)).join(' ');
    const status = await session.host.ask('runScript', script);
    // The real command prints the status as wait(2) has it, and goes on.
    if (status !== 0) await session.warn(`System command returns ${status << 8}`);
  },
};

export const controlCommands: DotCommands = {
  bail: toggle('bail', 'Stop after an error', 3),
  changes: toggle('changes', 'Show how many rows each statement changed', 3),
  echo: toggle('echo', 'Print each input before it runs', 2),
  timer: toggle('timer', 'Show how long each statement took', 5),
  shell,
  system: shell,
  exit: {
    usage: '?CODE?',
    summary: 'End with the status CODE',
    takes: [0, 1],
    run(_session, [code = '0']) {
      throw new Exit(integerIn(code) || undefined);
    },
  },
  quit: {
    usage: '',
    summary: 'End',
    takes: [0, Infinity],
    run() {
      throw new Exit();
    },
  },
  print: {
    usage: 'STRING...',
    summary: 'Print the words',
    takes: [0, Infinity],
    shortest: 3,
    run: (session, words) => session.print(words.join(' ')),
  },
  prompt: {
    usage: 'MAIN CONTINUE',
    summary: 'Change the prompts',
    takes: [0, 2],
    shortest: 4,
    run(session, [main = session.prompts[0], continuation = session.prompts[1]]) {
      session.prompts = [main, continuation];
    },
  },
  timeout: {
    usage: 'MS',
    summary: 'Wait this long for a database that is locked',
    takes: [0, 1],
    shortest: 5,
    async run(session, [ms = '0']) {
      if (integerIn(ms) >= 2 ** 31) throw new Complaint(`Error: ${ms} is too long`);
      (await session.database()).setPatience(integerIn(ms));
    },
  },
  version: {
    usage: '',
    summary: 'Show the version of SQLite',
    takes: [0, 0],
    run(session) {
      const { library } = session;
      return session.print(
        `SQLite ${library.string(library.api.libversion())} ${library.string(library.api.sourceid())}`,
      );
    },
  },
};
