// The dialog that lists changes with their diff.
import { HOME } from '../../kernel/system/tree.js';
import { byId, create } from '../dom.js';
import { more, tag, text } from '../panel/cards.js';
import styles from '../styles/changes.css?inline';
import type { Listing, Review } from './view.js';

document.head.append(create('style', '', styles));

/** Paths below `base` are shown from there. */
export function changeRows({ changes, unlisted }: Listing, base?: string): HTMLElement[] {
  const shorten = (path: string): string => {
    if (base && path.startsWith(`${base}/`)) return path.slice(base.length + 1);
    return path.startsWith(`${HOME}/`) ? `~${path.slice(HOME.length)}` : path;
  };
  const rows = changes.map(({ kind, path }) => create('li', 'row change', tag(kind), text(shorten(path))));
  return [...rows, ...more(unlisted)];
}

/** Gives the answer that was chosen, or nothing for Close. */
export function showReview(
  title: string,
  review: Review,
  answers: readonly string[] = [],
  base?: string,
): Promise<string | undefined> {
  const lines = review.diff.map((line) => create('span', line.kind, `${line.text}\n`));
  const content = create(
    'div',
    'content',
    create('ol', 'card', ...changeRows(review, base)),
    create('pre', '', ...lines),
  );
  if (!review.isDiffWhole) content.append(create('p', 'problem', 'Some of the changes are too large to show here.'));
  content.tabIndex = 0;
  const buttons = ['', ...answers].map((value) =>
    Object.assign(create('button', value.toLowerCase(), value || 'Close'), { value, autofocus: !value }),
  );
  const heading = create('h2', '', text(title), create('span', 'note', review.summary || 'no changes'));
  const form = create('form', '', heading, content, create('div', 'answers', ...buttons));
  form.method = 'dialog';
  const dialog = byId<HTMLDialogElement>('review');
  dialog.replaceChildren(form);
  dialog.returnValue = '';
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.replaceChildren();
      resolve(dialog.returnValue || undefined);
    };
  });
}
