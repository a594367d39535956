import { describe, expect, test } from 'vitest';
import { PATIENCE } from '../../support/person.js';
import { ctrl, numbers, openSmall } from './small-terminal.js';

const FILES = { 'long.txt': numbers(1, 50).join('\n') };

// What runs next in the same line sees the terminal as the program left it, before any prompt could mend it.
const MODE = '; echo "status $?"; stty -a | tail -n1';
const cursorIsHidden = (terminal) => terminal._core.coreService.isCursorHidden;

describe.each([
  ['nano long.txt', 'nano', /\^X Exit/, ctrl('x')],
  ['less long.txt', 'less', /^1\n2\n/, 'q'],
  ['yes | less', 'less', /^y\ny\n/, 'q'],
  ['more long.txt', 'more', /--More--/, 'q'],
  ['man sort', 'less', /^SORT\(1\)/, 'q'],
  ['top', 'top', /Tasks:/, 'q'],
  ['watch echo hi', 'watch', /Every 2.0s: echo hi\n\nhi/, 'q'],
  ['watch sleep 100', 'watch', /Every 2.0s/, ctrl('c')],
])('%s', (line, name, picture, quit) => {
  test('gives the terminal back when killed with -9', async () => {
    const { open, sees, find, atPrompt, terminal } = await openSmall(FILES);
    await open(line + MODE);
    await sees(picture);
    find(name).kill(9);
    await sees(/^\$ [^]*status \d+\nisig icanon echo\n/);
    await atPrompt();
    expect([terminal.modes.wraparoundMode, cursorIsHidden(terminal)]).toEqual([true, false]);
  });

  test('stops for Ctrl-Z, stays away under bg, and comes back for fg', async () => {
    const { open, sees, type, shows, run, find, atPrompt, terminal } = await openSmall(FILES);
    await open(line);
    await sees(picture);
    type(ctrl('z'));
    await sees(/^\$ [^]*Stopped/);
    expect(cursorIsHidden(terminal)).toBe(false);
    await run('bg');
    await expect.poll(() => find(name).job.stopped, PATIENCE).toBe(true);
    terminal.resize(50, 12);
    await shows({ alternate: false });
    await open('fg');
    await sees(picture);
    type(quit);
    await atPrompt();
    expect(await run('jobs; stty -a | tail -n1')).toBe('isig icanon echo');
  });
});

test('one that is started in the background waits for fg', async () => {
  const { open, run, find, sees, shows } = await openSmall(FILES);
  await run('nano long.txt &');
  await expect.poll(() => find('nano')?.job.stopped, PATIENCE).toBe(true);
  await shows({ alternate: false });
  await open('fg');
  await sees('Read 50 lines');
});

test('killing a stopped one leaves the prompt alone', async () => {
  const { open, type, run } = await openSmall(FILES);
  await open('less long.txt');
  type(ctrl('z'));
  expect(await run('echo before; kill -9 %1; wait; echo after')).toMatch(/^before\n[^]*after/);
});

test('sl crosses the screen, and stops for Ctrl-Z and Ctrl-C', async () => {
  const { open, sees, type, run, terminal } = await openSmall();
  terminal.resize(80, 24);
  await open('sl');
  await sees('d e f e r');
  type(ctrl('z'));
  await sees('Stopped');
  await open('fg');
  type(ctrl('c'));
  expect(await run('echo $?')).toBe('130');
  terminal.resize(20, 24);
  expect(await run('sl -F; echo $?')).toBe('0');
});

test('each survives a screen of any size', async () => {
  for (const [line, quit] of [
    ['nano -l long.txt', `${ctrl('f')}5\r${ctrl('x')}`],
    ['less -N long.txt', ' /5\rq'],
    ['top', 'k\x7f\rq'],
    ['watch ls', 'q'],
  ]) {
    const { open, type, run, terminal } = await openSmall(FILES);
    await open(line);
    for (const [columns, rows] of [
      [300, 100],
      [5, 3],
      [2, 1],
    ])
      terminal.resize(columns, rows);
    type(quit);
    await expect.poll(() => terminal.buffer.active.type, PATIENCE).toBe('normal');
    terminal.resize(40, 10);
    expect(await run('echo $?'), line).toBe('0');
  }
});
