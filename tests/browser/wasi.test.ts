import { createServer } from 'vite';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { toolAssets } from '../../scripts/tool-assets-plugin.mjs';
import { wasiWorker } from '../../scripts/wasi-worker-plugin.mjs';
import { describeInChromium } from '../support/chromium.js';
import { serve } from '../support/http-server.js';
import { realProgram, toComponent } from '../support/wasm-programs.js';
import { call, command, SPIN } from '../support/wat.js';

const ISOLATION = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };
const PAGE = '<!doctype html><script type="module" src="/tests/browser/wasi-page.js"></script>';

const TOOLS = {
  python: async () => (await realProgram('python')).bytes,
  component: async () => toComponent((await realProgram('rg')).bytes),
  spin: () => command(`${call('print', 100, 1)} ${SPIN}`, { data: { 100: '.' } }),
  trap: () => command('(unreachable)'),
  shout: () =>
    command(call('print', call('shout', 100), 2), { imports: { 'host.shout': 'i>i' }, data: { 100: 'hi\0' } }),
};

const pages = {
  name: 'pages',
  configureServer: (server) =>
    void server.middlewares.use(({ url }, response, next) => {
      const tool = /^\/tools\/(\w+)$/.exec(url)?.[1];
      if (tool) return void Promise.resolve(TOOLS[tool]()).then((bytes) => response.end(bytes));
      if (url !== '/isolated' && url !== '/plain') return next();
      response.writeHead(200, { 'Content-Type': 'text/html', ...(url === '/isolated' && ISOLATION) }).end(PAGE);
    }),
};

describeInChromium('WASI in a page', (newPage) => {
  let server;
  beforeAll(async () => {
    server = await createServer({
      configFile: false,
      logLevel: 'error',
      cacheDir: 'node_modules/.vite/wasi-test',
      plugins: [wasiWorker(), toolAssets(), pages],
      resolve: { alias: { 'node:buffer': 'buffer/index.js' } },
      optimizeDeps: { entries: ['tests/browser/wasi-page.js'] },
      server: { host: '127.0.0.1', port: 0, hmr: false, watch: null, fs: { strict: false } },
    });
    await server.listen();
  });
  afterAll(() => server?.close());

  async function open(path, before) {
    const page = await newPage();
    if (before) await page.addInitScript(before);
    await page.goto(server.resolvedUrls.local[0] + path);
    await page.waitForFunction(() => window.machine);
    const exec = (...args) => page.evaluate(([argv, options]) => window.machine.exec(argv, options), args);
    return { page, exec };
  }

  describe.each([
    ['isolated', true],
    ['plain', false],
  ])('that is %s', (path, isolated) => {
    test('tools use files, pipes and imports, and trap and stop', async () => {
      const { page, exec } = await open(path);
      expect(await page.evaluate(() => crossOriginIsolated)).toBe(isolated);
      expect(await exec(['rg', 'hit', '.'])).toEqual({ stdout: './notes:hit é\n', stderr: '', exitCode: 0 });
      expect((await exec(['rg', '-c', '7'], { stdin: '7\n8\n'.repeat(100_000) })).stdout).toBe('100000\n');
      expect((await exec(['shout'])).stdout).toBe('HI');
      expect(await exec(['trap'])).toMatchObject({ stderr: 'trap: wasm trap: unreachable\n', exitCode: 134 });

      await page.evaluate(() => void (window.terminal = window.machine.execOnTerminal(['spin'])));
      await page.waitForFunction(() => window.terminal.screen === '.');
      await page.evaluate(() => window.terminal.tty.input('\x03'));
      expect(await page.evaluate(() => window.terminal.ended)).toMatchObject({ exitCode: 130 });
      expect((await exec(['shout'])).stdout).toBe('HI');
    });

    test('a component runs', async () => {
      const { exec } = await open(path);
      const result = await exec(['component', 'hit', '.', '-'], { stdin: 'hit piped\n' });
      expect(result).toEqual({ stdout: './notes:hit é\n<stdin>:hit piped\n', stderr: '', exitCode: 0 });
      expect(await exec(['component', 'miss', '.'])).toEqual({ stdout: '', stderr: '', exitCode: 1 });
    });
  });

  // The web terminal's own tests type at it in an isolated page.
  test("Python's prompt waits for a person, in a plain page too", async () => {
    const { page } = await open('plain');
    await page.evaluate(() => void (window.terminal = window.machine.execOnTerminal(['python'])));
    await page.waitForFunction(() => window.terminal.screen.endsWith('>>> '));
    await page.evaluate(() => window.terminal.tty.input('import time; time.sleep(0.01); exit(6 * 7)\r'));
    expect(await page.evaluate(() => window.terminal.ended)).toMatchObject({ exitCode: 42 });
  });

  test('with neither isolation nor JSPI, the message names the headers', async () => {
    const { exec } = await open('plain', () => delete WebAssembly.Suspending);
    const { stderr, exitCode } = await exec(['shout']);
    for (const [name, value] of Object.entries(ISOLATION)) expect(stderr).toContain(`${name}: ${value}`);
    expect(exitCode).toBe(126);
  });

  test('an isolated page with no SharedArrayBuffer is not asked for headers', async () => {
    const { exec } = await open('isolated', () => delete WebAssembly.Suspending && delete window.SharedArrayBuffer);
    const { stderr, exitCode } = await exec(['shout']);
    expect([exitCode, stderr.includes('SharedArrayBuffer'), stderr.includes('Cross-Origin')]).toEqual([
      126,
      true,
      false,
    ]);
  });

  test('the network policy explains CORS, and follows a hidden redirect only if all is allowed', async () => {
    const { origin, requests } = await serve(({ url }, response) => {
      if (url !== '/closed') response.setHeader('Access-Control-Allow-Origin', '*');
      if (url === '/moved') response.writeHead(302, { location: '/end' });
      response.end('arrived');
    });
    const { page } = await open('plain');
    const get = (allow, path) => page.evaluate((args) => window.download(...args), [allow, origin + path]);
    expect(await get(true, '/closed')).toContain('CORS');
    expect(await get([`${origin}/moved`], '/moved')).toContain('a browser does not show where to');
    expect(requests.map(({ url }) => url)).not.toContain('/end');
    expect(await get(true, '/moved')).toBe('arrived');
  });
});
