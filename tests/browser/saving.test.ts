import { expect, test } from 'vitest';
import { launchWithProfile } from '../../scripts/chromium.mjs';
import { PATIENCE } from '../support/person.js';
import { describeWebTerminal, visit } from '../support/web-terminal.js';

describeWebTerminal('saving in the page', (open, { url }) => {
  test('a line is kept though the page goes as its prompt comes back', { timeout: 90_000 }, async ({
    onTestFinished,
  }) => {
    const profile = await launchWithProfile();
    onTestFinished(() => profile.close());
    let person = await visit(await profile.newPage(), url());
    for (const round of [1, 2, 3]) {
      await person.page.evaluate(() => {
        const { terminal } = window.defersh;
        terminal.parser.registerCsiHandler({ prefix: '?', final: 'h' }, () => (void window.promptIsBack(), false));
      });
      const { page } = person;
      const next = await profile.newPage();
      await page.exposeFunction('promptIsBack', () => void page.close());
      await person.type(`echo ${round} >> f`);
      await Promise.all([page.waitForEvent('close'), page.keyboard.down('Enter').catch(() => {})]);
      person = await visit(next, url());
    }
    expect(await person.run('cat f')).toBe('1\n2\n3');
  });

  test('while anything is unsaved the page shows it, and asks before it closes', async () => {
    const { page, run } = await open();
    await page.evaluate(() => {
      navigator.storage.persist = () => Promise.resolve((window.askedToPersist = true));
      // A transaction that keeps busy holds up every save behind it.
      indexedDB.open('defersh:default').onsuccess = ({ target }) => {
        const store = target.result.transaction('state', 'readwrite').objectStore('state');
        const spin = () => (window.released ? target.result.close() : (store.count().onsuccess = spin));
        spin();
      };
    });
    await run('echo x > f');
    expect([await page.isVisible('#saving'), await page.evaluate(() => window.askedToPersist)]).toEqual([true, true]);
    const asked = page.waitForEvent('dialog');
    await page.close({ runBeforeUnload: true });
    await (await asked).dismiss();
    await page.evaluate(() => (window.released = true));
    await expect.poll(() => page.isVisible('#saving'), PATIENCE).toBe(false);
    page.on('dialog', (dialog) => void dialog.dismiss());
    await Promise.all([page.waitForEvent('close'), page.close({ runBeforeUnload: true })]);
  });

  test('saving resumes after the browser has cleared the database, and a reload keeps the directory', async () => {
    const { page, run } = await open();
    await run('mkdir d; cd d; echo old > f; sync');
    const devtools = await page.context().newCDPSession(page);
    await devtools.send('Storage.clearDataForOrigin', { origin: new URL(url()).origin, storageTypes: 'indexeddb' });
    expect(await run('echo new >> f; sync; echo $?')).toMatch(/0$/);
    expect(await (await visit(page, url())).run('pwd; cat f')).toBe('/home/user/d\nold\nnew');
  });

  test('what mktemp made for an unfinished line is gone at the next start', async () => {
    const { page, run, start, sees } = await open();
    await run('mktemp /tmp/kept.XXX');
    await start("d=$(mktemp -d); trap 'rm -r $d' EXIT; sync; echo made; sleep 100");
    await sees(/\nmade$/);
    const again = await visit(page, url());
    await again.sees('which mktemp made for a command that never finished');
    expect(await again.run('ls /tmp')).toMatch(/^kept\....$/);
  });
});
