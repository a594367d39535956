import { expect } from 'vitest';

export const PATIENCE = { timeout: 20_000, interval: 10 };

/** What a person sees in an xterm, which may be a headless one. It runs in pages too, so it stands alone. */
export function readScreen(terminal) {
  const { buffer: buffers, modes } = terminal ?? window.defersh.terminal;
  const buffer = buffers.active;
  const rows = Array.from({ length: buffer.length }, (_, y) => buffer.getLine(y));
  const text = rows.map((row, y) => (y > 0 && !row.isWrapped ? '\n' : '') + row.translateToString(true)).join('');
  return {
    text: text.replace(/ +$/gm, '').trimEnd(),
    beforeCursor: rows[buffer.baseY + buffer.cursorY].translateToString(false, 0, buffer.cursorX),
    column: buffer.cursorX,
    row: buffer.baseY + buffer.cursorY,
    alternate: buffer.type === 'alternate',
    editing: modes.bracketedPasteMode && buffer.type === 'normal',
  };
}

/** A person at a terminal. `type` sends keys, and `look` gives what `readScreen` does. */
export function personAt({ type, look }) {
  const shows = (expected) => expect.poll(look, PATIENCE).toMatchObject(expected);
  const sees = (expected) => expect.poll(async () => (await look()).text, PATIENCE).toMatch(expected);
  const atPrompt = () => shows({ editing: true, beforeCursor: expect.stringMatching(/[$#] $/) });

  /** Enters a line on a cleared screen, and does not wait for it to end. */
  async function start(line) {
    await atPrompt();
    await type('\x0c');
    await sees(/^[^\n]*[$#]$/);
    await type(`${line}\r`);
    await expect.poll(look, PATIENCE).toSatisfy(({ text, editing }) => !editing || text.includes('\n'));
  }

  /** Waits for the next prompt, and gives all that is between the command and it. */
  async function output() {
    await atPrompt();
    return (await look()).text.split('\n').slice(1, -1).join('\n');
  }

  return { type, look, shows, sees, atPrompt, start, output, run: (line) => start(line).then(output) };
}
