// A patch in git's format as a person is shown it, in a terminal or on the page.
import { escapeUnprintable } from './quote.js';

export interface DiffLine {
  kind: 'heading' | 'hunk' | 'added' | 'removed' | 'context';
  text: string;
}

const IN_A_HUNK: Record<string, DiffLine['kind']> = { '+': 'added', '-': 'removed', '@': 'hunk' };

/** Binary content becomes one line, and control characters are spelt out, so that no line can hide another. */
export function readableLines(patch: string): DiffLine[] {
  const lines = patch
    .replace(/^(# |)GIT binary patch\n[^]*?\n\1\n[^]*?\n\1\n/gm, '$1Binary files differ\n')
    .split('\n');
  let isHeading = true;
  return lines.slice(0, -1).map((line) => {
    if (line.startsWith('diff --git ')) isHeading = true;
    else if (line.startsWith('@@')) isHeading = false;
    const text = line.split('\t').map(escapeUnprintable).join('\t');
    return { kind: isHeading ? 'heading' : (IN_A_HUNK[line[0]] ?? 'context'), text };
  });
}
