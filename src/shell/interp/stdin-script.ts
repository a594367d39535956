// A script on stdin. The shell takes no more than the command that it is about to run, so that the command can read
// the rest.
import { FileInput } from '../../kernel/io/input.js';
import type { MaybeAsync } from '../../kernel/maybe-async.js';
import { sliceIsSpent } from '../../kernel/process/scheduler.js';
import { decode, NO_BYTES } from '../../text/bytes.js';
import type { Shell } from '../state/shell.js';
import type { Command } from '../syntax/ast.js';
import { ScriptReader } from '../syntax/reader.js';
import { decodeScript } from '../syntax/script-text.js';
import { readWithHistory, runScript, syntaxOptions } from './script.js';

/** The length of `lines` without the last `count` of them. */
function lengthWithout(lines: Uint8Array, count: number): number {
  let end = lines.length;
  for (let left = count; left > 0 && end > 0; left--) end = lines.subarray(0, end - 1).lastIndexOf(10) + 1;
  return end;
}

export function runFromStdin(shell: Shell): MaybeAsync<number> {
  const { process } = shell;
  const reader = new ScriptReader('', { ...syntaxOptions(shell), partial: true });
  let crlf: boolean | undefined;

  function textOf(bytes: Uint8Array): string {
    const text = crlf === undefined ? decodeScript(bytes) : decode(bytes).replaceAll('\0', '');
    crlf ??= bytes.at(-2) === 13;
    return crlf ? text.replace(/\r(\n|$)/g, '$1') : text;
  }

  async function takeLine(): Promise<Uint8Array | undefined> {
    const file = process.fds.get(0);
    return (file && (await new FileInput(process, file).take((ready) => ready.indexOf(10) + 1))) ?? undefined;
  }

  async function readInTurns(): Promise<Command | undefined> {
    for (;;) {
      const command = reader.next(sliceIsSpent);
      if (!reader.isPaused) return command;
      await process.checkpoint();
    }
  }

  async function readMore(): Promise<Command | undefined> {
    if (shell.options.history)
      return readWithHistory(shell, reader, () => takeLine().then((line) => line && textOf(line)));
    for (let size = 0; ; ) {
      const file = process.fds.get(0);
      const line = await takeLine();
      if (!file || line?.at(-1) !== 10) {
        if (line) reader.append(textOf(line));
        reader.finish();
        return readInTurns();
      }
      // The longer a command has grown, the further it pays to look ahead. Only the lines that it needs are taken.
      const ready = (size > 0 && file.peek()?.subarray(0, size)) || NO_BYTES;
      const ahead = ready.subarray(0, ready.lastIndexOf(10) + 1);
      shell.checkLength((size += line.length + ahead.length));
      reader.append(textOf(line) + textOf(ahead));
      let command: Command | undefined;
      let needsAll = false;
      try {
        // What was looked at must be taken at once, so only a line that came by itself may pause.
        command = ahead.length > 0 ? reader.next() : await readInTurns();
        needsAll = !command;
      } finally {
        if (ahead.length > 0) file.consume(needsAll ? ahead.length : lengthWithout(ahead, reader.dropUnread()));
      }
      if (command) return command;
      if (!reader.isWaiting) size = 0;
    }
  }

  return runScript(shell, reader, { strict: !shell.interactive }, readMore);
}
