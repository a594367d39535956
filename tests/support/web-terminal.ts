import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { describeInChromium } from './chromium.js';
import { personAt, readScreen } from './person.js';

export const CLI = fileURLToPath(new URL('../../dist/cli/defersh.cjs', import.meta.url));

/** Starts a server that takes PORT and prints its URL, as `npm start` and `defersh serve` do. */
export async function startServer([command, ...args] = [process.execPath, CLI, 'serve']) {
  const child = spawn(command, args, { env: { ...process.env, PORT: '0' }, detached: true });
  let output = '';
  const url = await new Promise<string>((resolve, reject) => {
    const onOutput = (chunk) => {
      output += chunk;
      const found = /http:\/\/127\.0\.0\.1:\d+\//.exec(output);
      if (found) resolve(found[0]);
    };
    child.stdout.on('data', onOutput);
    child.stderr.on('data', onOutput);
    child.on('exit', () => reject(new Error(`the server ended: ${output}`)));
  });
  const stop = () => {
    process.kill(-Number(child.pid));
    return once(child, 'exit');
  };
  return { url, stop };
}

/** Presses real keys: a control character is Ctrl and its letter. */
async function typeOn({ keyboard }, keys) {
  for (const piece of keys.split(/([\0-\x08\x0b\x0c\x0e-\x1a\t])/).filter(Boolean)) {
    if (piece === '\t') await keyboard.press('Tab');
    else if (piece.length > 1 || piece >= ' ' || piece === '\r') await keyboard.type(piece);
    else await keyboard.press(`Control+${String.fromCharCode(piece.charCodeAt(0) + 96)}`);
  }
}

/**
 * Opens the web terminal in `page`. The test fails if the page throws, or asks for anything from another origin.
 * Only with `idles` does the page go on to fetch the whole site, which takes seconds.
 */
export async function visit(page, url, { idles = false } = {}) {
  const faults = [];
  const idling = await page.addInitScript((never) => never && (window.requestIdleCallback = () => 0), !idles);
  page.on('pageerror', (error) => faults.push(error.stack));
  await page.route(
    ({ origin }) => origin !== new URL(url).origin,
    (route) => faults.push(route.request().url()) && route.abort(),
  );
  const expectNoFaults = () => onTestFinished(() => expect(faults.splice(0)).toEqual([]));
  expectNoFaults();
  await page.goto(url);
  await page.waitForFunction(() => window.defersh);
  await idling.dispose();
  const person = personAt({ type: (keys) => typeOn(page, keys), look: () => page.evaluate(readScreen) });
  await person.atPrompt();
  return {
    ...person,
    page,
    expectNoFaults,
    press: async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    },
    click: (name) => page.getByRole('button', { name }).click(),
    readFile: (path) => page.evaluate((name) => window.defersh.sandbox.fs.readFile(name), path),
    writeFile: (path, content) =>
      page.evaluate(
        async ([name, base64]) =>
          window.defersh.sandbox.fs.writeFile(
            name,
            new Uint8Array(await (await fetch(`data:;base64,${base64}`)).arrayBuffer()),
          ),
        [path, Buffer.from(content).toString('base64')],
      ),
  };
}

/**
 * A suite on the built site. `define` gets `open(options)`, which visits it in a new browser profile, and `resume()`,
 * which goes on in the page that the suite's other such tests use.
 */
export function describeWebTerminal(title, define, command) {
  describeInChromium(title, (newPage, share) => {
    let server;
    beforeAll(async () => void (server = await startServer(command)));
    afterAll(() => server?.stop());
    const open = async (options) =>
      visit(await newPage({ viewport: { width: 1280, height: 720 }, ...options }), server.url);
    const shared = share((page) => visit(page, server.url));
    const resume = async () => {
      const person = await shared();
      person.expectNoFaults();
      return person;
    };
    define(open, { resume, newPage, url: () => server.url });
  });
}
