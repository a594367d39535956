import { once } from 'node:events';
import { spawn } from 'node:child_process';
import { expect } from 'vitest';

const PATIENCE = { timeout: 20_000, interval: 20 };

/** Starts a server that prints its URL, as `npm start` and `defersh serve` do. */
export async function startServer(command, args) {
  const child = spawn(command, args, { env: { ...process.env, PORT: '0' }, detached: true });
  let output = '';
  const url = await new Promise((resolve, reject) => {
    const onOutput = (chunk) => {
      output += chunk;
      const found = /http:\/\/127\.0\.0\.1:\d+\//.exec(output);
      if (found) resolve(found[0]);
    };
    child.stdout.on('data', onOutput);
    child.stderr.on('data', onOutput);
    child.on('exit', () => reject(new Error(`the server ended: ${output}`)));
  });
  const stop = () => {
    process.kill(-child.pid);
    return once(child, 'exit');
  };
  return { url, stop };
}

/** What a person sees in an xterm, which may be a headless one. It runs in pages too, so it stands alone. */
export function readScreen(terminal = window.defersh.terminal) {
  const buffer = terminal.buffer.active;
  const rows = Array.from({ length: buffer.length }, (_, y) => buffer.getLine(y));
  const text = rows.map((row, y) => (y > 0 && !row.isWrapped ? '\n' : '') + row.translateToString(true)).join('');
  const cursorRow = rows[buffer.baseY + buffer.cursorY];
  return {
    text: text.replace(/ +$/gm, '').trimEnd(),
    beforeCursor: cursorRow.translateToString(false, 0, buffer.cursorX),
    column: buffer.cursorX,
    alternate: buffer.type === 'alternate',
    editing: terminal.modes.bracketedPasteMode && buffer.type === 'normal',
  };
}

/** A person at a terminal. `send` types text, and `look` gives what `readScreen` does. */
export function personAt({ send, look }) {
  const sees = (expected) => expect.poll(async () => (await look()).text, PATIENCE).toMatch(expected);
  const atPrompt = () =>
    expect.poll(look, PATIENCE).toMatchObject({ editing: true, beforeCursor: expect.stringMatching(/[$#] $/) });

  /** Types a line on a cleared screen, and does not wait for its end. */
  async function start(line) {
    await atPrompt();
    await send('\x0c', { clear: true });
    await expect.poll(async () => (await look()).text, PATIENCE).toMatch(/^[^\n]*[$#]$/);
    await send(`${line}\r`);
    await sees('\n');
  }

  /** Waits for the next prompt, and gives all that is between the command and it. */
  async function output() {
    await atPrompt();
    return (await look()).text.split('\n').slice(1, -1).join('\n');
  }

  return { send, look, sees, atPrompt, start, output };
}
