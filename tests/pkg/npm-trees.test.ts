// The trees that `npm install` makes, against those of the real npm on a real registry.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { servePackages, startVerdaccio } from '../support/package-servers.js';
import { openSandbox } from '../support/packages.js';
import { recorded } from '../support/recorded.js';
import { scratchDirectory } from '../support/scratch.js';

const needing = (dependencies, more = {}) => ({ dependencies, ...more });
const LEAVES = { 'leaf@1.0.0': {}, 'leaf@1.1.0': {}, 'leaf@2.0.0': {} };

// Each has the published packages, the project's package.json, and the commands.
const CASES = {
  'conflicts nest, in the order of names': [
    {
      ...LEAVES,
      'b@1.0.0': needing({ leaf: '1' }),
      'a@1.0.0': needing({ leaf: '2' }),
      'a-b@1.0.0': needing({ leaf: '1' }),
    },
    needing({ b: '*', 'a-b': '*', a: '*' }),
  ],
  'a cycle': [{ 'a@1.0.0': needing({ b: '1' }), 'b@1.0.0': needing({ a: '1' }) }, needing({ a: '1' })],
  'other platforms': [
    {
      'mac@1.0.0': { os: ['darwin'] },
      'arm@1.0.0': { os: ['linux'], cpu: ['arm64'] },
      'unix@1.0.0': { os: ['!win32'], cpu: ['x64'] },
      'not-linux@1.0.0': { os: ['!linux'] },
      'a@1.0.0': { optionalDependencies: { mac: '1', arm: '1', unix: '1', 'not-linux': '1' } },
    },
    needing({ a: '1' }),
  ],
  'a needed package of another platform': [{ 'mac@1.0.0': { os: ['darwin'] } }, needing({ mac: '1' })],
  'an optional dependency whose own is missing': [
    {
      ...LEAVES,
      'extra@1.0.0': needing({ leaf: '1', middle: '1' }),
      'middle@1.0.0': needing({ leaf: '9' }),
      'a@1.0.0': { optionalDependencies: { extra: '1' } },
    },
    needing({ a: '1' }),
    'install --no-package-lock',
  ],
  'deprecated versions': [
    {
      'a@1.0.0': {},
      'a@1.1.0': { deprecated: 'no' },
      'b@1.0.0': { deprecated: 'no' },
      'b@1.1.0': { deprecated: 'no' },
      'c@1.0.0': {},
      'c@2.0.0': { deprecated: 'no' },
    },
    needing({ a: '^1', b: '^1' }),
    'install c',
  ],
  'loose ranges': [
    { 'a@1.2.3': {}, 'b@1.0.0-beta': {}, 'c@1.2.3': {}, 'd@1.0.0': {} },
    needing({ a: '>=01.02.03', b: '1.0.0beta', c: '= v1.2.3', d: '' }),
  ],
  peers: [
    {
      ...LEAVES,
      'plugin@1.0.0': {
        peerDependencies: { leaf: '^1', absent: '1' },
        peerDependenciesMeta: { absent: { optional: true } },
      },
      'a@1.0.0': needing({ plugin: '1', leaf: '1.0.0' }),
    },
    needing({ a: '1', leaf: '2' }),
  ],
  'a peer that conflicts': [
    { ...LEAVES, 'plugin@1.0.0': { peerDependencies: { leaf: '^1' } } },
    needing({ plugin: '1', leaf: '2' }),
  ],
  'what is saved': [
    { ...LEAVES, 'a@1.0.0': {}, 'b@1.2.0': {}, '@s/c@1.0.0': {} },
    {},
    'install leaf@~1.0 old@npm:leaf@1',
    'i -D b@1 a',
    'i -E @s/c',
    'i -P a',
  ],
  'a new version makes room': [{ ...LEAVES, 'a@1.0.0': needing({ leaf: '1' }) }, {}, 'install a', 'install leaf@2'],
  'uninstalling takes what nothing else needs': [
    { ...LEAVES, 'own@1.0.0': {}, 'a@1.0.0': needing({ leaf: '1', own: '1' }), 'b@1.0.0': needing({ leaf: '1' }) },
    needing({ a: '1', b: '1' }),
    'install',
    'uninstall a',
  ],
  'the lock holds a version': [LEAVES, {}, 'install leaf@1.0.0', 'ci', 'install'],
  'update lets it go': [LEAVES, {}, 'install leaf@1.0.0', 'update'],
  'dev dependencies left out': [
    { ...LEAVES, 'a@1.0.0': needing({ leaf: '1' }), 'b@1.0.0': {} },
    needing({ b: '1' }, { devDependencies: { a: '1' } }),
    'install --omit=dev',
  ],
  overrides: [{ ...LEAVES, 'a@1.0.0': needing({ leaf: '1' }) }, needing({ a: '1' }, { overrides: { leaf: '2.0.0' } })],
};

const REPORT = `grep -rH '"version"' node_modules --include=package.json 2>/dev/null | sed 's,/package.json.*"version":"\\([^"]*\\).*, \\1,' | sort`;

function describeProject(statuses, installed, read) {
  const lock = Object.entries(JSON.parse(read('package-lock.json') ?? '{}').packages ?? {}).map(
    ([path, { version, dev, optional, peer }]) => `lock ${path} ${JSON.stringify({ version, dev, optional, peer })}\n`,
  );
  return `status ${statuses.join(' ')}\n${installed}${JSON.stringify(JSON.parse(read('package.json')))}\n${lock.join('')}`;
}

async function withRealNpm(releases, manifest, commands) {
  const registry = await startVerdaccio();
  onTestFinished(() => registry.close());
  for (const files of releases) await registry.publish(files);
  const [cwd, home] = [scratchDirectory({ 'package.json': manifest }), scratchDirectory()];
  const env = { PATH: process.env.PATH, HOME: home, LC_ALL: 'C' };
  const run = (script) => promisify(execFile)('sh', ['-c', script], { cwd, env }).catch((failure) => failure);
  const statuses = [];
  for (const command of commands) {
    const flags = `--registry=${registry.url} --no-audit --no-fund --no-update-notifier`;
    statuses.push((await run(`npm ${command} ${flags}`)).code ?? 0);
  }
  const read = (name) =>
    name === 'package.json' || !(statuses.at(-1) || /no-package-lock/.test(commands))
      ? readFileSync(`${cwd}/${name}`, 'utf8')
      : undefined;
  return describeProject(statuses, (await run(REPORT)).stdout, read);
}

test.for(Object.entries(CASES))('%s', { timeout: 60_000 }, async ([, [published, project, ...given]]) => {
  const releases = Object.entries(published).map(([label, fields]) => {
    const [name, version] = label.split(/(?<=.)@/);
    return { 'package.json': JSON.stringify({ name, version, ...fields }) };
  });
  const manifest = JSON.stringify({ name: 'app', version: '1.0.0', ...project });
  const commands = given.length > 0 ? given.map(String) : ['install'];
  const expected = await recorded(() => withRealNpm(releases, manifest, commands));
  const server = await servePackages(releases);
  for (const source of ['registry', 'jsdelivr']) {
    const { commands: shell, vfs } = await openSandbox({
      cwd: '/app',
      packages: server[source],
      files: { 'package.json': manifest },
    });
    const statuses = [];
    for (const command of commands) statuses.push((await shell.run(`npm ${command}`)).exitCode);
    const read = (name) => (vfs.exists(`/app/${name}`) ? vfs.readFileString(`/app/${name}`) : undefined);
    expect.soft(describeProject(statuses, (await shell.run(REPORT)).stdout, read), source).toBe(expected);
  }
});
