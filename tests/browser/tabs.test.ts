import { expect, test } from 'vitest';
import { PATIENCE } from '../support/person.js';
import { describeWebTerminal, visit } from '../support/web-terminal.js';

const SLOW = { timeout: 90_000 };

describeWebTerminal('several tabs', (open, { newPage, url }) => {
  const beside = async ({ page }) => visit(await page.context().newPage(), url());

  test('a second tab is a terminal on the same files, with the panel and the menu', SLOW, async () => {
    const first = await open();
    const second = await beside(first);
    await first.run('echo first > note; mine=1');
    expect(await second.run('mkdir d; cd d; cat ../note; echo second > ../note; echo "[$mine]"')).toBe('first\n[]');
    expect(await first.run('cat note; pwd')).toBe('second\n/home/user');
    expect([await second.readFile('note'), await second.page.innerText('#unsaved')]).toEqual(['second\n', '']);
    await Promise.all([second.page.waitForEvent('download'), second.run('download ../note')]);
    await second.page.setInputFiles('#file-picker', {
      name: 'picked',
      mimeType: 'text/plain',
      buffer: Buffer.from('x'),
    });
    await second.sees('Added picked to /home/user/d');
    await second.click('Interrupt a build');
    await expect.poll(() => second.page.innerText('#pending-count'), PATIENCE).toBe('4');

    const asked = first.page.waitForEvent('dialog');
    await first.page.close({ runBeforeUnload: true });
    await (await asked).dismiss();
    await second.page.close();
    await expect.poll(() => first.run('ls -A /tmp; cat /proc/locks'), PATIENCE).toBe('');
  });

  test.each([
    ['with', () => {}],
    ['without', () => delete Navigator.prototype.locks],
  ])('%s Web Locks, the others go on when the first closes, and lose nothing', SLOW, async (_how, prepare) => {
    const page = await newPage();
    await page.context().addInitScript(prepare);
    const first = await visit(page, url());
    const [second, third] = [await beside(first), await beside(first)];
    await second.run(`mkdir d; cd d; list=(1 'a b'); f() { echo "f $1"; }; alias g='f x'; set -u`);
    await second.type('echo half');
    await second.sees(/half$/);
    expect(await first.run('echo first > note; sync; echo $?')).toBe('0');
    await first.page.close();

    await second.sees(/carrying on in a new one\n.*~\/d\$ echo half$/);
    await second.type('\x03');
    expect(await second.run('cat ../note; g; echo ${list[1]} ${-//[^u]}; echo second >> ../note')).toBe(
      'first\nf x\na b u',
    );
    await third.sees(/carrying on in a new one\n.*\$$/);
    await second.page.close();
    await third.sees(/(carrying on[^]*){2}\$$/);
    await third.run('echo third >> note');
    expect(await (await visit(third.page, url())).run('cat note')).toBe('first\nsecond\nthird');
  });

  test("a second tab's commands keep time, though the browser slows the hidden first tab's timers", async () => {
    const first = await open();
    // Under a test's control no tab is ever hidden, so this does what the browser would.
    await first.page.evaluate(() => {
      const set = window.setTimeout.bind(window);
      Object.defineProperty(document, 'hidden', { value: true });
      window.setTimeout = (callback, ms = 0) => set(callback, Math.max(ms, 60_000));
    });
    expect(await (await beside(first)).run('sleep 0.01; timeout 0.05 sleep 9; echo $?')).toBe('124');
  });

  test('Reset in a second tab starts both afresh', SLOW, async () => {
    const first = await open();
    const second = await beside(first);
    await first.run('touch old');
    await second.click('Files and settings');
    await second.click('Reset everything');
    await Promise.all([first.page.waitForEvent('load'), second.click(/^Reset$/)]);
    await second.sees(/carrying on in a new one\n.*\$$/);
    for (const { page, run } of [first, second]) {
      await page.waitForFunction(() => window.defersh);
      expect(await run('ls')).toBe('examples');
    }
  });
});
