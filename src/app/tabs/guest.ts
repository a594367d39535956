import type { Sandbox } from '../../sandbox/sandbox.js';
import type { Page } from '../page.js';
import type { Seat } from '../workspace/types.js';
import { Link } from './link.js';
import { LOBBY, type LobbyMessage, newId } from './lobby.js';

const PATIENCE_MS = 2000;
const NO_ANSWER =
  'Another tab has your files and does not answer. It may be busy, asleep or of an older release. Switch to it or close it, and this one will start.';
const HANDED_OVER = 'the tab that ran this shell has closed; carrying on in a new one';
// Whatever was running may have left the screen in any mode.
const NORMAL_MODES = '\x1b[!p\x1b[?1000l\x1b[?2004l';

/** Stands in for the sandbox in `window.defersh`, as far as calls that give a promise can. */
function remoteSandbox(page: Page): Sandbox {
  const methods = (member: 'fs' | 'commands' | 'persistence' | undefined, names: string): object =>
    Object.fromEntries(
      names.split(' ').map((name) => [name, (...args: unknown[]) => page.seat.act('callSandbox', member, name, args)]),
    );
  const known = {
    ...methods(undefined, 'exportSnapshot importSnapshot'),
    commands: methods('commands', 'run'),
    persistence: methods('persistence', 'flush clear'),
    fs: new Proxy({}, { get: (_target, name: string) => Reflect.get(methods('fs', name), name) }),
    get cwd() {
      return page.place.cwd;
    },
  };
  for (const name of ['vfs', 'registry', 'events', 'env']) {
    const get = (): never => {
      throw new Error(`sandbox.${name} is only in the tab that was opened first`);
    };
    Object.defineProperty(known, name, { get });
  }
  return known as unknown as Sandbox;
}

/** Makes the page a terminal on the sandbox of whichever tab has it, until `turn` says that it is this one's. */
export async function beGuest(page: Page, turn: Promise<unknown>): Promise<void> {
  const { terminal } = page;
  const lobby = new BroadcastChannel(LOBBY);
  const say = (message: LobbyMessage): void => lobby.postMessage(message);
  let host: string | undefined;
  let link: Link<Seat> | undefined;
  let seated = false;
  const waiting = setTimeout(() => terminal.writeln(NO_ANSWER), PATIENCE_MS);

  function leave(): void {
    link?.close();
    page.sit(undefined);
    if (!seated) return;
    seated = false;
    const leaveFullScreen = terminal.buffer.active.type === 'alternate' ? '\x1b[?1049l' : '';
    terminal.write(`${leaveFullScreen}${NORMAL_MODES}\r\n\x1b[33mdefersh:\x1b[0m ${HANDED_OVER}\r\n`);
  }

  function join(newHost: string): void {
    leave();
    const id = newId();
    const admitted = (): void => {
      clearTimeout(waiting);
      seated = true;
      page.sit(joined.remote);
      window.defersh = { sandbox: remoteSandbox(page), terminal };
    };
    const offered = Object.assign(page, { admitted });
    const joined = (link = new Link<Seat>(id, () => offered));
    host = newHost;
    const ask = (): Promise<void> => {
      say({ type: 'join', host: newHost, id, arrival: page.arrival });
      return joined.closed;
    };
    void (navigator.locks?.request(id, ask) ?? ask()).then(() => link === joined && leave());
  }

  lobby.onmessage = ({ data }: MessageEvent<LobbyMessage>) =>
    data.type === 'hosting' && data.host !== host && join(data.host);
  addEventListener('pagehide', () => link?.close());
  say({ type: 'anyone?' });
  await turn;
  clearTimeout(waiting);
  lobby.close();
  leave();
  link = undefined;
}
