// The panel's cards for the folders that are open and for the lines that changed files.
import { byId, create } from '../dom.js';
import { keepFocusOnClick } from '../layout.js';
import type { Page } from '../page.js';
import { card } from '../panel/cards.js';
import { changeRows, showReview } from './review.js';
import type { ChangesView, FolderView, LineView } from './view.js';

type Permissions = { requestPermission?(options: { mode: string }): Promise<string> };

let shown = '';

function button(page: Page, label: string, action: () => Promise<string | undefined>): HTMLElement {
  const element = create('button', '', label);
  keepFocusOnClick(element);
  element.onclick = () => page.attempt(action);
  return element;
}

const buttonRow = (summary: string, ...buttons: HTMLElement[]): HTMLElement =>
  create('li', 'row buttons', create('span', 'text note', summary), ...buttons);

function lineCard(page: Page, line: LineView): HTMLElement {
  const { id, text, undone, reach, drawbacks, summary } = line;
  const review = async (): Promise<string | undefined> => showReview(text, await page.seat.act('reviewLine', id));
  const toggle = (undone ? 'Redo' : 'Undo') + (reach > 1 ? ` ${reach} lines` : '');
  const element = card(text, create('span', 'note', undone ? 'undone' : ''), [
    buttonRow(
      summary,
      button(page, 'Diff', review),
      button(page, toggle, () => page.seat.act('setUndone', id, !undone)),
    ),
    ...drawbacks.map((drawback) => create('li', 'row problem', drawback)),
    ...changeRows(line),
  ]);
  element.classList.toggle('undone', undone);
  return element;
}

async function reviewFolder(page: Page, { path, handle }: FolderView): Promise<string | undefined> {
  const review = await page.seat.act('reviewFolder', path);
  const answer = await showReview(path, review, review.summary ? ['Discard', 'Apply'] : [], path);
  if (answer === 'Discard') return page.seat.act('discardFolder', path, review.stamp);
  if (answer !== 'Apply') return undefined;
  const permission = await (handle as Permissions).requestPermission?.({ mode: 'readwrite' });
  if (permission === 'denied' || permission === 'prompt') throw new Error('the browser was not allowed to write there');
  page.hint(`Applying to ${path}…`);
  return page.seat.act('applyFolder', path, review.stamp);
}

function folderCard(page: Page, folder: FolderView): HTMLElement {
  const { path, summary } = folder;
  return card(path, create('span', summary ? 'tag' : 'note', summary ? 'not applied' : ''), [
    buttonRow(
      summary || 'no changes',
      button(page, 'Close', () => page.seat.act('closeFolder', path)),
      button(page, 'Review', () => reviewFolder(page, folder)),
    ),
    ...changeRows(folder, path),
  ]);
}

export function showChanges(page: Page, view: ChangesView): void {
  const latest = JSON.stringify(view);
  if (latest === shown) return;
  shown = latest;
  byId('folders').replaceChildren(...view.folders.map((folder) => folderCard(page, folder)));
  byId('lines').replaceChildren(...view.lines.map((line) => lineCard(page, line)));
}
