import type { Tty } from '../kernel/io/tty.js';
import { Interrupt, SIGHUP } from '../kernel/process/signals.js';
import { InteractiveShell, rememberSettings } from '../shell/interactive.js';
import { Session } from '../shell/session.js';
import { readScalar } from '../shell/state/read.js';
import { escapeUnprintable } from '../text/quote.js';
import type { Sandbox } from './sandbox.js';

export interface ConsoleOptions {
  onExit?: (status: number) => void;
  /** For a terminal that carries on from an earlier shell: a script to run after ~/.bashrc, and what had been typed. */
  resume?: { script: string; typed?: string; greeted?: boolean };
}

export interface Console {
  readonly tty: Tty;
  readonly session: Session;
  /** As closing a terminal's window does: what it started ends and unwinds. */
  hangUp(): Promise<void>;
}

/**
 * Gives `tty` a prompt until it is hung up. The first terminal shares the session of `commands.run`, and any
 * further one gets a session of its own.
 */
export function openConsole(sandbox: Sandbox, tty: Tty, { onExit, resume }: ConsoleOptions = {}): Console {
  const { kernel, vfs } = sandbox;
  sandbox.assertAlive();
  const earlier = [...sandbox.consoles].filter(([, other]) => other === sandbox.session).map(([other]) => other);
  const inUse = earlier.some((other) => !other.tty.hungUp);
  const { cwd } = sandbox.session.shell.process;
  const session = inUse ? new Session(kernel, { env: { ...sandbox.env }, cwd }) : sandbox.session;

  async function serve(): Promise<void> {
    // One that has just been hung up may still be unwinding in this session.
    if (!inUse) await Promise.all(earlier.map((other) => other.hangUp()));
    const prompt = new InteractiveShell(session, tty);
    if (!resume?.greeted && vfs.tryStat('/etc/motd')?.type === 'file') tty.write(vfs.readFile('/etc/motd'));
    await prompt.start((shell) => [`${readScalar(shell, 'HOME')}/.bashrc`].filter((path) => vfs.exists(path)));
    const resetSettings = rememberSettings(session.shell);
    if (resume) await prompt.resume(resume.script, resume.typed);
    for (;;) {
      const status = await prompt.run();
      if (tty.hungUp) break;
      // A page has no window to close. ~/.bashrc is not read again, since it may be what ran `exit`.
      resetSettings();
      tty.announce(`[the shell ended with status ${status}, and has started again]\n`);
      onExit?.(status);
    }
    session.shell.interactive = false;
    Object.assign(session.shell.options, { monitor: false, history: false });
  }

  const notices = sandbox.events.onNotice((message) => tty.announce(`\x1b[33mdefersh:\x1b[0m ${asText(message)}\n`));
  const served = serve();
  const handle: Console = {
    tty,
    session,
    hangUp() {
      if (tty.hungUp) return served;
      notices.dispose();
      tty.hangUp();
      if (session.shell.process.tty === tty) session.shell.process.abort(new Interrupt(SIGHUP));
      return served.finally(() => sandbox.consoles.delete(handle));
    },
  };
  sandbox.consoles.set(handle, session);
  return handle;
}

/** Keeps the lines of a message, and makes any other control character in it visible. */
export function asText(message: string): string {
  return message.split('\n').map(escapeUnprintable).join('\n');
}
