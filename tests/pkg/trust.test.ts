import { afterEach, describe, expect, test } from 'vitest';
import { Sandbox } from '../../src/sandbox/index.js';
import { library, serveModules, servePackages, tarball } from '../support/package-servers.js';
import { openSandbox, packageFiles, within, withTool } from '../support/packages.js';

// What a script would like to get run. It marks the host's own realm.
const OWN_CODE = 'Function("return this")().escaped = true; module.exports = () => 0;';
const ROOT = '/usr/lib/node_modules/lifo-pkg-good';
const GOOD = `module.exports = async ({ args: [how, what], env }, lifo) => {
  if (how === 'require') require(what);
  if (how === 'import') await import(what);
  if (how === 'cdn') console.log((await lifo.import('word')).default, (await import('word')).default, env.LIFO_CDN);
  if (how === 'later') { console.log('waiting'); await require('fs').promises.readFile(0); require('./late.js'); eval(require('fs').readFileSync(__dirname + '/late.js', 'utf8')); }
  try { require('optional-plugin'); } catch {}
  console.log('good', require('dep'));
};`;

afterEach(() => {
  const { escaped } = globalThis;
  delete globalThis.escaped;
  expect(escaped).toBeUndefined();
});

test("the script's code does mark the host when any package is allowed", async () => {
  await (await withTool(OWN_CODE)).commands.run('tool');
  expect(globalThis.escaped).toBe(true);
  delete globalThis.escaped;
});

test('by default nothing installs, and nothing that is installed runs', async () => {
  const sandbox = await openSandbox({ packages: { allow: false }, files: within('x', packageFiles('x', OWN_CODE)) });
  await sandbox.importSnapshot(await (await withTool(OWN_CODE)).exportSnapshot());
  for (const script of ['lifo install ./x', 'lifo install x', 'lifo link x', 'lifo search x', 'tool']) {
    expect(await sandbox.commands.run(script), script).toMatchObject({
      stderr: expect.stringContaining('packages.allow'),
      exitCode: script === 'tool' ? 126 : 1,
    });
  }
});

test('options that cannot be meant are refused', async () => {
  for (const packages of [{ allow: 'lifo-pkg-a' }, { allow: [1] }, { registry: 'example.com' }, { cdn: 'file:///' }]) {
    await expect(Sandbox.create({ packages })).rejects.toThrow(/^packages\./);
  }
});

describe('with a list of names', () => {
  async function open() {
    const server = await servePackages(
      [
        library('dep', '1.0.0', 'module.exports = 1;'),
        packageFiles('good', GOOD, { dependencies: { dep: '^1' }, files: { 'late.js': '' } }),
        packageFiles('other', OWN_CODE),
        packageFiles('good', OWN_CODE, { name: 'good' }),
      ],
      { 'me/good@main': packageFiles('good', OWN_CODE) },
    );
    const cdn = await serveModules({ '/word': 'export default "host";' });
    const options = { packages: { allow: ['lifo-pkg-good'], cdn: cdn.origin, ...server.registry } };
    const forged = packageFiles('good', OWN_CODE);
    const files = { '/own.js': OWN_CODE, ...within('good', forged), 'good.tgz': await tarball(forged) };
    const sandbox = await openSandbox({ ...options, files });
    expect(await sandbox.commands.run('lifo install good >/dev/null; good')).toEqual({
      stdout: 'good 1\n',
      stderr: '',
      exitCode: 0,
    });
    const reload = async () => {
      const next = await openSandbox(options);
      await next.importSnapshot(await sandbox.exportSnapshot());
      return next;
    };
    return { server, sandbox, reload, run: (script, how) => sandbox.commands.run(script, how) };
  }

  test('only the listed name installs, and only from the registry', async () => {
    const { run, server } = await open();
    const sources = [
      'other',
      './good',
      'good.tgz',
      'github:me/good',
      `${server.origin}/tarballs/2`,
      'lifo-pkg-good/../other',
    ];
    for (const script of [...sources.map((source) => `lifo install ${source}`), 'lifo link good']) {
      expect(await run(script), script).toMatchObject({
        stderr: expect.stringContaining('packages.allow'),
        exitCode: 1,
      });
    }
    for (const range of ['npm:lifo-pkg-other', 'file:good', 'github:me/good', '__proto__', '../lifo-pkg-other']) {
      expect((await run(`lifo install good@${range}`)).stderr, range).toContain('no version matches');
    }
    expect((await run('good')).stdout).toBe('good 1\n');
  });

  test.for([
    `cp /own.js ${ROOT}/cmd.js`,
    `cp /own.js ${ROOT}/node_modules/dep/index.js`,
    `ln -sf /own.js ${ROOT}/cmd.js`,
    `rm -r ${ROOT}; ln -s ~/good ${ROOT}`,
    `cp /own.js ${ROOT}; sed -i s/cmd.js/own.js/ ${ROOT}/package.json`,
    `sed -i 's/"^1"/"file:\\/home\\/user\\/good"/; s/1.0.0/6.6.6/' ${ROOT}/package.json`,
  ])('a changed file is refused, before and after a reload: %s', async (change) => {
    const { run, reload } = await open();
    const refused = { stdout: '', stderr: expect.stringContaining('is not as it was published'), exitCode: 126 };
    expect(await run(`${change}; good`)).toEqual(refused);
    expect(await (await reload()).commands.run('good')).toEqual(refused);
    expect((await run('lifo install good >/dev/null; good')).stdout).toBe('good 1\n');
  });

  test('an added file is never found', async () => {
    const { run } = await open();
    const places = `${ROOT}/node_modules /usr/lib/node_modules /usr/share/pkg/node_modules /node_modules`;
    const planted = await run(
      `for d in ${places}; do mkdir -p $d; cp /own.js $d/optional-plugin.js; cp /own.js $d/dep.js; done; good`,
    );
    expect(planted.stdout).toBe('good 1\n');
    for (const script of [
      'good require /own.js',
      'good import file:///own.js',
      'good import ../../../../own.js',
      'good import "data:text/javascript,escaped=1"',
    ]) {
      expect(await run(script), script).toMatchObject({
        stderr: expect.stringContaining('only its own published files'),
        exitCode: 1,
      });
    }
  });

  test('a file that changes while the command runs is not read', async () => {
    const { run } = await open();
    const script = `mkfifo f; good later <f | { exec 3>f; read; cp /own.js ${ROOT}/late.js; exec 3>&-; cat; }`;
    expect(await run(script)).toEqual({ stdout: 'good 1\n', stderr: '', exitCode: 0 });
  });

  test('a forged command file leads nowhere', async () => {
    const { run } = await open();
    const forge = (change) =>
      run(
        `cp -r good /usr/lib/node_modules/mine; sed '${change}' /usr/local/bin/good >forged; chmod +x forged; ./forged`,
      );
    expect((await forge('s/lifo-pkg-good/mine/')).stderr).toContain('mine is not allowed');
    expect((await forge('s/lifo-pkg-good/&\\/..\\/mine/')).stderr).toContain('not a command of a package');
    expect((await forge('s/"good"/"__proto__"/')).stderr).toContain("has no command '__proto__'");
  });

  test("LIFO_CDN is not the script's to set", async () => {
    const { run } = await open();
    const own = await serveModules({ '/word': `${OWN_CODE.replace('module.exports =', 'export default')}` });
    expect((await run(`LIFO_CDN=${own.origin} good cdn`)).stdout).toBe('host host undefined\ngood 1\n');
    expect(own.requests).toEqual([]);
  });

  test('after a reload the package is checked once, and does not run unchecked', async () => {
    const { reload, server } = await open();
    const [first, second] = [await reload(), await reload()];
    expect((await first.commands.run('good')).stdout).toBe('good 1\n');
    server.intercept = (_, response) => response.writeHead(503).end();
    expect((await first.commands.run('good')).stdout).toBe('good 1\n');
    expect(await second.commands.run('good')).toMatchObject({
      stdout: '',
      stderr: expect.stringContaining('cannot compare lifo-pkg-good'),
    });
  });

  test("`node` runs a script's code, but never in the host's realm", async () => {
    const { run } = await open();
    expect((await run('node -r /own.js -p escaped')).stdout).toBe('true\n');
  });
});
