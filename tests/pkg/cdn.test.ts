// Installing from servers that falter, refuse and cache as the real ones do.
import { expect, test } from 'vitest';
import { library, servePackages } from '../support/package-servers.js';
import { openSandbox, packageFiles, within } from '../support/packages.js';

const says = (code, extras) => packageFiles('app', `module.exports = () => console.log(${code});`, extras);
const ok = (stdout) => ({ stdout, stderr: '', exitCode: 0 });

async function open(releases, repositories, packages) {
  const server = await servePackages(releases, repositories);
  const sandbox = await openSandbox({ packages: { ...server.jsdelivr, ...packages } });
  return { server, sandbox, run: (script, how) => sandbox.commands.run(script, how) };
}

test.for(['github:me/app', 'github:me/app#trunk'])('%s follows its branch', async (source) => {
  const repositories = { 'me/app@trunk': says(1) };
  const { run } = await open([], repositories);
  expect(await run(`lifo install ${source} >/dev/null; app`)).toEqual(ok('1\n'));
  repositories['me/app@trunk'] = says(2);
  expect(await run(`lifo install ${source} >/dev/null; app`)).toEqual(ok('2\n'));
});

test("when GitHub limits the rate, the branch's name is used, with a warning", async () => {
  const { run, server } = await open([], { 'me/app@main': says(1) });
  server.intercept = (url, response) =>
    url.startsWith('/repos/') && response.writeHead(403).end('{"message":"API rate limit exceeded"}');
  expect(await run('lifo install github:me/app >/dev/null; app')).toEqual({
    ...ok('1\n'),
    stderr: expect.stringMatching(/may be old.*rate limit/),
  });
});

test('a stand-in for jsDelivr alone sends nothing to GitHub', async () => {
  const server = await servePackages([], { 'me/app@main': says(1) });
  const origins = new Set();
  const network = {
    fetch: (url, init) => (
      origins.add(new URL(url).origin),
      url.startsWith(server.origin) ? fetch(url, init) : Promise.reject(new Error('no'))
    ),
  };
  const { commands } = await openSandbox({ network, packages: { jsdelivr: server.jsdelivr.jsdelivr } });
  expect([await commands.run('lifo install github:me/app >/dev/null; app'), [...origins]]).toEqual([
    ok('1\n'),
    [server.origin],
  ]);
});

test('a Windows program is left out by name, and types and maps come along', async () => {
  const files = { 'a.exe': 'MZ', 'a.d.ts': '', 'a.js.map': '' };
  const { run } = await open([says('require("fs").readdirSync(__dirname).join()', { files })]);
  expect(await run('lifo install app >/dev/null; app')).toEqual({
    ...ok('a.d.ts,a.js.map,cmd.js,package.json\n'),
    stderr: 'lifo: lifo-pkg-app@1.0.0: a.exe is left out, since the CDN does not serve such files\n',
  });
});

test("another platform's files are not downloaded", async () => {
  const mac = { 'package.json': '{"name":"mac","version":"1.0.0","os":["darwin"]}', binary: '' };
  const { run, server } = await open([mac, says(1, { optionalDependencies: { mac: '1' } })]);
  expect(await run('lifo install app >/dev/null; app')).toEqual(ok('1\n'));
  expect(server.requests.filter(({ url }) => url.endsWith('/binary'))).toEqual([]);
});

test.for([408, 429, 503])('a status of %i is tried again', async (status) => {
  const { run, server } = await open([says(1)]);
  let failures = 2;
  server.intercept = (url, response) => url.endsWith('/cmd.js') && failures-- > 0 && response.writeHead(status).end();
  expect(await run('lifo install app >/dev/null; app')).toEqual(ok('1\n'));
});

test('Retry-After is waited for, and Ctrl-C ends the wait', async () => {
  const { run, server } = await open([says(1)]);
  server.intercept = (_, response) => response.writeHead(429, { 'retry-after': '30' }).end();
  expect([(await run('lifo install app', { timeout: 500 })).exitCode, server.requests.length]).toEqual([124, 1]);
});

test.for([
  [
    403,
    {},
    '{"status":403,"message":"Package size exceeded the configured limit of 150 MB."}',
    '403: Package size exceeded the configured limit of 150 MB.',
  ],
  [403, {}, 'File size\n\x1b[2Jexceeded', '403: File size [2Jexceeded'],
  [401, {}, '{"error":"log in"}', '401: log in'],
  [403, {}, '<html>', '403'],
  [429, { 'retry-after': '3600' }, '', '429; try again in 60 minutes'],
])(
  'a refusal gives its reason at once: %i %j %j',
  async ([status, headers, body, ending]: [number, object, string, string]) => {
    const { run, server } = await open([says(1)]);
    server.intercept = (_, response) => response.writeHead(status, headers).end(body);
    expect((await run('lifo install app')).stderr).toBe(
      `lifo: ${server.origin}/v1/packages/npm/lifo-pkg-app answered with status ${ending}\n`,
    );
    expect(server.requests).toHaveLength(1);
  },
);

test('what release 0.1 installed from a list still runs: no types, any platform, and its own places and versions', async () => {
  const app = says('require("b"), require("a")', { dependencies: { b: '1', a: '1' }, os: ['darwin'] });
  const [a, b] = ['a', 'b'].map((name, at) =>
    library(name, '1.0.0', 'module.exports = require("leaf")', { leaf: `${at + 1}` }),
  );
  const [one, two, newer] = ['1.0.0', '2.0.0', '2.1.0'].map((version) =>
    library('leaf', version, `module.exports = '${version}'`),
  );
  const server = await servePackages([{ ...app, 'cmd.d.ts': '' }, a, b, one, two, newer]);
  const files = within('/usr/lib/node_modules/lifo-pkg-app', {
    ...app,
    ...within('node_modules', {
      ...within('a', a),
      ...within('b', b),
      ...within('leaf', two),
      ...within('a/node_modules/leaf', one),
    }),
  });
  const sandbox = await openSandbox({ packages: { ...server.jsdelivr, allow: ['lifo-pkg-app'] } });
  await sandbox.importSnapshot(await (await openSandbox({ files })).exportSnapshot());
  expect(await sandbox.commands.run('app')).toEqual(ok('2.0.0 1.0.0\n'));
});
