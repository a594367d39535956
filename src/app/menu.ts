import { describeError } from '../kernel/errors.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { AttachedTerminal, ThemeName } from '../terminal/index.js';
import { byId, hint } from './dom.js';
import type { Incoming } from './files/receive.js';
import { prefer, preferences } from './preferences.js';

/** The menu's settings and its actions on files, and files that are dropped on the page. */
export function setUpMenu(sandbox: Sandbox, attached: AttachedTerminal): void {
  const { terminal } = attached;
  const attempt = async (action: () => Promise<string | undefined>): Promise<void> => {
    byId('menu').hidePopover();
    const message = await action().catch((error: unknown) => `That failed: ${describeError(error)}`);
    terminal.focus();
    if (message === undefined) return;
    attached.print(message);
    hint(message.split('\n')[0]);
  };
  const receive = (incoming: Incoming[]): Promise<void> =>
    attempt(async () => (await import('./files/receive.js')).receive(sandbox, incoming));
  const snapshots = (): Promise<typeof import('./files/snapshots.js')> => import('./files/snapshots.js');

  pickFiles('add-files', 'file-picker', receive);
  pickFiles('import', 'snapshot-picker', ([file]) => attempt(async () => (await snapshots()).importAll(sandbox, file)));
  byId('export').onclick = () => attempt(async () => (await snapshots()).exportAll(sandbox));
  byId('reset').onclick = () => attempt(async () => (await snapshots()).resetAll(sandbox));
  acceptDrops(() => sandbox.cwd, receive);

  const theme = byId<HTMLSelectElement>('theme');
  theme.value = attached.theme;
  theme.onchange = () => {
    attached.theme = document.documentElement.dataset.theme = theme.value as ThemeName;
    prefer({ theme: attached.theme });
  };
  const screenReader = byId<HTMLInputElement>('screen-reader');
  screenReader.checked = preferences.screenReader ?? false;
  screenReader.onchange = () => {
    terminal.options.screenReaderMode = screenReader.checked;
    prefer({ screenReader: screenReader.checked });
  };
}

function pickFiles(buttonId: string, pickerId: string, use: (files: File[]) => Promise<void>): void {
  const picker = byId<HTMLInputElement>(pickerId);
  byId(buttonId).onclick = () => picker.click();
  picker.onchange = () => {
    const files = [...(picker.files ?? [])];
    picker.value = '';
    if (files.length > 0) void use(files);
  };
}

function acceptDrops(directory: () => string, receive: (incoming: Incoming[]) => Promise<void>): void {
  const target = byId('drop-target');
  addEventListener('dragover', (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    target.children[0].textContent = `Drop to copy into ${directory()}`;
    target.hidden = false;
  });
  addEventListener('dragleave', (event) => (target.hidden ||= !event.relatedTarget));
  addEventListener('drop', (event) => {
    target.hidden = true;
    // The list is emptied once this handler returns.
    const items = [...(event.dataTransfer?.items ?? [])];
    const incoming = items.flatMap((item): Incoming | [] => item.webkitGetAsEntry() ?? item.getAsFile() ?? []);
    if (incoming.length === 0) return;
    event.preventDefault();
    void receive(incoming);
  });
}
