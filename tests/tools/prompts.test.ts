import { describe, expect, test } from 'vitest';
import { leftovers, NOTHING } from '../support/sandbox.js';
import { promptWithTools } from '../support/tools.js';

const UP = '\x1b[A';
const LEFT = '\x1b[D';

async function start(command, prompt) {
  const person = await promptWithTools();
  const ready = (expected = prompt) => person.shows({ editing: true, beforeCursor: expected });
  await person.start(command);
  await ready();
  return { ...person, ready };
}

describe.each([
  [
    'python3',
    '>>> ',
    '6*7',
    'if 1:',
    '... ',
    'while print("on", end="\\r", flush=True) or [0 for _ in range(9999)]: pass\r',
    /KeyboardInterrupt\n>>>$/,
  ],
  [
    'sqlite3',
    'sqlite> ',
    'select 6*7;',
    'select',
    '   ...> ',
    "select 'o'||'n'; with recursive n(i) as (select 1 union all select i from n) select max(i) from n;",
    /interrupted \(9\)\nsqlite>$/,
  ],
])('%s', (command, prompt, sum, unfinished, continuation, endless, interrupted) => {
  test('Up brings back a line to edit, also from an earlier run', async () => {
    const { type, sees, ready, atPrompt, start: enter } = await start(command, prompt);
    await type(`${sum}\r`);
    await sees(/\n42\n/);
    await ready();
    await type('\x04');
    await atPrompt();
    await enter(command);
    await ready();
    await type(`${UP}${LEFT.repeat(sum.length - sum.indexOf('7'))}1\r`);
    await sees(/6\*17;?\n102\n/);
  });

  test('Ctrl-C drops the line, and what it continued', async () => {
    const { type, sees, ready } = await start(command, prompt);
    await type(`${unfinished}\r`);
    await ready(continuation);
    await type('junk\x03');
    await ready();
    await type(`${sum}\r`);
    await sees(/junk\^C\n(KeyboardInterrupt\n)?.*\n42\n/);
  });

  test('Ctrl-C stops an endless line, and the prompt goes on', async () => {
    const { sandbox, type, sees, atPrompt } = await start(command, prompt);
    await type(`${endless}\r`);
    await sees(/^on/m);
    await type('\x03');
    await sees(interrupted);
    await type('\x04');
    await atPrompt();
    expect(leftovers(sandbox)).toEqual(NOTHING);
  });
});

test('Python runs each line of a paste', async () => {
  const { type, sees } = await start('python3', '>>> ');
  await type('\x1b[200~def f():\n    return 5\n\nf() * 11\x1b[201~\r');
  await sees(/\n55\n>>>$/);
});

test('Python leaves quietly with its status, and its history is no change to undo', async () => {
  const { type, output, run } = await start('python3', '>>> ');
  await type('exit(3)\r');
  expect(await output()).toMatch(/\n>>> exit\(3\)$/);
  expect(await run('echo $?; undo -l; cat .python_history')).toBe('3\nexit(3)');
});

test('Ctrl-C ends a Python that is too busy to hear it', async () => {
  const { type, sees, run } = await start('python3', '>>> ');
  await type('print("on"); sum(iter(int, 1))\r');
  await sees(/^on/m);
  await type('\x03');
  expect(await run('echo $?')).toBe('130');
});

test('sqlite3 lines up wide characters on a terminal', async () => {
  const { run } = await promptWithTools();
  expect(await run(`sqlite3 -markdown :memory: "select '日本' a"`)).toBe('|  a   |\n|------|\n| 日本 |');
});
