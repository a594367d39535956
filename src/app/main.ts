// The web page: a terminal on a sandbox that is saved in the browser, with a panel that shows its cleanups.
import type { Terminal } from '@xterm/xterm';
import { describeError } from '../kernel/errors.js';
import { reserveLock } from '../kernel/persistence/lock.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import { byId, create } from './dom.js';
import { setUpExamples } from './examples/buttons.js';
import { setUpKeyBar } from './key-bar.js';
import { setUpLayout } from './layout.js';
import { setUpMenu } from './menu.js';
import { guardImports } from './offline/chunks.js';
import { Page } from './page.js';
import { preferences } from './preferences.js';
import { announceHost, hostAnswers } from './tabs/lobby.js';
import { Workspace } from './workspace/index.js';
import { STORE } from './workspace/types.js';

declare global {
  interface Window {
    /** For use from the browser's console. */
    defersh: { sandbox: Sandbox; terminal: Terminal };
  }
}

// A lock that is free, or about to be after a reload, comes sooner than this.
const FREE_LOCK_MS = 2000;
const IDLE_WITHIN_MS = 2000;

const offline = (): Promise<typeof import('./offline/index.js')> => import('./offline/index.js');

/** Fetches the rest of the page, once the prompt has had the network to itself. */
function fetchRestWhenIdle({ terminal }: Page): void {
  const start = (): void =>
    void offline().then(
      ({ prepare }) => prepare(),
      () => addEventListener('online', start, { once: true }),
    );
  const written = terminal.onWriteParsed(() => {
    written.dispose();
    if (typeof requestIdleCallback === 'function') requestIdleCallback(start, { timeout: IDLE_WITHIN_MS });
    else setTimeout(start, IDLE_WITHIN_MS / 4);
  });
}

/** Is a terminal on another tab's sandbox, for as long as there is one. */
async function awaitTurn(page: Page): Promise<void> {
  // If storage is blocked, the sandbox says so.
  const turn = reserveLock(STORE).then(
    () => true,
    () => true,
  );
  if (await Promise.race([turn, hostAnswers(FREE_LOCK_MS)])) return;
  await (await import('./tabs/guest.js')).beGuest(page, turn);
}

async function host(page: Page): Promise<void> {
  const workspace = await Workspace.open();
  const { sandbox } = workspace;
  page.sit(workspace.admit(page, page.arrival).seat);
  page.isNeeded = () => workspace.isNeeded;
  // A phone may end a hidden page with no further word.
  document.addEventListener('visibilitychange', () => sandbox.persistence?.hurry());
  announceHost(async (id, arrival) => (await import('./tabs/host.js')).serveGuest(workspace, id, arrival));
  window.defersh = { sandbox, terminal: page.terminal };
}

async function start(): Promise<void> {
  guardImports();
  document.documentElement.dataset.theme = preferences.theme ?? 'auto';
  const followKeyboard = setUpLayout();
  // With neither, .wasm tools and `node` cannot run.
  if (import.meta.env.PROD && !crossOriginIsolated && !('Suspending' in WebAssembly)) await (await offline()).isolate();
  const page = new Page();
  followKeyboard(page.terminal);
  setUpExamples(page);
  setUpMenu(page);
  setUpKeyBar(page.terminal);
  if (import.meta.env.PROD) fetchRestWhenIdle(page);
  await awaitTurn(page);
  await host(page);
}

start().catch((error: unknown) => {
  byId('terminal').replaceChildren(create('p', '', `defersh could not start: ${describeError(error)}`));
  reportError(error);
});
