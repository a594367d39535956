import { VFSError } from '../../kernel/errors.js';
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
    if (!file?.writable || file.broken) return process.warn(line);
    try {
      file.write(line, process);
    } catch (error) {
      // A trace that cannot be written must not fail the command.
      if (!(error instanceof VFSError)) throw error;
    }
  });
}

export function traceWords(shell: Shell, words: string[]): MaybeAsync<void> {
  return trace(shell, words.map(shellQuote).join(' '));
}
