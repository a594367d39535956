// The built library, as a user would have it: with a real registry, in Node and in pages from three bundlers.
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { build as esbuild } from 'esbuild';
import { build, createServer } from 'vite';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { describeInChromium } from '../support/chromium.js';
import { realPackage, serveModules, servePackages, startVerdaccio } from '../support/package-servers.js';
import { NOWHERE, openSandbox, packageFiles, within } from '../support/packages.js';
import { RELEASES, RESULT, SCRIPT } from '../support/published-package.js';

const ISOLATION = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };
const PAGE = '<!doctype html><link rel="icon" href="data:,"><script type="module" src="/main.js"></script>';

let registry;
beforeAll(async () => {
  registry = await startVerdaccio();
  await Promise.all(RELEASES.map((files) => registry.publish(files)));
});
afterAll(() => registry?.close());

test.for([true, ['lifo-pkg-render']].map((allow) => ({ allow })))(
  'in Node, a published package is found, installed and run, with allow: $allow',
  async ({ allow }) => {
    const { commands } = await openSandbox({
      packages: { allow, registry: registry.url, cdn: (await serveModules()).origin },
    });
    expect((await commands.run('lifo search render')).stdout).toBe('lifo-pkg-render@1.0.0  Markdown to HTML\n');
    expect(await commands.run(SCRIPT)).toEqual(RESULT);
  },
);

function createProject() {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'defersh-user-')));
  for (const name of ['dist', 'package.json'])
    cpSync(name, join(root, 'node_modules/defersh', name), { recursive: true });
  for (const name of Object.keys(manifest.dependencies)) {
    mkdirSync(dirname(join(root, 'node_modules', name)), { recursive: true });
    symlinkSync(realpathSync(join('node_modules', name)), join(root, 'node_modules', name));
  }
  writeFileSync(join(root, 'index.html'), PAGE);
  writeFileSync(join(root, 'main.js'), "import { Sandbox } from 'defersh'; window.Sandbox = Sandbox;");
  return root;
}

async function serveFolder(folder, headers) {
  const server = createHttpServer(({ url }, response) => {
    const type = url === '/' ? 'text/html' : 'text/javascript';
    response
      .writeHead(200, { ...headers, 'content-type': type })
      .end(readFileSync(join(folder, url === '/' ? 'index.html' : url)));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return { url: `http://127.0.0.1:${server.address().port}/`, close: () => server.close().closeAllConnections() };
}

// A page without the isolation headers has no shared memory, so `node` is suspended through JSPI there.
const SITES = {
  async "Vite's dev server, not isolated"(root) {
    const server = await createServer({
      root,
      configFile: false,
      logLevel: 'error',
      server: { host: '127.0.0.1', port: 0, watch: null },
    });
    return { url: (await server.listen()).resolvedUrls.local[0], close: () => server.close() };
  },
  async "Vite's build, isolated"(root) {
    await build({ root, configFile: false, logLevel: 'error', build: { reportCompressedSize: false } });
    return serveFolder(join(root, 'dist'), ISOLATION);
  },
  async 'a minified esbuild bundle, not isolated'(root) {
    await esbuild({
      entryPoints: [join(root, 'main.js')],
      outdir: join(root, 'out'),
      bundle: true,
      minify: true,
      logLevel: 'error',
    });
    writeFileSync(join(root, 'out/index.html'), PAGE);
    return serveFolder(join(root, 'out'));
  },
};

describeInChromium('packages and node in a page', (_newPage, share) => {
  let root;
  beforeAll(() => void (root = createProject()));
  afterAll(() => rmSync(root, { recursive: true, force: true }));

  describe.each(Object.keys(SITES))('from %s', (name) => {
    let site;
    beforeAll(async () => void (site = await SITES[name](root)));
    afterAll(() => site?.close());

    const errors = [];
    const visit = (page) => page.goto(site.url).then(() => page.waitForFunction(() => window.Sandbox));
    const sharedPage = share((page) =>
      visit(page.on('pageerror', (error) => errors.push(error.message))).then(() => page),
    );

    async function open({ packages, ...options } = {}) {
      const page = await sharedPage();
      onTestFinished(() => expect(errors.splice(0)).toEqual([]));
      const all = { ...options, packages: { ...NOWHERE, allow: true, ...packages } };
      const create = () =>
        page.evaluate(async (given) => void (window.sandbox = await window.Sandbox.create(given)), all);
      const load = () => visit(page).then(create);
      await create();
      return { page, load, run: (script) => page.evaluate((text) => window.sandbox.commands.run(text), script) };
    }

    test('a published package is installed and run, and is there after a reload', async () => {
      const { page, load, run } = await open({
        persist: true,
        packages: { registry: registry.url, cdn: (await serveModules()).origin },
      });
      expect(await run(SCRIPT)).toEqual(RESULT);
      await page.evaluate(() => window.sandbox.destroy());
      await load();
      expect((await run('render a.md')).stdout).toContain('<h1><em>Hi</em></h1>');
    });

    test("a package comes file by file from the CDN, and has Node's API", async () => {
      const entry = `module.exports = () => new Promise(async () => {
        const packed = require('zlib').gzipSync(await require('fs/promises').readFile('/etc/hostname'));
        console.log({ text: String(require('zlib').gunzipSync(packed)) }, globalThis.atob('YQ=='), require('crypto').randomBytes(2).length);
        process.exit(3);
      });`;
      const { run } = await open({ packages: (await servePackages([packageFiles('tool', entry)])).jsdelivr });
      expect(await run('lifo install tool >/dev/null; tool; status=$?; sleep 0.05; exit $status')).toEqual({
        stdout: "{ text: 'defersh\\n' } a 2\n",
        stderr: '',
        exitCode: 3,
      });
    });

    test('npx installs a real tool from the CDN, and node has Intl', async () => {
      const server = await servePackages([realPackage('node_modules/semver')]);
      const { run } = await open({ packages: { ...server.jsdelivr, allow: ['semver'] } });
      expect(await run(`npx semver -i minor 1.2.3; node -p '1234.5.toLocaleString("de")'`)).toEqual({
        stdout: '1.3.0\n1.234,5\n',
        stderr: '',
        exitCode: 0,
      });
    });

    test("two runs at once share a CDN's module, and each gets its own output", async () => {
      const cdn = await serveModules({
        '/lib': `const waiting = []; let count = 0;
          const both = () => new Promise((go) => waiting.push(go) === 2 && setTimeout(() => waiting.splice(0).forEach((one) => one())));
          export default async (name) => { for (const _ of 'ab') { await both(); count++; console.log(name); } await both(); console.log(count); };`,
      });
      const entry = `module.exports = async (ctx, lifo) => (await lifo.import('lib')).default(ctx.args[0]);`;
      const { run } = await open({ packages: { cdn: cdn.origin }, files: within('tool', packageFiles('tool', entry)) });
      const { stdout } = await run('lifo install ./tool >/dev/null; tool a >a & tool b >b; wait; cat a b');
      expect(stdout).toBe('a\na\n4\nb\nb\n4\n');
    });

    test('node runs, and the page paints while it spins until Ctrl-C', async () => {
      const { page, run } = await open({ limits: { wasmMemoryBytes: 2 ** 25 } });
      const script = `seq 3 | node -e "const lines = fs.readFileSync(0, 'utf8'); setTimeout(async () => console.log({ lines }, await fs.promises.readdir('/root')))"
        node -p "try { (function f() { f() })() } catch (e) { e.name }"; node -e "for (const a = []; ; ) a.push('x'.repeat(1e6))"`;
      expect(await run(script)).toEqual({
        stdout: "{ lines: '1\\n2\\n3\\n' } []\nRangeError\n",
        stderr: expect.stringContaining('limits.wasmMemoryBytes'),
        exitCode: 134,
      });

      const exitCode = await page.evaluate(async () => {
        const controller = new AbortController();
        const onStdout = async () => {
          for (let frame = 0; frame < 5; frame++) await new Promise(requestAnimationFrame);
          controller.abort();
        };
        return (
          await window.sandbox.commands.run('node -e "console.log(); for (;;);"', {
            signal: controller.signal,
            onStdout,
          })
        ).exitCode;
      });
      expect([exitCode, (await run('node -p 6*7')).stdout]).toEqual([130, '42\n']);
    });
  });
});
