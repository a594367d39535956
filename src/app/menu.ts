import type { ThemeName } from '../terminal/screen.js';
import { byId, hint } from './dom.js';
import type { Incoming } from './files/gather.js';
import type { Page } from './page.js';
import { prefer, preferences } from './preferences.js';

const questions = (): Promise<typeof import('./questions.js')> => import('./questions.js');

/** The menu's settings and its actions on files, and files that are dropped on the page. */
export function setUpMenu(page: Page): void {
  const { terminal, screen } = page;
  const attempt = (action: () => Promise<string | undefined>): Promise<void> => {
    byId('menu').hidePopover();
    return page.attempt(action);
  };
  const receive = (incoming: Incoming[]): Promise<void> =>
    attempt(async () => page.seat.act('addFiles', await (await import('./files/gather.js')).gather(incoming, hint)));

  pickFiles('add-files', 'file-picker', receive);
  pickFiles('import', 'snapshot-picker', ([file]) => attempt(async () => (await questions()).importAll(page, file)));
  byId('export').onclick = () => attempt(async () => page.seat.act('exportAll'));
  byId('reset').onclick = () => attempt(async () => (await questions()).resetAll(page));
  byId('folder-choices').hidden = !('showDirectoryPicker' in window);
  byId('open-folder').onclick = () => attempt(async () => (await questions()).pickFolder(page));
  acceptDrops(() => page.place.cwd ?? 'the working directory', receive);
  keepStorage();

  const theme = byId<HTMLSelectElement>('theme');
  theme.value = screen.theme;
  theme.onchange = () => {
    screen.theme = document.documentElement.dataset.theme = theme.value as ThemeName;
    prefer({ theme: screen.theme });
  };
  const screenReader = byId<HTMLInputElement>('screen-reader');
  screenReader.checked = preferences.screenReader ?? false;
  screenReader.onchange = () => {
    terminal.options.screenReaderMode = screenReader.checked;
    prefer({ screenReader: screenReader.checked });
  };
}

/** Asks the browser never to evict the files. Firefox puts that to the user, so it waits until they have begun. */
function keepStorage(): void {
  const { storage } = navigator as Partial<Navigator>;
  const show = (kept: boolean): boolean => (byId('evictable').hidden = kept);
  const begun = new AbortController();
  const request = (): void => {
    begun.abort();
    storage?.persist().then(show, () => {});
  };
  storage?.persisted().then(show, () => {});
  for (const type of ['keydown', 'click', 'drop'])
    addEventListener(type, request, { capture: true, signal: begun.signal });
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
