import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { createMachine } from '../../support/machine.js';
import { needs } from '../../support/programs.js';
import { createSandbox, leftovers, NOTHING, run } from '../../support/sandbox.js';
import { likeTheRealTools } from '../../support/twin-trees.js';

const FORTY = Array.from({ length: 40 }, (_, index) => `${index + 1}\n`).join('');

// What the real programs make of `seq 40`.
describe.each([
  [
    'xz',
    'unxz',
    'xzcat',
    'xz',
    '/Td6WFoAAATm1rRGAgAhARYAAAB0L+Wj4ABuAE5dABiCgo8iTvimVffwmaUlDZBFkVpRtJvKrNwFMuyFUp+xSG3v3OhLuWG64JxTf5jIqVQO/D0q0wbXZkQ9VmSmzT3Xxx9E9BjgD7++BfrFAAAAAD+WfNT6/uHLAAFqb89KmWIftvN9AQAAAAAEWVo=',
  ],
  [
    'bzip2',
    'bunzip2',
    'bzcat',
    'bz2',
    'QlpoOTFBWSZTWVURu0wAABbIAAAQf+AgAEjGaPU36qBpH+qgDHcVrc5bvDICCgNpJJq7vParP1QutKgVUCAABB8XckU4UJBVEbtM',
  ],
  [
    'zstd',
    'unzstd --rm',
    'zstdcat',
    'zst',
    'KLUv/QRY1QEA8oYNC6DFDU92i8R/4x4Chxw66NWpT5fezr4ePXDAixMfLrycfDx42GDXpj1bdjf3duwwuKZnufMFAJky//M=',
  ],
])('%s', (name, un, cat, suffix, base64) => {
  const packed = Buffer.from(base64, 'base64');
  const file = `f.${suffix}`;
  const runOn = async (content, script, options) => {
    const sandbox = await createSandbox(options);
    sandbox.vfs.writeFile(`/home/user/${file}`, content);
    return sandbox.commands.run(script);
  };

  test('expands in place', async () => {
    expect(await runOn(packed, `${un} ${file}; ls; cat f`)).toMatchObject({ stdout: `f\n${FORTY}`, stderr: '' });
  });

  test('reads every stream of joined files', async () => {
    expect((await runOn(packed, `cat ${file} ${file} | ${cat}`)).stdout).toBe(FORTY + FORTY);
  });

  test('does not overwrite a file', async () => {
    const { stdout } = await runOn(packed, `echo mine > f; ${un} ${file}; echo $?; cat f; ls`);
    expect(stdout).toBe(`1\nmine\nf\n${file}\n`);
  });

  test('no flipped bit and no cut gives wrong data with success', async () => {
    const { exec } = createMachine();
    for (let at = 0; at < packed.length; at++) {
      const flipped = await exec([name, '-dc'], { stdin: packed.with(at, packed[at] ^ (1 << (at % 8))) });
      expect(flipped.exitCode !== 0 || flipped.stdout === FORTY, `byte ${at}`).toBe(true);
      expect((await exec([name, '-t'], { stdin: packed.subarray(0, at) })).exitCode, `cut at ${at}`).not.toBe(0);
    }
  });

  test('a wrong checksum keeps the original, and leaves no other file', async () => {
    const at = { xz: -21, bzip2: 10, zstd: -1 }[name];
    const { stdout } = await runOn(packed.with(at, packed.at(at) ^ 1), `${un} ${file} || ls -A`);
    expect(stdout).toBe(`${file}\n`);
  });

  test('stops at limits.archiveBytes', async () => {
    const { stdout, stderr } = await runOn(packed, `${un} ${file} || ls -A`, { limits: { archiveBytes: 50 } });
    expect(stdout).toBe(`${file}\n`);
    expect(stderr).toContain('archiveBytes');
  });
});

const lines = Array.from({ length: 60_000 }, (_, line) => `line ${line * line}\n`).join('');
const noise = createHash('shake256', { outputLength: 150_000 }).digest();
const MIXED = Buffer.concat([Buffer.from(lines), noise, Buffer.alloc(300_000), noise.subarray(9)]);
const real = (command, input) => execSync(command, { input, maxBuffer: Infinity });

test.each([
  'xz -1',
  'xz -0 -C sha256',
  'xz -0 -C crc32 -T2 --block-size=200000',
  'xz -C none --lzma2=preset=0,dict=4KiB,lc=1,lp=3,pb=4',
  'bzip2 -1',
  'zstd',
  'zstd -12 --no-check',
])('reads what `%s` writes', async (command) => {
  const [name] = command.split(' ');
  needs(name);
  const sandbox = await createSandbox();
  sandbox.vfs.writeFile('/home/user/x', real(command, MIXED));
  expect(await sandbox.commands.run(`${name} -d < x > y`)).toMatchObject({ stderr: '', exitCode: 0 });
  expect(MIXED.equals(sandbox.vfs.readFile('/home/user/y'))).toBe(true);
});

test.each(['xz', 'bzip2', 'zstd'])('tar detects %s', async (name) => {
  needs(name);
  const { vfs, exec } = createMachine({ files: { f: FORTY } });
  await exec(['tar', 'cf', 'x', 'f']);
  expect((await exec(['tar', 'xO'], { stdin: real(name, vfs.readFile('x')) })).stdout).toBe(FORTY);
});

test('the real zstd reads what zstd writes, and finds a checksum in it', async () => {
  needs('zstd');
  const { vfs, exec } = createMachine({ files: { x: MIXED } });
  await exec(['zstd', 'x']);
  const packed = Buffer.from(vfs.readFile('x.zst'));
  expect(MIXED.equals(real('zstd -d', packed))).toBe(true);
  expect(() => real('zstd -t 2>&1', packed.with(-1, packed.at(-1) ^ 1))).toThrow('Command failed');
});

test.each([
  ['zstd -19 f; ls; zstdcat f.zst', 'f\nf.zst\nhi\n'],
  ['zstd -T0 --rm f -o g; ls; unzstd < g -o h; cat h', 'g\nhi\n'],
  ['zstd --rm f -o /dev/null; zstd --rm -c f > g; ls', 'f\ng\n'],
  ['zstd < /dev/null | zstd -d | wc -c', '0\n'],
  ['tar caf t.tzst f; rm f; unzstd t.tzst; tar tf t.tar; tar --zstd -xOf t.tzst', 'f\nhi\n'],
  [
    'xz f 2>&1; bzip2 f 2>/dev/null; echo $?; ls',
    'xz: only expanding is built in; compress with gzip or zstd instead\n1\nf\n',
  ],
])('%s', async (script, stdout) => {
  expect(await run(`echo hi > f; ${script}`)).toMatchObject({ stdout, stderr: '' });
});

test('an interrupted zstd leaves no file', async () => {
  const sandbox = await createSandbox();
  expect((await sandbox.commands.run('yes | timeout 0.2 zstd -o x; echo $?; ls -A')).stdout).toBe('124\n');
  expect(leftovers(sandbox)).toEqual(NOTHING);
});

likeTheRealTools(
  `
  xzcat a
  xzcat -f a
  xz -t missing
  bzcat a
  bunzip2 d
  unzstd a
  zstdcat a
`,
  { ownWording: true },
);
