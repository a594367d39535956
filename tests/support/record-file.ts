// A record is a text file of entries: a line `### title`, and then text up to the next such line.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

const LONGEST_SHOWN = 4000;
const SHOWN_OF_LONGER = 400;
// What an editor or git might alter, what cannot be seen, and what would be taken for one of the record's own marks.
const UNSAFE = /[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ufeff\p{Surrogate}⟨]|^#(?=## )|^-(?=-- (status|stderr|file))/gmu;

export const escape = (text) => text.replace(UNSAFE, (character) => `⟨${character.charCodeAt(0).toString(16)}⟩`);

/** Any text as whole, printable lines. Texts that differ are shown differently. */
export function showAll(text) {
  return escape(text) + (text === '' || text.endsWith('\n') ? '' : '⟨no newline⟩\n');
}

/** The same, but a digest stands for most of a long text. */
export function show(text) {
  const shown = showAll(text);
  if (shown.length <= LONGEST_SHOWN) return shown;
  const digest = createHash('sha256').update(shown).digest('hex').slice(0, 32);
  return `${shown.slice(0, SHOWN_OF_LONGER).toWellFormed()}⟨cut: ${text.length} characters in all, sha256 ${digest}⟩\n`;
}

export function showResult({ stdout, stderr = '', exitCode }) {
  return `--- status ${exitCode}\n${show(stdout)}${stderr && `--- stderr\n${show(stderr)}`}`;
}

/** The files that a command made, changed or removed. Both arguments map paths to contents. */
export function showChanges(before, after) {
  return Object.keys({ ...before, ...after })
    .filter((path) => before[path] !== after[path])
    .sort()
    .map((path) => `--- file ${escape(path)}${path in after ? `\n${show(after[path])}` : ' is removed\n'}`)
    .join('');
}

export function readRecord(path) {
  const entries = new Map();
  const text = existsSync(path) ? readFileSync(path, 'utf8') : '';
  for (const entry of text.split(/^### /m).slice(1)) {
    const [title] = entry.split('\n', 1);
    if (entries.has(title)) throw new Error(`${path} has two entries called "${title}"`);
    entries.set(title, entry.slice(title.length + 1));
  }
  return entries;
}

export function writeRecord(path, entries) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, Array.from(entries, ([title, text]) => `### ${title}\n${text}`).join(''));
}
