// Colours, by the names that git's settings and formats use.
import { fatal } from './errors.js';

export const RESET = '\x1b[m';

const HUES = ['black', 'red', 'green', 'yellow', 'blue', 'magenta', 'cyan', 'white', '', 'default'];
const ATTRIBUTES = ['', 'bold', 'dim', 'italic', 'ul', 'blink', '', 'reverse', '', 'strike'];

/** The escape sequence for words such as `bold red`. */
export function colorCode(words: string): string {
  if (words === 'reset') return RESET;
  const attributes: number[] = [];
  const hues: string[] = [];
  for (const word of words.toLowerCase().match(/\S+/g) ?? []) {
    const base = hues.length === 0 ? 30 : 40;
    const hue = HUES.indexOf(word.replace(/^bright/, ''));
    if (ATTRIBUTES.includes(word)) attributes.push(ATTRIBUTES.indexOf(word));
    else if (word === 'normal') hues.push('');
    else if (hue >= 0) hues.push(String(base + hue + (word.startsWith('bright') ? 60 : 0)));
    else if (/^\d+$/.test(word)) hues.push(Number(word) < 8 ? String(base + Number(word)) : `${base + 8};5;${word}`);
    else if (/^#[\da-f]{6}$/.test(word))
      hues.push(`${base + 8};2;${[1, 3, 5].map((at) => parseInt(word.slice(at, at + 2), 16)).join(';')}`);
    else throw fatal(`invalid color value: ${words}`);
  }
  const codes = [...attributes.sort((a, b) => a - b), ...hues].filter(Boolean);
  return codes.length > 0 ? `\x1b[${codes.join(';')}m` : '';
}

/** Wraps text in a colour. Even the empty colour is followed by a reset, as in git. */
export type Paint = (color: string, text: string) => string;

export const PLAIN: Paint = (_, text) => text;

const codes = new Map<string, string>();

export const COLORED: Paint = (color, text) => {
  if (!codes.has(color)) codes.set(color, colorCode(color));
  return codes.get(color) + text + RESET;
};
