import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { startStaticHost } from '../../scripts/static-host.mjs';
import { describeInChromium } from '../support/chromium.js';
import { PATIENCE } from '../support/person.js';
import { visit } from '../support/web-terminal.js';

const FIRST_PROMPT_BYTES = 140_000;
// It would take several times this with the large tools.
const KEPT_UNASKED_BYTES = 5_000_000;
// Each of these has the browser fetch and store the whole site.
const SLOW = { timeout: 120_000 };

async function startHost() {
  const host = await startStaticHost();
  onTestFinished(() => host.close());
  return host;
}

const worksOffline = (page) =>
  page.waitForSelector('#works-offline:not([hidden])', { state: 'attached', timeout: 90_000 });
const cacheCount = (page) => () => page.evaluate(async () => (await caches.keys()).length);

describeInChromium('the page on a static host', (newPage) => {
  test('the first prompt comes within its budget, and cleans up with no network before anything else has loaded', async () => {
    const host = await startHost();
    const { page, click, sees, type, run, atPrompt } = await visit(await newPage(), host.url);
    const loaded = host.requested.filter((name) => !name.includes('/xterm-'));
    const size = loaded.reduce((sum, name) => sum + gzipSync(host.files.get(name)).length, 0);
    expect(size, loaded.join(' ')).toSatisfy((bytes) => bytes > FIRST_PROMPT_BYTES / 2 && bytes <= FIRST_PROMPT_BYTES);
    await click('Interrupt a build');
    await sees(/ [1-9]%/);
    await expect
      .poll(() => page.evaluate(() => window.defersh.sandbox.registry.loaded('rmdir')?.name), PATIENCE)
      .toBeDefined();
    host.isDown = true;
    await type('\x03');
    await atPrompt();
    expect(await run('echo /tmp/*')).toBe('/tmp/*');
    expect(await run('tac .bashrc')).toMatch(/fetch/);
    host.isDown = false;
    expect(await run('seq 3 | tac | rg 2')).toBe('2');
  });

  test('once idle it needs no server, even with no service worker', SLOW, async () => {
    const host = await startHost();
    const context = (await newPage({ serviceWorkers: 'block' })).context();
    const { page, run, click } = await visit(await context.newPage(), host.url, { idles: true });
    await page.waitForSelector('html[data-loaded]', { timeout: 90_000 });
    host.isDown = true;
    expect(await run('echo 6*7 | bc | awk 1 | tee f; node -p 1+1')).toBe('42\n2');
    await Promise.all([page.waitForEvent('download'), run('download examples')]);
    await click('Files and settings');
    await Promise.all([page.waitForEvent('download'), click('Export')]);
  });

  test('a tool that was used before the service worker had started is kept too', SLOW, async () => {
    const host = await startHost();
    const page = await newPage();
    await page.addInitScript(() =>
      Object.defineProperty(window, 'requestIdleCallback', { writable: false, value: (idle) => (window.idle = idle) }),
    );
    expect(await (await visit(page, host.url)).run('seq 3 | rg 2')).toBe('2');
    await page.evaluate(() => window.idle());
    await worksOffline(page);
    host.isDown = true;
    expect(await (await visit(page, host.url)).run('seq 3 | rg 2')).toBe('2');
  });

  test('it isolates itself, reloads offline, and takes an update without breaking an open tab', SLOW, async () => {
    const host = await startHost();
    const first = await newPage();
    const context = first.context();
    await context.addInitScript(() => delete WebAssembly.Suspending);
    let old = await visit(first, host.url, { idles: true });
    expect(await first.evaluate(() => crossOriginIsolated)).toBe(true);
    await worksOffline(first);
    const fetched = [...new Set(host.requested)];
    expect(fetched.filter((name) => name.endsWith('.wasm'))).toEqual([]);
    expect(fetched.reduce((sum, name) => sum + host.files.get(name).length, 0)).toBeLessThan(KEPT_UNASKED_BYTES);
    expect(await old.run('seq 3 | rg 2 | tee f; node -p 6*7')).toBe('2\n42');
    const devtools = await context.newCDPSession(first);
    const { installabilityErrors } = await devtools.send('Page.getInstallabilityErrors');
    expect(installabilityErrors.filter(({ errorId }) => errorId !== 'in-incognito')).toEqual([]);

    host.isDown = true;
    // It is not let idle now, so all that it loads from here on comes from the service worker.
    old = await visit(first, host.url);
    expect(await old.run('rg 2 f')).toBe('1:2');

    host.isDown = false;
    host.redeploy();
    await first.evaluate(() => void (navigator.serviceWorker.oncontrollerchange = () => (window.isUpdated = true)));
    const second = await visit(await context.newPage(), host.url, { idles: true });
    await expect.poll(() => first.evaluate(() => window.isUpdated), { timeout: 60_000 }).toBe(true);
    await worksOffline(second.page);
    expect([await old.run('echo 3 | jq .+1 | sed s/^/=/'), await cacheCount(first)()]).toEqual(['=4', 2]);

    await first.close();
    await second.sees('carrying on');
    await second.atPrompt();
    host.isDown = true;
    const updated = await visit(second.page, host.url, { idles: true });
    expect(await updated.page.getAttribute('script', 'src')).toContain('-new.js');
    expect(await updated.run('rg 2 f')).toBe('1:2');
    await expect.poll(cacheCount(updated.page), { timeout: 60_000 }).toBe(1);
  });
});
