import type { Terminal } from '@xterm/xterm';
import { charWidth } from '../text/width.js';

// xterm packs a character's width, and whether it joins the one before, into one number.
const pack = (width: number, joins: boolean): number => (width << 1) | Number(joins);
const widthIn = (packed: number): number => (packed >> 1) & 3;

/** Makes xterm measure characters as the editor and the commands do. Its own tables predate most emoji. */
export function shareWidths({ unicode }: Pick<Terminal, 'unicode'>): void {
  unicode.register({
    version: 'defersh',
    wcwidth: (codePoint) => charWidth(codePoint) as 0 | 1 | 2,
    charProperties(codePoint, preceding) {
      const width = charWidth(codePoint);
      return width === 0 && widthIn(preceding) > 0 ? pack(widthIn(preceding), true) : pack(width, false);
    },
  });
  unicode.activeVersion = 'defersh';
}
