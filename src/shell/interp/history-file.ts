// The history file is bash's: plain lines. An entry of several lines is found again by parsing them.
import type { Shell } from '../state/shell.js';
import { cleanScript } from '../syntax/script-text.js';
import { isIncomplete } from './script.js';

// A line with a stray quote would otherwise take the rest of the file with it.
const LONGEST_ENTRY_LINES = 200;

export function formatHistory(entries: readonly string[]): string {
  return entries.map((entry) => `${entry}\n`).join('');
}

export function parseHistory(shell: Shell, text: string): string[] {
  const lines = cleanScript(text).split('\n');
  const endOfEntry = (start: number): number => {
    let entry = '';
    for (let end = start; end < Math.min(lines.length, start + LONGEST_ENTRY_LINES); end++) {
      entry += `${lines[end]}\n`;
      if (!isIncomplete(shell, entry)) return end + 1;
    }
    return start + 1;
  };
  const entries: string[] = [];
  for (let start = 0, end; start < lines.length; start = end) {
    end = endOfEntry(start);
    // bash writes the time of each entry as a comment, when HISTTIMEFORMAT is set.
    if (!/^(#\d+)?$/.test(lines[start])) entries.push(lines.slice(start, end).join('\n'));
  }
  return entries;
}
