import { expect, test } from 'vitest';
import { PATIENCE } from '../support/person.js';
import { describeWebTerminal } from '../support/web-terminal.js';

describeWebTerminal('full-screen commands in the page', (_open, { resume }) => {
  test('nano edits, searches, cuts, pastes, undoes, suspends and saves', async () => {
    const { page, start, sees, shows, type, press, readFile, output } = await resume();
    await start('nano note.txt');
    await shows({ alternate: true });
    const title = page.locator('.xterm-rows span', { hasText: 'note.txt' }).first();
    const colours = () =>
      title.evaluate((span) => ['color', 'backgroundColor'].map((name) => getComputedStyle(span)[name]));
    await expect.poll(colours, PATIENCE).toEqual(['rgb(253, 252, 249)', 'rgb(36, 42, 54)']);
    await type('first\rsecond 日本\rthird');
    await type('\x06');
    await press('Control+w');
    await type('first\r\x0b');
    await press('ArrowDown');
    await type('\x15oops');
    await sees('oops');
    await press('Alt+u');
    await type('\x1a');
    expect(await output()).toContain('Stopped');
    await start('fg');
    await sees(/second 日本\nfirst\nthird/);
    await type('\x0f');
    await sees('note.txt');
    await type('\r\x18');
    await output();
    expect(await readFile('note.txt')).toBe('second 日本\nfirst\nthird\n');
  });

  test('less pages a pipe in colour and searches it, and man goes through it', async () => {
    const { page, start, sees, shows, type, output } = await resume();
    await start('seq 1000 | grep --color=always 7 | less -R');
    await sees(/^7\n17\n/);
    const cell = () => window.defersh.terminal.buffer.active.getLine(0).getCell(0).getFgColor();
    expect(await page.evaluate(cell)).toBe(1);
    await type('/777\r');
    await sees(/^777\n/);
    await type('q');
    expect(await output()).toBe('');
    await start('man sort');
    await shows({ alternate: true, text: expect.stringContaining('SYNOPSIS') });
    await type('q');
    expect(await output()).toBe('');
  });

  test('top, watch and sl draw, and even kill -9 gives back the screen and the keyboard', async () => {
    const { start, sees, shows, type, output, run, page } = await resume();
    await start('top');
    await sees('PID');
    await type('q');
    await start('watch -n 0.1 echo watched');
    await sees(/\nwatched/);
    await type('\x03');
    expect(await output()).not.toContain('watched');
    for (const name of ['sl', 'nano', 'less .bashrc']) {
      await start(`${name}; read -p "status $?: " word; echo "[$word]"`);
      await shows({ alternate: true });
      await page.evaluate(() => [...window.defersh.sandbox.kernel.processes.values()].at(-1).kill(9));
      await sees(/status 137:$/);
      await type('echoed\r');
      expect(await output()).toMatch(/status 137: echoed\n\[echoed\]$/);
    }
    expect(await run('echo fine')).toBe('fine');
  });
});
