// The menu's actions that ask something first.
import { byId, create } from './dom.js';
import { show } from './layout.js';
import type { Page } from './page.js';

/** Gives the answer that was chosen, or nothing for Cancel. The last answer is the one that destroys. */
function ask(title: string, detail: string, answers: readonly string[]): Promise<string | undefined> {
  const dialog = byId<HTMLDialogElement>('question');
  const [heading, paragraph, row] = dialog.querySelectorAll('form > *');
  const buttons = answers.map((value) =>
    Object.assign(create('button', value === answers.at(-1) ? 'danger' : '', value), { value }),
  );
  heading.textContent = title;
  paragraph.textContent = detail;
  row.replaceChildren(Object.assign(create('button', '', 'Cancel'), { value: '' }), ...buttons);
  dialog.returnValue = '';
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue || undefined)));
}

export async function importAll(page: Page, file: File): Promise<string | undefined> {
  const detail = 'Merge lays it over your files. Replace also deletes every file that it does not have.';
  const answer = await ask(`Import ${file.name}?`, detail, ['Merge', 'Replace']);
  return answer && page.seat.act('importAll', file, answer === 'Replace');
}

export async function resetAll(page: Page): Promise<undefined> {
  const detail = 'This deletes your files, history and packages from this browser. Export them first to keep a copy.';
  if (await ask('Reset everything?', detail, ['Reset'])) await page.seat.act('resetAll');
}

type Picker = (options: { id: string }) => Promise<FileSystemDirectoryHandle>;

/** The folder is picked for reading. The browser is asked for leave to write only at Apply. */
export async function pickFolder(page: Page): Promise<string | undefined> {
  const pick = Reflect.get(window, 'showDirectoryPicker') as Picker;
  const handle = await pick({ id: 'folder' }).catch((error: Error) => {
    if (error.name !== 'AbortError') throw error;
  });
  if (!handle) return undefined;
  const message = await page.seat.act('openFolder', handle, byId<HTMLInputElement>('with-node-modules').checked);
  show('panel', true);
  return message;
}
