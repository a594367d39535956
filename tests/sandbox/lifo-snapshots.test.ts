import { expect, test } from 'vitest';
import { defineCommand } from '../../src/sandbox/index.js';
import { tarball } from '../support/package-servers.js';
import { createSandbox } from '../support/sandbox.js';

const FILES = ['.env', '.envrc', 'a.log', 'app/.env', 'app/dist/x', 'app/[id]/x', 'dist/x', 'node_modules/a/x'];

async function exportedWithout(exclude) {
  const source = await createSandbox({ files: Object.fromEntries(FILES.map((name) => [name, ''])) });
  const target = await createSandbox();
  await target.importSnapshot(await source.exportSnapshot({ exclude }));
  return FILES.filter((name) => !target.vfs.exists(`/home/user/${name}`));
}

test.for([
  ['.env', ['.env', 'app/.env']],
  ['node_modules/', ['node_modules/a/x']],
  ['*.log', ['a.log']],
  ['[id]', ['app/[id]/x']],
  ['app/dist', ['app/dist/x']],
  ['/home/user/dist', ['dist/x']],
  ['/dist', []],
])('exclude leaves out %s', async ([pattern, missing]) => {
  expect(await exportedWithout([pattern])).toEqual(missing);
});

test.for(['.env', [1], ['../a'], ['']])('an exclude of %j is refused', async (exclude) => {
  await expect(exportedWithout(exclude)).rejects.toThrow('options.exclude');
});

test('a hard link outlasts its excluded first name', async () => {
  const [source, target] = [await createSandbox({ files: { a: 'text' } }), await createSandbox()];
  await source.commands.run('ln a b');
  await target.importSnapshot(await source.exportSnapshot({ exclude: ['a'] }));
  expect((await target.commands.run('ls; cat b')).stdout).toBe('b\ntext');
});

test.for(['', '/'])("Lifo's manifest, after %j, sets the directory and variables and is no file", async (top) => {
  const manifest = { version: 1, savedAt: '', cwd: '/app', env: { WHO: 'me', PATH: '/usr/bin:/bin', PWD: '/old' } };
  const sandbox = await createSandbox({ env: { KEPT: 'yes' } });
  const archive = await tarball({ 'app/f': '', 'lifo-snapshot.json': JSON.stringify(manifest) }, top);
  expect(await sandbox.importSnapshot(archive)).toEqual(manifest);
  expect((await sandbox.commands.run('ls /*.json; echo $PWD $WHO $KEPT $PATH')).stdout).toBe(
    '/app me yes /usr/local/bin:/usr/bin:/bin\n',
  );
});

test('a damaged manifest stays a file', async () => {
  const sandbox = await createSandbox();
  expect(await sandbox.importSnapshot(await tarball({ 'lifo-snapshot.json': '{' }, ''))).toBeNull();
  expect(sandbox.vfs.readFileString('/lifo-snapshot.json')).toBe('{');
});

test.for([
  [undefined, '/home/user \n'],
  [false, '/home/user \n'],
  [true, '/tmp me\n'],
  [{ cwd: '/etc' }, '/etc me\n'],
])('with a metadata of %j, a file of its name is still a file', async ([metadata, printed]) => {
  const own = JSON.stringify({ version: 1, cwd: '/usr' });
  const source = await createSandbox({ cwd: '/tmp', env: { WHO: 'me' }, files: { '/lifo-snapshot.json': own } });
  const target = await createSandbox();
  await target.importSnapshot(await source.exportSnapshot({ metadata }));
  expect((await target.commands.run('echo "$PWD $WHO"; cat /lifo-snapshot.json')).stdout).toBe(printed.concat(own));
});

test.for([
  ['registered', (run) => run],
  ['declared', (run) => defineCommand({ name: 'probe', summary: 'probe', run })],
])('a %s command has executeCapture', async ([, make]) => {
  const { commands } = await createSandbox();
  const probe = async (ctx) => {
    const results = [await ctx.executeCapture('pwd', { cwd: '/tmp' }), await ctx.executeCaptureResult('exit 3')];
    ctx.stdout.write(JSON.stringify(results));
    return 0;
  };
  commands.register('probe', make(probe));
  expect(JSON.parse((await commands.run('probe')).stdout)).toEqual(['/tmp\n', { stdout: '', stderr: '', code: 3 }]);
});
