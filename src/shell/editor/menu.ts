import { escapeUnprintable } from '../../text/quote.js';
import { displayWidth } from '../../text/width.js';

export interface MenuItem {
  label: string;
  help?: string;
}

const GAP = 2;
const dim = (text: string): string => `\x1b[2m${text}\x1b[22m`;
const pad = (text: string, width: number): string => text + ' '.repeat(Math.max(0, width - displayWidth(text)));

function cut(text: string, width: number): string {
  if (displayWidth(text) <= width) return text;
  let kept = '';
  for (const char of text) {
    if (displayWidth(kept + char) >= width) break;
    kept += char;
  }
  return width > 0 ? `${kept}…` : '';
}

/** One page of completions, in columns or one to a line with its help. Pages go round. */
export function menuLines(items: readonly MenuItem[], page: number, columns: number, height: number): string[] {
  const labels = items.map(({ label }) => cut(escapeUnprintable(label), columns - 1));
  const width = labels.reduce((widest, label) => Math.max(widest, displayWidth(label)), 0) + GAP;
  const explained = items.some(({ help }) => help);
  const across = explained ? 1 : Math.max(1, Math.floor((columns + 1) / width));
  const perPage = across * Math.max(1, items.length > across * height ? height - 1 : height);
  const start = (page % Math.ceil(items.length / perPage)) * perPage;
  const shown = labels.slice(start, start + perPage);
  const rows = Math.ceil(shown.length / across);
  const lines = Array.from({ length: rows }, (_, row) => {
    const help = cut(items[start + row].help ?? '', columns - width - 1);
    if (help) return pad(shown[row], width) + dim(help);
    const inRow = shown.filter((_label, index) => index % rows === row);
    return inRow.map((label, index) => (index < inRow.length - 1 ? pad(label, width) : label)).join('');
  });
  if (shown.length === items.length) return lines;
  return [...lines, dim(cut(`${start + 1}-${start + shown.length} of ${items.length}; Tab for more`, columns - 1))];
}
