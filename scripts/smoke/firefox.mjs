import { createRequire } from 'node:module';
import { join } from 'node:path';
import { ensureInstalled } from '../ensure-installed.mjs';
import { findProgram } from '../find-program.mjs';

/** Drives Firefox over WebDriver BiDi. Whatever is not for loopback goes to `proxyPort`. */
export async function launch(proxyPort) {
  const executablePath = findProgram('firefox-esr') ?? findProgram('firefox');
  if (!executablePath) throw new Error('No Firefox was found. On Debian: apt-get install firefox-esr');
  const puppeteer = createRequire(join(ensureInstalled('tools/test'), '_'))('puppeteer-core');
  const extraPrefsFirefox = {
    'network.proxy.type': 1,
    'network.proxy.http': '127.0.0.1',
    'network.proxy.http_port': proxyPort,
    'network.proxy.ssl': '127.0.0.1',
    'network.proxy.ssl_port': proxyPort,
    'network.proxy.failover_direct': false,
    'network.proxy.allow_bypass': false,
    'network.captive-portal-service.enabled': false,
    'network.connectivity-service.enabled': false,
    'network.dns.disablePrefetch': true,
    'network.trr.mode': 5,
  };
  const browser = await puppeteer.launch({ browser: 'firefox', executablePath, extraPrefsFirefox, timeout: 120_000 });
  const page = await browser.newPage();
  await page.setViewport({ width: 1120, height: 600 });
  page.on('dialog', (dialog) => void dialog.accept().catch(() => {}));
  return {
    version: await browser.version(),
    open: (url) => page.goto(url),
    evaluate: (expression) => page.evaluate(expression),
    enter: (line) => page.keyboard.type(`${line}\n`),
    async control(key) {
      await page.keyboard.down('Control');
      await page.keyboard.press(key);
      await page.keyboard.up('Control');
    },
    screenshot: () => page.screenshot(),
    close: () => browser.close(),
  };
}
