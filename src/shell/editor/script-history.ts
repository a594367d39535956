// History in a script that has turned it on.
import type { MaybeAsync } from '../../kernel/maybe-async.js';
import type { Shell } from '../state/shell.js';
import type { Command } from '../syntax/ast.js';
import type { ScriptReader } from '../syntax/reader.js';
import { expanderOf, HistoryError } from './history-expansion.js';
import { remember } from './history.js';
import { splitWords } from './words.js';

/** A command of several lines is remembered as one, with semicolons where they leave its meaning the same. */
function joinLines(shell: Shell, text: string): string {
  const [first, ...rest] = text.trimEnd().split('\n');
  const needsNewlines =
    /<<|#|\\\n/.test(text) || splitWords(text).some((word) => word.text.length > 1 && word.text.includes('\n'));
  if (needsNewlines || shell.shopts.has('lithist')) return text;
  const isOpen = /(^|[\s;])(do|then|else|in|if|elif|while|until|\{)\s*$|[;&|()]\s*$/;
  return rest.reduce(
    (joined, line) => (line.trim() === '' ? joined : joined + (isOpen.test(joined) ? ' ' : '; ') + line),
    first,
  );
}

/** The line with its history references expanded, or nothing if it is not to run. `before` is its command so far. */
function expandLine(shell: Shell, before: string, line: string): string | undefined {
  if (!shell.options.history || !shell.options.histexpand || !/^\^|!/.test(line)) return line;
  try {
    const { text, printOnly } = expanderOf(shell.history).expand(before + line.replace(/\n$/, ''));
    const expanded = `${text.slice(before.length)}\n`;
    if (text !== before + line.replace(/\n$/, '')) shell.process.warn(expanded);
    if (printOnly) remember(shell, expanded);
    return printOnly ? undefined : expanded;
  } catch (error) {
    if (!(error instanceof HistoryError)) throw error;
    shell.complain(error.message);
    return undefined;
  }
}

export async function readRemembering(
  shell: Shell,
  reader: ScriptReader,
  nextLine: () => MaybeAsync<string | undefined>,
): Promise<Command | undefined> {
  for (let text = ''; ; ) {
    const written = await nextLine();
    if (written === undefined) {
      reader.finish();
      return reader.next();
    }
    shell.line = reader.nextLine;
    const line = expandLine(shell, text, written) ?? '\n';
    reader.append(line);
    if (!written.endsWith('\n')) reader.finish();
    text += line;
    const command = reader.next();
    if (command || !reader.isWaiting) {
      remember(shell, joinLines(shell, text));
      text = '';
    }
    if (command) return command;
    await shell.process.tick();
  }
}
