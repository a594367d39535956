// Makes docs/terminal.png from the built site: npm run build && node scripts/screenshot.mjs
import { fileURLToPath } from 'node:url';
import { preview } from 'vite';
import { launchChromium } from './chromium.mjs';

const fromRoot = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

const server = await preview({ root: fromRoot(''), logLevel: 'error', preview: { port: 0 } });
const browser = await launchChromium();
try {
  const page = await browser.newPage({
    viewport: { width: 1280, height: 560 },
    colorScheme: 'dark',
    reducedMotion: 'reduce',
  });
  const enter = async (line) => {
    await page.waitForFunction(() => window.defersh?.terminal.modes.bracketedPasteMode);
    await page.keyboard.type(`${line}\n`);
  };
  const sees = (text) => page.locator('.xterm-rows', { hasText: text }).waitFor();

  await page.goto(server.resolvedUrls.local[0]);
  await enter('rm -r examples/lifo-pkg-scratch');
  await enter('undo');
  await sees('Undid');
  await enter("rg '^defer rm ' examples");
  await sees('app.part');
  await enter('examples/build.sh');
  await sees(/ [3-9]\d%/);
  await page.keyboard.press('Control+c');
  await page.locator('#unwound .aborted').waitFor();
  await page.evaluate(() => (window.defersh.terminal.options.cursorBlink = false));
  await page.waitForFunction(
    () => document.querySelector('#running:empty') && window.defersh.terminal.modes.bracketedPasteMode,
  );
  await page.screenshot({ path: fromRoot('docs/terminal.png') });
} finally {
  await browser.close();
  await server.close();
}
