import { expect, test } from 'vitest';
import { PATIENCE } from '../support/person.js';
import { describeWebTerminal, visit } from '../support/web-terminal.js';

const PHONE = { viewport: { width: 360, height: 640 }, hasTouch: true, isMobile: true };

const rowsOf = (page, selector) => () =>
  page.locator(selector).evaluateAll((rows) => rows.map((row) => row.innerText.replace(/\s+/g, ' ')));
const background = (page) => () =>
  page.evaluate(
    () => getComputedStyle(document.body).backgroundColor + window.defersh.terminal.options.theme.background,
  );

describeWebTerminal('the page', (open, { resume, url }) => {
  test('the first example shows its stack, and then how Ctrl-C unwinds it', async () => {
    const { page, click, sees, type, run } = await resume();
    await sees('Welcome to defersh');
    await click('Interrupt a build');
    await expect
      .poll(rowsOf(page, '#running li li'), PATIENCE)
      .toEqual([
        expect.stringMatching(/^defer echo .* on failure$/),
        expect.stringMatching(/^defer rm -v \S+app.part$/),
        'defer rm -v /tmp/build.lock',
        expect.stringMatching(/^defer rmdir/),
        'lock /tmp/build.lock',
      ]);
    await click('Undo a failure');
    expect(await page.locator('#hint').innerText()).toContain('still running');
    await type('\x03');
    await expect
      .poll(rowsOf(page, '#unwound .row'), PATIENCE)
      .toEqual([
        '~/examples/build.sh Ctrl-C · 130',
        ...['echo', 'rm -v \\S+part', 'rm -v \\S+lock', 'rmdir'].map((label, index) =>
          expect.stringMatching(new RegExp(`^${index + 1} ✓ ${label} .*\\d m?s$`)),
        ),
      ]);
    await expect.poll(rowsOf(page, '#running li'), PATIENCE).toEqual([]);
    expect(await run('ls -A /tmp')).toBe('');
  });

  test('the other examples run, even once their files are gone', async () => {
    const { click, sees, run, type, atPrompt } = await resume();
    await run('rm -r examples');
    await type('half typed');
    await click('Undo a failure');
    await sees(/version = 2\n[^]*Afterwards it has:\nversion = 1\nport = 8080/);
    await atPrompt();
    await click('Run a .wasm tool');
    await sees(/\n\d+:defer rmdir/);
    await atPrompt();
    await click('Install a package');
    await sees(/runs with the page's rights[^]*scratch: success/);
  });

  test('the panel shows temp files, locks and failures, and markup in them stays text', async () => {
    const { page, start, sees, type, click } = await open();
    await page.evaluate(() =>
      window.defersh.sandbox.commands.register('hold', async (ctx) => {
        ctx.tempFile();
        await ctx.lock('/tmp/<i>');
        ctx.defer(() => Promise.reject(new Error('<b>no</b>')), { label: '<img src=x>' });
        ctx.stdout.write('holding\n');
        await ctx.stdin.read();
        return 0;
      }),
    );
    await start("hold '<u>'");
    await sees(/holding$/);
    await expect
      .poll(rowsOf(page, '#running .row'), PATIENCE)
      .toEqual([
        expect.stringMatching(/^hold <u> pid \d+$/),
        'defer <img src=x>',
        'lock unlock /tmp/<i>',
        expect.stringMatching(/^temp remove \/tmp\/tmp\./),
      ]);
    await click('Cleanup');
    expect([await page.isVisible('#panel'), await page.innerText('#pending-count')]).toEqual([false, '3']);
    await type('\r');
    await click('Cleanup');
    await expect
      .poll(rowsOf(page, '#unwound .failed'), PATIENCE)
      .toEqual([expect.stringContaining('✗ <img src=x> <b>no</b>')]);
    expect(await page.locator('#panel :is(img, b, i, u)').count()).toBe(0);
  });

  test('the theme follows the system until one is chosen, which lasts', async () => {
    const { page, click } = await open({ colorScheme: 'dark' });
    const [dark, light] = ['rgb(18, 21, 28)#12151c', 'rgb(253, 252, 249)#fdfcf9'];
    expect(await background(page)()).toBe(dark);
    await page.emulateMedia({ colorScheme: 'light' });
    await expect.poll(background(page), PATIENCE).toBe(light);
    await click('Files and settings');
    await page.getByLabel('Theme').selectOption('Dark');
    await visit(page, url());
    expect(await background(page)()).toBe(dark);
  });

  test('the keyboard alone reaches the menu and turns on screen-reader mode', async () => {
    const { page, press, run } = await open();
    const focused = () => page.evaluate(() => document.activeElement.id);
    for (let presses = 0; presses < 8 && (await focused()) !== 'open-menu'; presses++) await press('Shift+Tab');
    await press('Enter');
    for (let presses = 0; presses < 8 && (await focused()) !== 'screen-reader'; presses++) await press('Tab');
    await press('Space', 'Escape');
    await page.locator('.xterm-helper-textarea').focus();
    await run('echo read aloud');
    await expect.poll(() => page.locator('.xterm-accessibility-tree').textContent(), PATIENCE).toContain('read aloud');
  });

  test('a URL opens on a click', async () => {
    const { page, run } = await resume();
    await run(`echo ${url()}linked`);
    const { x, y, height } = await page.locator('.xterm-rows > div').nth(1).boundingBox();
    await page.mouse.move(x + 20, y + height / 2);
    await page.waitForSelector('.xterm-cursor-pointer');
    const [tab] = await Promise.all([page.context().waitForEvent('page'), page.mouse.click(x + 20, y + height / 2)]);
    await tab.waitForURL(`${url()}linked`);
    await tab.close();
  });

  test('on a phone it fits, and taps run and stop an example', async () => {
    const { page, sees } = await open(PHONE);
    expect(await page.isVisible('#panel')).toBe(false);
    await page.getByRole('button', { name: 'Interrupt a build' }).tap();
    await sees('%');
    const fits = async (...parts) => {
      for (const part of parts) {
        const { x, y, width } = await page.locator(part).boundingBox();
        expect([part, x >= 0, x + width <= 360, y < 640]).toEqual([part, true, true, true]);
      }
    };
    await fits('#pending-count:visible', '#open-menu', '#running .card');
    await page.getByRole('button', { name: 'Control C' }).tap();
    await sees('The build did not finish.');
    await fits('.xterm-screen', '#unwound .card', '#keys');
  });

  test("with a phone's keyboard up, the terminal has the room, and nano's keys are in reach", async () => {
    const { page, start, sees, type, run } = await open(PHONE);
    const pressed = () => page.locator('[aria-pressed=true]').count();
    await page.getByRole('button', { name: 'Cleanup' }).tap();
    expect(await pressed()).toBe(2);
    await page.setViewportSize({ width: 360, height: 330 });
    await expect.poll(() => page.evaluate(() => window.defersh.terminal.rows), PATIENCE).toBeGreaterThan(10);
    expect(await pressed()).toBe(0);
    await start('nano f');
    await sees('^X');
    await type('hi');
    for (const name of ['Control S', 'Control X', 'Control F', 'Control K', 'Right']) {
      const { x, y, width, height } = await page.getByRole('button', { name }).boundingBox();
      expect([name, x >= 0 && x + width <= 360 && y + height <= 330]).toEqual([name, true]);
    }
    await page.getByRole('button', { name: 'Control S' }).tap();
    await page.getByRole('button', { name: 'Control X' }).tap();
    expect(await run('cat f')).toBe('hi');
    await page.setViewportSize(PHONE.viewport);
    await expect.poll(pressed, PATIENCE).toBe(2);
  });

  test("the panel folds the built-in commands' own cleanups away, unless they fail", async () => {
    const { page, run } = await open();
    await run('(defer true); mkdir d; echo a > d/f; sed -i s/a/b/ d/f');
    await expect.poll(() => page.locator('#routine').textContent(), PATIENCE).toContain('remove d/.draft.');
    expect(await rowsOf(page, '#unwound li li')()).toEqual([expect.stringMatching(/^1 ✓ true/)]);
    expect(await page.locator('#routine .card:visible').count()).toBe(0);
    await page.evaluate(() =>
      window.defersh.sandbox.commands.register('sl', (ctx) => (ctx.defer(() => Promise.reject(new Error('stuck'))), 0)),
    );
    await run('sl');
    await expect.poll(rowsOf(page, '#unwound .failed'), PATIENCE).toEqual([expect.stringContaining('stuck')]);
  });

  test('the menu leads to the docs, which lead to each other', async () => {
    const { page, click } = await open();
    await click('Files and settings');
    const [tab] = await Promise.all([page.context().waitForEvent('page'), page.getByText('Documentation').click()]);
    await tab.getByRole('link', { name: 'Cleanup in the shell' }).click();
    await tab.locator('a[href="storage.html#a-closed-or-crashed-tab"]').first().click();
    expect(await tab.innerText(':target')).toBe('A closed or crashed tab');
  });
});
