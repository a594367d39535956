import { execFileSync } from 'node:child_process';
import { gunzipSync, gzipSync } from 'node:zlib';
import { Sandbox as Lifo } from '@lifo-sh/core';
import { expect, test } from 'vitest';
import { addPause, createSandbox, listTree } from '../support/sandbox.js';
import { needs } from '../support/programs.js';

const HOME = '/home/user';

async function populated() {
  const sandbox = await createSandbox();
  const { stderr } =
    await sandbox.commands.run(String.raw`mkdir -p empty "$(printf 'long%.0s' {1..50})"/é; seq 9999 > f; ln f hard
    ln -s f soft; mkfifo pipe; printf '\xff\0' > $'\xfe\n'; chmod 4751 f; chmod 500 empty; touch -d @1234 f`);
  expect(stderr).toBe('');
  return sandbox;
}

/** A tar.gz under a name in its gzip header, which is where a snapshot has its version. */
function named(name, tar) {
  const plain = gzipSync(tar);
  plain[3] = 8;
  return Buffer.concat([plain.subarray(0, 10), Buffer.from(`${name}\0`), plain.subarray(10)]);
}

test('a snapshot comes back whole, and GNU tar reads it', async () => {
  const [source, target] = [await populated(), await createSandbox({ files: { extra: '' } })];
  const snapshot = await source.exportSnapshot();
  await target.importSnapshot(snapshot);
  expect(listTree(target.vfs, HOME)).toEqual({ ...listTree(source.vfs, HOME), [`${HOME}/extra`]: expect.any(String) });
  await target.importSnapshot(snapshot, { replace: true });
  expect(listTree(target.vfs, HOME)).toEqual(listTree(source.vfs, HOME));
  expect((await target.commands.run('stat -c %Y f; test f -ef hard')).stdout).toBe('1234\n');
  needs('GNU tar');
  expect(execFileSync('tar', ['-tzv'], { input: snapshot }).toString()).toMatch(
    /home\/user\/hard link to home\/user\/f\n/,
  );
});

test('a snapshot has neither temp files nor the changes of open transactions', async () => {
  const [source, target] = [await createSandbox({ files: { f: 'old' } }), await createSandbox()];
  const { reached } = addPause(source);
  source.commands.register('scratch', (ctx) => (ctx.tempFile(), ctx.exec('echo new > f; pause')));
  void source.commands.run('scratch', { transaction: true });
  await reached;
  await target.importSnapshot(await source.exportSnapshot());
  expect((await target.commands.run('ls /tmp; cat f')).stdout).toBe('old');
});

test.each([
  ['cut off', (bytes) => bytes.subarray(0, -9), {}, /end/],
  ['not an archive', () => new TextEncoder().encode('plain text here'), {}, /gzip/],
  ['of a later format', (bytes) => named('defersh-snapshot-v3.tar', gunzipSync(bytes)), {}, /newer release/],
  ['too large', (bytes) => bytes, { fileSystemBytes: 10_000 }, /fileSystemBytes/],
])('one that is %s changes nothing', async (_name, spoil, limits, message) => {
  const target = await createSandbox({ files: { f: 'mine' }, limits });
  const before = listTree(target.vfs, HOME);
  const snapshot = spoil(await (await populated()).exportSnapshot());
  await expect(target.importSnapshot(snapshot, { replace: true })).rejects.toThrow(message);
  expect(listTree(target.vfs, HOME)).toEqual(before);
});

test('format 1 is a plain tar with its owners, under its name', async () => {
  needs('GNU tar');
  const tar = execFileSync('tar', [
    '-c',
    '--owner=0',
    '--group=0',
    '--mode=604',
    '--transform=s,^,home/user/,',
    'LICENSE',
  ]);
  const sandbox = await createSandbox();
  await sandbox.importSnapshot(named('defersh-snapshot-v1.tar', tar));
  expect(await sandbox.fs.stat('LICENSE')).toMatchObject({ uid: 0, mode: 0o604 });
});

test("Lifo's snapshots open", async () => {
  const lifo = await Lifo.create({ files: { '/home/user/deep/note': 'from Lifo' } });
  const sandbox = await createSandbox();
  await sandbox.importSnapshot(await lifo.exportSnapshot());
  lifo.destroy();
  expect((await sandbox.commands.run('echo ! >> deep/note; cat deep/note')).stdout).toBe('from Lifo!\n');
});
