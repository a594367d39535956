import { afterAll, beforeAll, describe, onTestFailed, onTestFinished, test } from 'vitest';
import { findChromium, HOW_TO_GET_IT, launchChromium } from '../../scripts/chromium.mjs';
import { cannotRun } from './programs.js';

export { findChromium, launchChromium };

/**
 * A suite that shares one browser. `define` gets `newPage(options)`, whose pages close with their test,
 * and `share(prepare)`. That gives tests that need no clean profile what `prepare` made of one page, until one fails.
 * Without Chromium the suite is skipped with a warning, or fails under CI.
 */
export function describeInChromium(title, define) {
  if (!findChromium()) return test(String(title), () => cannotRun(`no Chromium was found. ${HOW_TO_GET_IT}`));
  describe(String(title), () => {
    let browser;
    beforeAll(async () => void (browser = await launchChromium()));
    afterAll(() => browser?.close());
    const newPage = async (options) => {
      // A context of its own lets a test open a second tab.
      const context = await browser.newContext(options);
      onTestFinished(() => context.close());
      return context.newPage();
    };
    const share = (prepare) => {
      let page, prepared;
      return async () => {
        onTestFailed(() => {
          prepared = undefined;
          return page?.close();
        });
        return (prepared ??= await prepare((page = await browser.newPage())));
      };
    };
    define(newPage, share);
  });
}
