import { afterAll, beforeAll, describe, onTestFinished, test } from 'vitest';
import { findChromium, HOW_TO_GET_IT, launchChromium } from '../../scripts/chromium.mjs';

export { findChromium, launchChromium };

/**
 * A suite that shares one browser. `define` gets `newPage(options)`, whose pages close with their test.
 * Without Chromium the suite is skipped with a warning, or fails under CI.
 */
export function describeInChromium(title, define) {
  if (!findChromium()) {
    const message = `The browser tests "${title}" did NOT run: no Chromium was found. ${HOW_TO_GET_IT}`;
    process.stderr.write(`\n${'!'.repeat(80)}\n${message}\n${'!'.repeat(80)}\n\n`);
    return test.runIf(process.env.CI)(String(title), () => Promise.reject(new Error(message)));
  }
  describe(String(title), () => {
    let browser;
    beforeAll(async () => void (browser = await launchChromium()));
    afterAll(() => browser?.close());
    define(async (options) => {
      // A context of its own lets a test open a second tab.
      const context = await browser.newContext(options);
      onTestFinished(() => context.close());
      return context.newPage();
    });
  });
}
