// The web page: a terminal on a sandbox that is saved in the browser, with a panel that shows its cleanups.
import type { Terminal } from '@xterm/xterm';
import { describeError } from '../kernel/errors.js';
import { Sandbox } from '../sandbox/sandbox.js';
import { attachTerminal } from '../terminal/index.js';
import { byId, create } from './dom.js';
import { setUpKeyBar } from './key-bar.js';
import { isNarrow, keepFocusOnClick, setUpLayout } from './layout.js';
import { setUpMenu } from './menu.js';
import { setUpPanel } from './panel/index.js';
import { preferences } from './preferences.js';
import { furnish, setUpExamples } from './welcome.js';

declare global {
  interface Window {
    /** For use from the browser's console. */
    defersh: { sandbox: Sandbox; terminal: Terminal };
  }
}

/** Says when changes are not being stored, and makes the most of the moment before the page goes away. */
function guardFiles({ persistence, events }: Sandbox, terminal: Terminal): void {
  const showState = (): void =>
    void (byId('unsaved').textContent = persistence?.state === 'saving' ? '' : 'Not saving');
  showState();
  events.onNotice(() => queueMicrotask(showState));
  // A failure has its own notice.
  document.addEventListener('visibilitychange', () => void persistence?.flush().catch(() => {}));
  // Ctrl-W searches in nano, and no page can keep it from closing the tab.
  addEventListener('beforeunload', (event) => terminal.buffer.active.type === 'alternate' && event.preventDefault());
}

async function start(): Promise<void> {
  const { theme = 'auto', screenReader = false } = preferences;
  document.documentElement.dataset.theme = theme;
  setUpLayout();

  const sandbox = await Sandbox.create({
    persist: true,
    network: { allow: true },
    packages: { allow: true },
    env: { TZ: Intl.DateTimeFormat().resolvedOptions().timeZone },
  });
  sandbox.registry.registerLazy('rg', () => import('./ripgrep.js'));
  sandbox.registry.registerLazy('download', () => import('./files/download.js'));
  furnish(sandbox);
  setUpPanel(sandbox);

  const xterm = { screenReaderMode: screenReader, fontSize: isNarrow() ? 13 : 14 };
  const attached = attachTerminal(sandbox, byId('terminal'), { theme, xterm });
  const { terminal } = attached;
  setUpExamples(sandbox, attached);
  setUpMenu(sandbox, attached);
  setUpKeyBar(terminal);
  guardFiles(sandbox, terminal);
  for (const id of ['toggle-examples', 'toggle-panel']) keepFocusOnClick(byId(id));
  terminal.onTitleChange((title) => (document.title = title || 'defersh'));
  window.defersh = { sandbox, terminal };
}

start().catch((error: unknown) => {
  byId('terminal').replaceChildren(create('p', '', `defersh could not start: ${describeError(error)}`));
  reportError(error);
});
