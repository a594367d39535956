// Real command-line tools from npm, installed from a registry on loopback, against what they print in Node.
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { realPackage, servePackages } from '../support/package-servers.js';
import { openSandbox } from '../support/packages.js';
import { realDirectory, runReal } from '../support/real-directory.js';
import { run } from '../support/sandbox.js';
import { toolPath } from '../support/test-tools.js';

const inRoot = (name) => fileURLToPath(new URL(`../../node_modules/${name}`, import.meta.url));

test.for([
  ['semver', [inRoot('semver')], 'bin/semver.js', ['-r', '^1', '1.2.3', '2.0.0']],
  ['js-yaml', [toolPath('js-yaml'), toolPath('argparse')], 'bin/js-yaml.js', ['a.yaml']],
  ['marked', [inRoot('marked')], 'bin/marked.js', ['-i', 'a.md']],
  ['prettier', [toolPath('prettier')], 'bin/prettier.cjs', ['a.js', 'a.md']],
])('npx %s', { timeout: 30_000 }, async ([name, roots, bin, args]) => {
  const files = { 'a.yaml': 'a: [1, é]', 'a.md': '# Hi\n* *there*', 'a.js': 'let  a={b:1}' };
  const expected = runReal([process.execPath, `${roots[0]}/${String(bin)}`, ...args], { cwd: realDirectory(files) });
  const server = await servePackages(roots.map(realPackage));
  const { commands } = await openSandbox({ files, packages: { ...server.registry, allow: [name] } });
  expect(expected).toMatchObject({ stdout: expect.stringMatching(/./), exitCode: 0 });
  expect(await commands.run(`npx ${String(name)} '${args.join("' '")}'`)).toEqual(expected);
});

test.for([
  'new Function("name", "return import(name)")("./b.mjs")',
  'eval(`import("./b.mjs")`)',
  '(0, eval)("import(\'./b.mjs\')")',
])('an import that is made at run time starts from its file: %s', async (code) => {
  const files = { 'lib/a.cjs': `${code}.then((b) => console.log(b.default))`, 'lib/b.mjs': 'export default 7' };
  expect((await run('node lib/a.cjs', { files })).stdout).toBe('7\n');
});

test('a library may load a module that is not offered, and fails only if it uses it', async () => {
  const files = {
    'node_modules/a/index.js': 'const net = require("net"); console.log(net.isIP("::1")); net.connect(1)',
  };
  expect(await run(`node -r a -e ''`, { files })).toEqual({
    stdout: '6\n',
    stderr: expect.stringContaining('net.connect is not supported'),
    exitCode: 1,
  });
});

describe('node --test', () => {
  const withTests = async (code) => {
    const files = {
      'a.test.mjs': `import { test, describe, it, before, after, afterEach } from 'node:test';\n${code}`,
      'other.js': 'throw 1',
    };
    const { stdout, exitCode } = await run('node --test', { files });
    return [stdout.replace(/ \([\d.]+ms\)|ℹ (\w+ 0|duration.*)\n| +at .*\n/g, ''), exitCode];
  };

  test('suites, hooks and subtests run in order', async () => {
    const code = `after(() => console.log('end'));
      describe('s', () => { it('a', (t, done) => setTimeout(done, 1)); it.skip('b'); before(() => console.log('before')); afterEach(() => console.log('each')); });
      await test('c', async (t) => { const f = t.mock.fn(); f(); await t.test('d' + f.mock.callCount()); });`;
    expect(await withTests(code)).toEqual([
      '▶ s\nbefore\neach\n  ✔ a\n  ﹣ b # SKIP\n✔ s\n▶ c\n  ✔ d1\n✔ c\nend\nℹ tests 4\nℹ suites 1\nℹ pass 3\nℹ skipped 1\n',
      0,
    ]);
  });

  test.for([
    `test('a', async () => { throw new Error('no') })`,
    `test('a', (t) => { t.test('b', () => { throw 1 }) })`,
    `test('a', () => new Promise(() => {}))`,
    `test('a', { timeout: 1 }, (t, done) => {})`,
    `describe('a', () => { throw 1 })`,
    `describe('a', () => { it('b'); after(() => { throw 1 }) })`,
  ])('%s fails', async (code) => {
    expect(await withTests(code)).toEqual([expect.stringContaining('✖ a\n'), 1]);
  });
});
