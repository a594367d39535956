import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Tty } from '../../../src/kernel/io/tty.js';
import { Display } from '../../../src/shell/editor/display.js';
import { headlessTerminal, openPrompt } from '../../support/headless-terminal.js';
import { readScreen } from '../../support/person.js';

const PROMPTS = ['$ ', '\x01\x1b[1;32m\x02日本\x01\x1b[0m\x02> ', '\x1b]0;title\x07top\n\x1b[34m$\x1b[0m '];
const characters = fc.array(fc.constantFrom('a', 'b', '-', '語', '🥲', 'e\u0301', '\n'), { maxLength: 40 });
const step = fc.record({ kept: fc.nat(60), added: characters, cursor: fc.nat() });

const shown = (terminal, text = '') =>
  new Promise((resolve) => terminal.write(text, () => resolve(readScreen(terminal))));

function displayOn(terminal) {
  const tty = new Tty((text, done) => terminal.write(text, done));
  tty.reflowsCursorLine = false;
  tty.resize(terminal.cols, terminal.rows);
  return { tty, display: new Display(tty) };
}

/** Prints the text as `cat` would, and finds the cursor by where the terminal puts the character under it. */
async function printedPlainly(cols, prompt, typed, cursor) {
  const plain = (chars) =>
    (prompt.replace(/[\x01\x02]/g, '') + chars.join('').replaceAll('\n', '_\n> ')).replaceAll('\n', '\r\n');
  const { text } = await shown(headlessTerminal({ cols, rows: 100 }), plain(typed));
  const probe = headlessTerminal({ cols, rows: 100 });
  const under = /[語🥲]/u.test(typed[cursor] ?? '') ? '語' : 'x';
  const { row, column } = await shown(probe, plain([...typed.slice(0, cursor), under]));
  return { text: text.replace(/ ?_$/gm, ''), row, column: column - (under === 'x' ? 1 : 2) };
}

test('after any edits the screen and cursor are as if the line had been printed afresh', async () => {
  const property = fc.asyncProperty(
    fc.constantFrom(...PROMPTS),
    fc.integer({ min: 8, max: 21 }),
    fc.array(step, { minLength: 1, maxLength: 5 }),
    async (prompt, cols, steps) => {
      const terminal = headlessTerminal({ cols, rows: 100 });
      const { display } = displayOn(terminal);
      let [typed, cursor] = [[], 0];
      for (const next of steps) {
        typed = [...typed.slice(0, next.kept), ...next.added];
        cursor = next.cursor % (typed.length + 1);
        display.draw({
          prompt,
          continuation: '> ',
          text: typed.join(''),
          cursor: typed.slice(0, cursor).join('').length,
        });
      }
      expect(await shown(terminal)).toMatchObject(await printedPlainly(cols, prompt, typed, cursor));
    },
  );
  await fc.assert(property, { seed: 8, numRuns: 250 });
});

test.each([
  [20, 11],
  [20, 50],
  [11, 12],
])('a wrapped line survives a change from %i to %i columns', async (before, after) => {
  const { terminal, type, run, shows } = await openPrompt({ xterm: { cols: before, scrollback: 100 } });
  const line = `echo ${'日本語 abc '.repeat(3)}end`;
  await run('echo kept');
  await type(`${line}\x1b[D`);
  await shows({ text: `$ echo kept\nkept\n$ ${line}` });
  terminal.resize(after, 40);
  await type('X');
  await shows({ text: `$ echo kept\nkept\n$ ${line.slice(0, -1)}Xd` });
});

test('text taller than the screen can be edited at its top, and runs whole', async () => {
  const { sandbox, type, sees, atPrompt } = await openPrompt({ xterm: { rows: 6 } });
  const lines = Array.from({ length: 20 }, (_, index) => `echo ${index} >> out`);
  await type(`\x1b[200~${lines.join('\r')}\x1b[201~`);
  await sees(/echo 19 >> out$/);
  await type(`${'\x1b[A'.repeat(19)}\x01#`);
  await sees(/^\$ #echo 0 >> out\n> echo 1 /);
  await type('\r');
  await atPrompt();
  expect(sandbox.vfs.readFileString('/home/user/out').split('\n')).toHaveLength(20);
});

test('control characters that are pasted are shown and not obeyed', async () => {
  const { type, shows } = await openPrompt();
  await type('\x1b[200~a\x1b[2Jb\x07\x1b[201~');
  await shows({ text: '$ a^[[2Jb^G' });
});

test('output that has no final newline is kept, and the prompt starts a line', async () => {
  const { run } = await openPrompt();
  expect(await run('printf abc')).toBe('abc');
  expect(await run("printf '\\e[1mabc\\e[0m'")).toBe('abc');
  expect(await run("printf 'abc\\n\\e[0m'")).toBe('abc');
});
