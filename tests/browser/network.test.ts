import { createServer } from 'vite';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { wasiWorker } from '../../scripts/wasi-worker-plugin.mjs';
import { ISOLATION_HEADERS } from '../../src/cli/serve.js';
import { startEchoSocket } from '../commands/net/echo-socket.js';
import { describeInChromium } from '../support/chromium.js';
import { serve } from '../support/http-server.js';

const PAGE = '<!doctype html><script type="module" src="/tests/browser/network-page.js"></script>';
const CORS = { 'Access-Control-Allow-Origin': '*', 'Access-Control-Allow-Headers': '*' };

/** `/closed` does not admit other origins, and `/moved` redirects to `/open`. */
function respond({ url, body }, response) {
  if (url === '/moved') response.writeHead(302, { ...CORS, Location: '/open' }).end();
  else response.writeHead(200, url === '/closed' ? {} : CORS).end(`${url}${body}\n`);
}

describeInChromium('the network commands in a page', (newPage) => {
  let server;
  beforeAll(async () => {
    const page = (request, response, next) => {
      const headers = { 'Content-Type': 'text/html', ...(request.url === '/isolated' && ISOLATION_HEADERS) };
      return /^\/(plain|isolated)$/.test(request.url) ? response.writeHead(200, headers).end(PAGE) : next();
    };
    server = await createServer({
      configFile: false,
      logLevel: 'error',
      cacheDir: 'node_modules/.vite/network-test',
      plugins: [wasiWorker(), { name: 'page', configureServer: (vite) => void vite.middlewares.use(page) }],
      optimizeDeps: { entries: ['tests/browser/network-page.js'] },
      server: { host: '127.0.0.1', port: 0, hmr: false, watch: null, fs: { strict: false } },
    });
    await server.listen();
  });
  afterAll(() => server?.close());

  async function open(path) {
    const { origin, requests } = await serve(respond);
    const page = await newPage();
    await page.goto(server.resolvedUrls.local[0] + path);
    await page.waitForFunction(() => window.runWith);
    const run = (allow, script) => page.evaluate((args) => window.runWith(...args), [allow, `U=${origin}; ${script}`]);
    return { origin, requests, run };
  }

  test('CORS, redirects and headers that a browser keeps to itself', async () => {
    const { origin, requests, run } = await open('plain');
    const fails = (exitCode, message) => ({ exitCode, stdout: '', stderr: expect.stringContaining(message) });
    expect(await run([origin], 'curl --json 1 $U/open; wget -qO- $U/open')).toEqual({
      exitCode: 0,
      stdout: '/open1\n/open\n',
      stderr: '',
    });
    expect(await run([origin], 'curl -s $U/closed')).toEqual(fails(7, 'the likely cause is CORS'));
    expect(await run([origin], 'wget -q $U/closed')).toEqual(fails(4, 'Access-Control-Allow-Origin'));

    requests.length = 0;
    expect(await run([origin], 'curl -L $U/moved')).toEqual(fails(7, 'set network.allow to true'));
    expect(await run(true, 'curl $U/moved')).toEqual(fails(7, 'follow redirects'));
    expect(requests.map(({ url }) => url)).toEqual(['/moved', '/moved']);
    expect((await run(true, "curl -L $U/moved -w '%{url_effective}'")).stdout).toBe(`/open\n${origin}/open`);

    expect((await run([origin], 'curl -b a=1 $U/open')).stderr).toContain('the Cookie header is not sent');
    expect(requests.at(-1).headers.cookie).toBeUndefined();
  });

  test.each([
    ['plain', '1 received'],
    ['isolated', 'CORS'],
  ])('in a %s page, a ping of a server with no CORS says %s', async (path, expected) => {
    const { run } = await open(path);
    expect((await run(true, 'ping -c1 $U/closed')).stdout).toContain(expected);
    expect((await run(true, 'ping -c1 $U/moved')).stdout).toContain('1 received');
  });

  test("nc uses the page's WebSocket", async () => {
    const { run } = await open('plain');
    const { url } = await startEchoSocket();
    expect((await run([url], `printf 'hi\\nbye 1000\\n' | nc ${url}`)).stdout).toBe('hi\n');
  });
});
