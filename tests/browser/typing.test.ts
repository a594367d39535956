import { expect, test } from 'vitest';
import { PATIENCE } from '../support/person.js';
import { programPath } from '../support/wasm-programs.js';
import { describeWebTerminal, visit } from '../support/web-terminal.js';

const PROMPT = 'user@defersh:~$ ';
const line = (text) => ({ text: expect.toSatisfy((screen) => screen.split('\n').at(-1) === PROMPT + text) });

/** For each row that has any, the text that is not in the default colour. */
const colouredText = (page) =>
  page.evaluate(() => {
    const buffer = window.defersh.terminal.buffer.active;
    const cellsOf = (row) => Array.from({ length: row.length }, (_, x) => row.getCell(x));
    return Array.from({ length: buffer.length }, (_, y) => cellsOf(buffer.getLine(y)))
      .map((cells) => cells.map((cell) => (cell.isFgDefault() ? '' : cell.getChars())).join(''))
      .filter(Boolean);
  });

describeWebTerminal('typing in the page', (open, { resume, url }) => {
  test('words, kill and yank, undo, completion, suggestions, search and !!', async () => {
    const { type, press, shows, run, sees } = await open();
    await type('echo one two three');
    await press('Alt+b', 'Control+k', 'Control+ArrowLeft', 'Control+y', 'End', 'Alt+Backspace');
    await shows(line('echo one'));
    await press('Control+Shift+Minus');
    await shows(line('echo one threetwo'));
    await type('\rsha256s\t');
    await shows({ beforeCursor: `${PROMPT}sha256sum ` });
    await type('\x15cat exa\tapp\t--numb\t\t');
    await sees(/cat examples\/app.conf --number\n--number +\w.*\n--number-nonblank /);
    await type('\x15ech');
    await shows({ ...line('echo one threetwo'), beforeCursor: `${PROMPT}ech` });
    await press('ArrowRight');
    await type(' $HOM\t\r');
    await sees('\none threetwo /home/user/\n');
    await type('\x12three\x12');
    await sees(/\(reverse-i-search\)`three': echo one threetwo$/);
    await type('\r');
    expect(await run('!! 4')).toBe('echo one threetwo  4\none threetwo 4');
  });

  test('~/.bashrc sets a coloured PS1, an open command gets PS2, and history outlives the page', async () => {
    const { page, type, press, shows, sees, run } = await open();
    await run(String.raw`echo 'PS1="\[\e[35m\]\W\[\e[0m\] \\$ "' >> .bashrc`);
    await type('for n in 1 2\r');
    await shows({ beforeCursor: '> ' });
    await type('do echo $n; done\r');
    await sees('done\n1\n2\n');
    await page.evaluate(() => window.defersh.sandbox.persistence.flush());

    await visit(page, url());
    await press('ArrowUp');
    await sees(/~ \$ for n in 1 2\n> do echo \$n; done$/);
    await type('\x03');
    expect(await run('history 1')).toMatch(/^ +3 {2}history 1$/);
    expect(await colouredText(page)).toEqual(['~', '~']);
  });

  test('ls, grep and diff use colour on the terminal, and not in a pipe', async () => {
    const { page, run } = await open();
    await run("PS1='$ '; echo old > a; echo new > b");
    const colours = { ls: ['examples'], 'grep ol a': ['ol'], 'diff a b': ['1c1', '< old', '> new'] };
    for (const [command, coloured] of Object.entries(colours)) {
      await run(`${command}; ${command} | cat`);
      expect(await colouredText(page), command).toEqual(coloured);
    }
  });

  test('a paste of several lines waits for Enter, and a selection can be copied', async () => {
    const { page, press, sees, run, type } = await open({ permissions: ['clipboard-read', 'clipboard-write'] });
    await page.evaluate(() => navigator.clipboard.writeText('if true\r\nthen\techo pasted; fi'));
    await press('Control+v');
    await sees(/\$ if true\n> then +echo pasted; fi$/);
    await type('\r');
    await sees('fi\npasted\n');
    await run('echo copied');
    await page.evaluate(() => window.defersh.terminal.select(0, 1, 6));
    await press('Control+c');
    expect(await page.evaluate(() => navigator.clipboard.readText())).toBe('copied');
  });

  test('the cursor stays right through IME input, emoji, wrapping and resizing', async () => {
    const { page, type, press, shows, sees, run } = await resume();
    await run('echo above');
    const devtools = await page.context().newCDPSession(page);
    await type('echo ');
    await devtools.send('Input.imeSetComposition', { text: 'にほん', selectionStart: 3, selectionEnd: 3 });
    await devtools.send('Input.insertText', { text: '日本' });
    await shows({ column: PROMPT.length + 9 });
    const long = `🥲👍🏽${'語x'.repeat(50)}`;
    await page.keyboard.insertText(long);
    await press('Alt+Enter');
    await page.keyboard.insertText(`echo ${long}`);
    await press('ArrowUp', 'Home');
    for (const width of [500, 1000]) {
      const columns = await page.evaluate(() => window.defersh.terminal.cols);
      await page.setViewportSize({ width, height: 720 });
      await page.waitForFunction((old) => window.defersh.terminal.cols !== old, columns);
      await type(':;');
    }
    await shows({
      text: `${PROMPT}echo above\nabove\n${PROMPT}:;:;echo 日本${long}\n> echo ${long}`,
      beforeCursor: `${PROMPT}:;:;`,
    });
    await type('\r');
    await sees(`\n日本${long}\n${long}\n`);
  });

  test('Ctrl-Z, jobs, bg, fg, Ctrl-C and Ctrl-D', async () => {
    const { start, type, output, run, sees } = await resume();
    await start('(echo ready; sleep 99)');
    await sees(/\nready$/);
    await type('\x1a');
    expect(await output()).toContain('[1]+  Stopped');
    expect(await run('bg; jobs')).toContain('[1]+  Running');
    await start('fg');
    await sees(/fg\n\(/);
    await type('\x03');
    expect(await run('echo $?; jobs; defer echo bye')).toBe('130');
    await type('\x04');
    await sees('$ exit\nbye\n');
  });

  test('a flood of output is held back, and Ctrl-C ends it', async () => {
    const { page, start, sees, type, run, atPrompt } = await open();
    await page.evaluate(async () => {
      const { sandbox, terminal } = window.defersh;
      await sandbox.persistence.clear();
      await sandbox.fs.writeFile('big', '0123456789\n'.repeat(10_000_000));
      const write = terminal.write.bind(terminal);
      let unshown = (window.mostUnshown = 0);
      terminal.write = (text, done) => {
        window.mostUnshown = Math.max(window.mostUnshown, (unshown += text.length));
        write(text, () => {
          unshown -= text.length;
          done?.();
        });
      };
    });
    for (const flood of ['yes 0123456789', 'cat big']) {
      await start(flood);
      await sees(/^0123456789\n/);
      await type('\x03');
      await expect.poll(() => page.evaluate(() => window.defersh.sandbox.kernel.processes.size), PATIENCE).toBe(0);
      await atPrompt();
      await page.evaluate(() => window.defersh.terminal.clear());
      expect(await run('echo $?')).toBe('130');
    }
    expect(await page.evaluate(() => window.mostUnshown)).toBeLessThan(200_000);
  });

  test("Python's and SQLite's prompts take typing, and give the terminal back", async () => {
    const { page, start, sees, type, run } = await resume();
    await run('cd /usr/local/bin');
    await page.setInputFiles('#file-picker', [programPath('python'), programPath('sqlite')]);
    await sees('Added python.wasm, sqlite.wasm');
    await run('cd');
    await start('python');
    await sees(/>>>$/);
    await type('6 * 8');
    await type('\x087\r');
    await sees(/>>> 6 \* 7\n42\n>>>$/);
    await type('\x04');
    await start('sqlite notes.db');
    await sees(/sqlite>$/);
    await type("create table t(x); insert into t values('kept');\r");
    await sees(/;\nsqlite>$/);
    await type('\x03');
    expect(await run("sqlite notes.db 'select x from t'")).toBe('kept');
  });
});
