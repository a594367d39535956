// A prompt's lasting history. Each line is saved as it is entered, so that a closed tab loses none.
import { VFSError } from '../../kernel/errors.js';
import { globFor } from '../expand/operations.js';
import { formatHistory, parseHistory } from '../interp/history-file.js';
import { readScalar } from '../state/read.js';
import type { Shell } from '../state/shell.js';

const DEFAULT_SIZE = 1000;

function sizeIn(shell: Shell, name: string, otherwise: number): number {
  const text = readScalar(shell, name);
  return text === undefined ? otherwise : /^\d+$/.test(text) ? Number(text) : Infinity;
}

const latest = (entries: string[], count: number): string[] => entries.slice(Math.max(0, entries.length - count));

/** As in bash, a history file that cannot be used is no reason to bother anyone. */
function withHistoryFile(shell: Shell, use: (path: string) => void): void {
  const path = readScalar(shell, 'HISTFILE');
  try {
    if (path) use(path);
  } catch (error) {
    if (!(error instanceof VFSError)) throw error;
  }
}

/** Reads HISTFILE, and cuts it down to HISTFILESIZE. */
export function loadHistory(shell: Shell): void {
  const { vfs } = shell.process;
  withHistoryFile(shell, (path) => {
    const entries = parseHistory(shell, vfs.readFileString(path));
    const size = sizeIn(shell, 'HISTSIZE', DEFAULT_SIZE);
    shell.history.length = 0;
    for (const entry of latest(entries, size)) shell.history.push(entry);
    const kept = latest(entries, sizeIn(shell, 'HISTFILESIZE', size));
    if (kept.length < entries.length) vfs.writeFile(path, formatHistory(kept));
  });
}

/** Adds a line, unless HISTCONTROL or HISTIGNORE rules it out. */
export function remember(shell: Shell, line: string): void {
  const { history } = shell;
  const entry = line.replace(/\n+$/, '');
  shell.lineIsRemembered = false;
  const control = readScalar(shell, 'HISTCONTROL') ?? '';
  const ignored = (readScalar(shell, 'HISTIGNORE') ?? '').split(':').filter(Boolean);
  if (!shell.options.history || entry.trim() === '' || sizeIn(shell, 'HISTSIZE', DEFAULT_SIZE) === 0) return;
  if (/ignore(space|both)/.test(control) && entry[0] === ' ') return;
  if (/ignore(dups|both)/.test(control) && entry === history.at(-1)) return;
  if (ignored.some((pattern) => (pattern === '&' ? entry === history.at(-1) : globFor(shell, pattern).test(entry))))
    return;
  if (control.includes('erasedups') && history.includes(entry)) history.splice(history.indexOf(entry), 1);
  history.push(entry);
  shell.lineIsRemembered = true;
  if (!shell.interactive) return;
  withHistoryFile(shell, (path) => {
    const { vfs } = shell.process;
    if (vfs.exists(path)) vfs.appendFile(path, formatHistory([entry]));
    else vfs.writeFile(path, formatHistory([entry]), { mode: 0o600 });
  });
}
