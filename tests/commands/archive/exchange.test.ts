import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { gunzip, gzip } from '../../../src/commands/archive/lib/formats/gzip.js';
import { createMachine } from '../../support/machine.js';
import { needs } from '../../support/programs.js';
import { realDirectory } from '../../support/real-directory.js';

const noise = createHash('shake256', { outputLength: 200_000 }).digest();
const prose = Buffer.from(Array.from({ length: 30_000 }, (_, line) => `line ${line * line}\n`).join(''));
const FILES = {
  't/noise': noise,
  't/é prose': prose,
  't/empty': Buffer.alloc(0),
  [`t/${'long'.repeat(40)}`]: Buffer.from('x'),
};
const real = (cwd, script) =>
  execFileSync('bash', ['--norc', '-ec', script], {
    cwd,
    encoding: 'latin1',
    env: { PATH: process.env.PATH, LC_ALL: 'C.UTF-8' },
  });

async function joined(chunks) {
  const all = [];
  for await (const chunk of chunks) all.push(chunk);
  return Buffer.concat(all);
}

test.each([
  ['tar --format=gnu -cf x t', ['tar', '-xf', 'x']],
  ['tar --format=pax -czf x t', ['tar', '-xf', 'x']],
  ['zip -qr x.zip t; mv x.zip x', ['unzip', '-q', 'x']],
  ['zip -qr -fz x.zip t; mv x.zip x', ['unzip', '-q', 'x']],
  ['zip -qrP secret x.zip t; mv x.zip x', ['unzip', '-qP', 'secret', 'x']],
  ['zip -qr - t | cat > x', ['unzip', '-q', 'x']],
])('reads what `%s` writes', async (script, argv) => {
  needs('bash', argv[0] === 'tar' ? 'GNU tar' : 'zip');
  const root = realDirectory();
  mkdirSync(`${root}/t`);
  for (const [name, content] of Object.entries(FILES)) writeFileSync(`${root}/${name}`, content);
  real(root, script);
  const { vfs, exec } = createMachine({ files: { x: readFileSync(`${root}/x`) } });
  expect(await exec(argv)).toEqual({ stdout: '', stderr: '', exitCode: 0 });
  for (const [name, content] of Object.entries(FILES)) expect(content.equals(vfs.readFile(name))).toBe(true);
});

test.each([
  [['tar', '-cf', 'x.a', 't'], 'tar -xf x.a'],
  [['tar', '-czf', 'x.a', 't'], 'gzip -t < x.a; tar -xzf x.a'],
  [['tar', '--posix', '-cf', 'x.a', 't'], 'tar -xf x.a'],
  [['zip', '-qryP', 'secret', 'x.a', 't'], 'unzip -qP secret x.a'],
  [['zip', '-qry', 'x.a', 't'], 'unzip -q x.a'],
])('the real tools read what %j writes', async (argv, script) => {
  needs('bash', 'GNU stat', argv[0] === 'tar' ? 'GNU tar' : 'unzip');
  const { vfs, exec } = createMachine({ files: FILES });
  vfs.symlink('far/'.repeat(40), 't/link');
  vfs.chmod('t/noise', 0o750);
  expect((await exec(argv)).exitCode).toBe(0);
  const root = realDirectory();
  writeFileSync(`${root}/x.a`, vfs.readFile('x.a'));
  expect(real(root, `${script}; readlink t/link; stat -c %a t/noise`)).toBe(`${'far/'.repeat(40)}\n750\n`);
  for (const [name, content] of Object.entries(FILES))
    expect(content.equals(readFileSync(`${root}/${name}`))).toBe(true);
});

test('tar keeps a name that is not UTF-8', async () => {
  needs('bash', 'GNU tar');
  const { vfs, exec } = createMachine({ files: { 'caf\udce9': 'x' } });
  await exec(['tar', 'cf', 'x.tar', 'caf\udce9']);
  const root = realDirectory();
  writeFileSync(`${root}/x.tar`, vfs.readFile('x.tar'));
  expect(real(root, 'tar tf x.tar --quoting-style=literal')).toBe('caf\xe9\n');
});

test.each([1, 7, 1000, 70_000])('gunzip finds the end of each member in chunks of %i bytes', async (size) => {
  const length = Math.min(size * 300, 150_000);
  const parts = [prose.subarray(0, length), Buffer.alloc(0), noise.subarray(0, length)];
  const packed = Buffer.concat([0, 1, 9].flatMap((level) => parts.map((part) => gzipSync(part, { level }))));
  const chunks = Array.from({ length: Math.ceil(packed.length / size) }, (_, at) =>
    packed.subarray(at * size, (at + 1) * size),
  );
  expect((await joined(gunzip(chunks))).equals(Buffer.concat([...parts, ...parts, ...parts]))).toBe(true);
});

test.each([0, 1, 6, 9])('zlib reads level %i', async (level) => {
  expect(
    gunzipSync(await joined(gzip([prose, noise], { level, name: 'n' }))).equals(Buffer.concat([prose, noise])),
  ).toBe(true);
});
