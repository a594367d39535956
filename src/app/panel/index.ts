import { byId } from '../dom.js';
import type { Unwind } from './activity.js';
import { more, runningCard, unwindCard } from './cards.js';
import type { PanelView } from './view.js';

let shownRunning = '';

/** Draws the panel, and the count on its button. */
export function showPanel({ running, unlisted, pending, unwinds, routineUnwinds }: PanelView): void {
  const latest = JSON.stringify([running, unlisted]);
  if (latest !== shownRunning) byId('running').replaceChildren(...running.map(runningCard), ...more(unlisted));
  shownRunning = latest;
  Object.assign(byId('pending-count'), { textContent: String(pending), hidden: pending === 0 });
  showUnwinds(byId('unwound'), unwinds);
  showUnwinds(byId('routine').lastElementChild as HTMLElement, routineUnwinds);
  byId('routine').hidden = routineUnwinds.length === 0;
}

/** Cards that are there stay, so that they do not appear a second time. */
function showUnwinds(list: HTMLElement, unwinds: readonly Unwind[]): void {
  const stale = new Map(Array.from(list.children as Iterable<HTMLElement>, (card) => [card.dataset.id, card]));
  for (const unwind of unwinds.toReversed()) {
    const id = String(unwind.id);
    const card = unwindCard(unwind, stale.get(id));
    card.dataset.id = id;
    if (!stale.delete(id)) list.prepend(card);
  }
  for (const card of stale.values()) card.remove();
}
