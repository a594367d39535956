import { andThen, ensuring, type MaybeAsync } from '../../kernel/maybe-async.js';
import { shellQuote } from '../../text/quote.js';
import { expandPrompt } from '../expand/prompt.js';
import { readScalar } from '../state/read.js';
import type { Shell } from '../state/shell.js';

/** Prints one line of `set -x`. */
export function trace(shell: Shell, text: string): MaybeAsync<void> {
  const { options, process } = shell;
  options.xtrace = false;
  const prefix = ensuring(
    () => expandPrompt(shell, readScalar(shell, 'PS4') ?? ''),
    () => (options.xtrace = true),
  );
  return andThen(prefix, (ps4) => {
    const [first = ''] = ps4;
    const line = `${first.repeat(shell.traceDepth - 1)}${ps4}${text}\n`;
    const file = process.fds.get(Number(readScalar(shell, 'BASH_XTRACEFD') || 2));
    if (file?.writable && !file.broken) file.write(line, process);
    else process.warn(line);
  });
}

export function traceWords(shell: Shell, words: string[]): MaybeAsync<void> {
  return trace(shell, words.map(shellQuote).join(' '));
}
