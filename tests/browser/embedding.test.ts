import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { build } from 'vite';
import { expect, test } from 'vitest';
import { describeInChromium } from '../support/chromium.js';
import { serve } from '../support/http-server.js';
import { PATIENCE } from '../support/person.js';

const root = fileURLToPath(new URL('../../examples/terminal', import.meta.url));

/** Builds the example against dist/ with no configuration, with `extra` added to its script, and opens it. */
async function openExample(page, extra = '') {
  const append = { name: 'append', transform: (code, id) => (id === `${root}/main.js` ? code + extra : undefined) };
  const { output } = await build({
    root,
    configFile: false,
    logLevel: 'error',
    plugins: [append],
    build: { write: false },
  });
  const { origin } = await serve(({ url }, response) => {
    const file = output.find(({ fileName }) => `/${fileName}` === url);
    response.writeHead(file ? 200 : 404, { 'Content-Type': url.endsWith('.js') ? 'text/javascript' : 'text/html' });
    response.end(file?.code ?? file?.source);
  });
  await page.goto(`${origin}/index.html`);
  return (selector, text) =>
    expect.poll(() => page.locator(`${selector} .xterm-rows`).innerText(), PATIENCE).toMatch(text);
}

describeInChromium("a terminal in someone else's page", (newPage) => {
  test("the example works, styled, and so does Lifo's attach in an element with no height", async () => {
    const page = await newPage();
    const shows = await openExample(page, 'Object.assign(window, { Sandbox, sandbox, shell });');
    await shows('#shell', /\$/);
    await page.click('#try');
    await shows('#shell', /Hello,.world.\s+Goodbye./);
    expect(await page.locator('.xterm-helper-textarea').evaluate((area) => getComputedStyle(area).opacity)).toBe('0');
    expect((await page.locator('.xterm-screen').boundingBox()).height).toSatisfy((px) => px > 280 && px <= 320);

    const placing = () =>
      page.locator('.xterm-rows span').evaluateAll((spans) => spans.map((span) => span.getBoundingClientRect().x));
    const [text, places] = [await page.innerText('.xterm-rows'), await placing()];
    const inherited =
      'text-align: center; text-indent: 3em; text-transform: uppercase; word-spacing: 1em; direction: rtl';
    await page.addStyleTag({ content: `#shell { ${inherited} }` });
    expect([await page.innerText('.xterm-rows'), await placing()]).toEqual([text, places]);

    await page.evaluate(async () => {
      window.shell.dispose();
      document.body.append(Object.assign(document.createElement('div'), { id: 'other' }));
      window.other = await window.Sandbox.create({ terminal: '#other' });
    });
    await shows('#other', /\$/);
    await page.keyboard.type('echo size $LINES\r');
    await shows('#other', /size.24/);
    await page.evaluate(() => window.other.destroy());
    expect(await page.locator('#shell *, #other *').count()).toBe(0);
    expect((await page.evaluate(() => window.sandbox.commands.run('cat name.txt'))).stdout).toBe('world');
  });
});

test('defersh/terminal can be imported where there is no page', () => {
  const script = "import { attachTerminal } from 'defersh/terminal'; console.log(typeof attachTerminal)";
  expect(execFileSync(process.execPath, ['--input-type=module', '-e', script], { encoding: 'utf8' })).toBe(
    'function\n',
  );
});
