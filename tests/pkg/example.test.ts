import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Sandbox } from '../../src/sandbox/index.js';

const files = Object.fromEntries(
  ['package.json', 'scratch.js'].map((name) => [
    `scratch/${name}`,
    readFileSync(new URL(`../../examples/lifo-pkg-scratch/${name}`, import.meta.url)),
  ]),
);

test('the example installs from a directory, and cleans up after an abort', async () => {
  const sandbox = await Sandbox.create({ files, packages: { allow: true } });
  expect(await sandbox.commands.run('lifo install ./scratch')).toMatchObject({
    stdout: 'installed lifo-pkg-scratch@1.0.0: scratch\n',
    exitCode: 0,
  });
  const controller = new AbortController();
  const { stderr, exitCode } = await sandbox.commands.run('scratch "touch a b; echo ready; sleep 60"', {
    signal: controller.signal,
    onStdout: () => controller.abort(),
  });
  expect([stderr.split('\n')[1], exitCode]).toEqual(['scratch: aborted, discarding 2 files', 130]);
  expect(sandbox.vfs.readdir('/tmp')).toEqual([]);
  await sandbox.destroy();
});
