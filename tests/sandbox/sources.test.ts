import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FILES, PLAIN_FORMS, rounds, scriptOf } from '../support/random-changes.js';
import { createSandbox, gate, listTree } from '../support/sandbox.js';
import { realProgram } from '../support/wasm-programs.js';

const later = () => new Promise((resolve) => setImmediate(resolve));

async function mounted(initial, { overrides = {}, options = {}, ...spec } = {}) {
  const files = new Map(Object.entries(initial).map(([path, text]) => [`/${path}`, Buffer.from(text)]));
  const reads = [];
  const source = {
    list: async () => [...files].map(([path, bytes]) => ({ path, size: bytes.length, mode: 0o755 })),
    read: (path) => (reads.push(path), later().then(() => files.get(path))),
    write: (path, bytes) => later().then(() => void files.set(path, Buffer.from(bytes))),
    remove: (path) => later().then(() => void files.delete(path)),
    ...overrides,
  };
  const sandbox = await createSandbox({ mounts: [{ virtualPath: '/src', source, ...spec }], ...options });
  const texts = () => Object.fromEntries([...files].map(([path, bytes]) => [path.slice(1), bytes.toString('latin1')]));
  const run = (script, more?) => sandbox.commands.run(script, { cwd: '/src', ...more });
  return { sandbox, source, files, reads, texts, run };
}

function filesIn(sandbox, root) {
  const paths = Object.keys(listTree(sandbox.vfs, root)).filter((path) => sandbox.vfs.stat(path).type === 'file');
  return Object.fromEntries(
    paths.map((path) => [path.slice(root.length + 1), Buffer.from(sandbox.vfs.readFile(path)).toString('latin1')]),
  );
}

test.each([false, true])(
  'scripts do to a source what they do in memory, with overlay: %s',
  async (overlay) => {
    const script = scriptOf(PLAIN_FORMS);
    const property = fc.asyncProperty(script, script, async (...scripts) => {
      const [{ sandbox, run, texts }, plain] = [
        await mounted(FILES, { overlay }),
        await createSandbox({ files: FILES, cwd: '/src' }),
      ];
      for (const text of scripts) {
        expect(await run(text)).toEqual(await plain.commands.run(text));
        if (overlay) await sandbox.overlay('/src').apply();
        expect(texts()).toEqual(filesIn(plain, '/src'));
      }
    });
    await fc.assert(property, rounds(50));
  },
  600_000,
);

test('a file is read only when its content is needed, and once', async () => {
  const { run, reads } = await mounted(FILES);
  await run('ls -lR; find .; du; echo new > b; rm a/a');
  expect(reads).toEqual([]);
  await run('cat c/c & cat c/c; wait; wc c/c');
  expect(reads).toEqual(['/c/c']);
});

test.each([
  ['tail -1 f', '2\n'],
  ['echo "$(<f)"', '1\n2\n'],
  ['read x < f; echo $x', '1\n'],
  ['./s', 'ran\n'],
  ['. s', 'ran\n'],
  ['cp f ~/g; cat ~/g', '1\n2\n'],
  ['mv f ~/g; cat ~/g', '1\n2\n'],
  ['tar c f | tar xO', '1\n2\n'],
  ['zip -q ~/z f; unzip -p ~/z', '1\n2\n'],
  ['echo 3 | tee -a f >/dev/null; cat f', '1\n2\n3\n'],
  [`awk 'BEGIN { print 3 >> "f" }'; cat f`, '1\n2\n3\n'],
  ['sed -i.bak 1d f; cat f f.bak', '2\n1\n2\n'],
  ['printf x | dd of=f conv=notrunc status=none; cat f', 'x\n2\n'],
  ['truncate -s 2 f; cat f', '1\n'],
  [`printf '%s\\n' '--- f' '+++ f' '@@ -1,2 +1 @@' -1 ' 2' | patch -s; cat f`, '2\n'],
  [`jq -n -L . 'include "m"; two'`, '2\n'],
  [`node -e 'console.log(require("./p"), fs.readFileSync("f", "utf8").length)'`, '5 4\n'],
  [`node -e 'fs.appendFileSync("f", "3\\n")'; cat f`, '1\n2\n3\n'],
])('%s waits for the file', async (script, stdout) => {
  const modules = { 'm.jq': 'def two: 2;', 'p/package.json': '{"main":"x.js"}', 'p/x.js': 'module.exports = 5' };
  const { run } = await mounted({ f: '1\n2\n', s: 'echo ran', ...modules });
  expect(await run(script)).toEqual({ stdout, stderr: '', exitCode: 0 });
});

test('a .wasm tool waits for its files', async () => {
  const { run } = await mounted(
    { 'q.sql': 'select 6 * 7;' },
    { options: { files: (await realProgram('sqlite')).files } },
  );
  expect(await run(`sqlite :memory: '.read q.sql'`)).toMatchObject({ stdout: '42\n', exitCode: 0 });
});

test("a command's arguments are loaded for it, and the rest needs load", async () => {
  const { sandbox, run } = await mounted(FILES);
  sandbox.commands.register('show', (ctx) => (ctx.stdout.write(ctx.vfs.readFile(ctx.args[0])), 0));
  expect((await run('show a/a')).stdout).toBe('one\n');
  expect(() => sandbox.vfs.readFile('/src/a/b/c')).toThrow(/vfs\.load/);
  await sandbox.vfs.load('/src/a');
  expect([sandbox.vfs.readFileString('/src/a/b/c'), await sandbox.fs.readFile('/src/c/c')]).toEqual([
    'deep',
    '\0binary',
  ]);
});

test.each([() => Promise.reject(new Error('offline')), async () => undefined])(
  'a read that fails is an error, and never an empty file',
  async (read) => {
    const { run, texts, sandbox } = await mounted({ f: 'kept' }, { overrides: { read } });
    for (const script of ['cat f', 'echo x >> f', 'cp f ~/g', 'sed -i s/a/b/ f', 'echo x | tee -a f', 'bash f']) {
      const { exitCode, stderr } = await run(script);
      expect([exitCode !== 0, stderr], script).toEqual([true, expect.stringContaining('Input/output error')]);
    }
    expect([texts(), await sandbox.fs.exists('g')]).toEqual([{ f: 'kept' }, false]);
  },
);

test.each(['cat f', 'echo x >> f', 'cp f g'])('a read that hangs is aborted with %s', async (script) => {
  const { open, opened } = gate();
  const read = (_path, { signal }) => new Promise(() => open(signal));
  const { run } = await mounted({ f: 'kept' }, { overrides: { read } });
  const controller = new AbortController();
  const result = run(script, { signal: controller.signal });
  const signal = await opened;
  controller.abort();
  expect([(await result).exitCode, signal.aborted]).toEqual([130, true]);
});

test('a read that hangs after a rename is given up, and the next run tries again', async () => {
  const { run, source, texts } = await mounted({ f: 'kept' });
  const { read } = source;
  const { open, opened } = gate();
  source.read = (_path, { signal }) => new Promise(() => open(signal));
  const controller = new AbortController();
  const result = run('mv f g', { signal: controller.signal });
  const signal = await opened;
  controller.abort();
  expect([(await result).exitCode, signal.aborted, texts()]).toEqual([130, true, { f: 'kept' }]);
  source.read = read;
  expect([(await run('true')).exitCode, texts()]).toEqual([0, { g: 'kept' }]);
});

test('a failed write fails the run, and is tried again', async () => {
  const { run, source, texts } = await mounted({ old: 'x' });
  const { write } = source;
  source.write = (path, bytes) => (path === '/b' ? Promise.reject(new Error('offline')) : write(path, bytes));
  expect(await run('echo 1 > a; mv old b')).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(/'b'.*offline/),
  });
  expect(texts()).toEqual({ a: '1\n', old: 'x' });
  source.write = write;
  expect([(await run('rm a')).exitCode, texts()]).toEqual([0, { b: 'x' }]);
});

test('an overlay on a source refuses a conflict, and puts back half an apply', async () => {
  const { sandbox, run, source, files, texts } = await mounted({ a: '1', b: '2' }, { overlay: true });
  await run('echo x >> a; echo y >> b; echo z > aa');
  files.set('/b', Buffer.from('3'));
  await expect(sandbox.overlay('/src').apply()).rejects.toMatchObject({ paths: ['/src/b'] });
  files.set('/b', Buffer.from('2'));
  const { write } = source;
  source.write = (path, bytes) => (path === '/b' ? Promise.reject(new Error('offline')) : write(path, bytes));
  await expect(sandbox.overlay('/src').apply()).rejects.toThrow(/offline/);
  expect(texts()).toEqual({ a: '1', b: '2' });
});

test.each(['rm f', 'echo mine > f'])('after %s, reading the diff does not hide a conflict', async (script) => {
  const { sandbox, run, files } = await mounted({ f: 'old' }, { overlay: true });
  await run(script);
  files.set('/f', Buffer.from('theirs'));
  await sandbox.overlay('/src').diff();
  await expect(sandbox.overlay('/src').apply()).rejects.toMatchObject({ paths: ['/src/f'] });
});

test('a change that was read before the edit is no conflict', async () => {
  const { sandbox, run, files, texts } = await mounted({ f: 'old' }, { overlay: true });
  files.set('/f', Buffer.from('theirs '));
  await run('printf mine >> f');
  await sandbox.overlay('/src').apply();
  expect(texts()).toEqual({ f: 'theirs mine' });
});

test('a source refuses at once what it could never write', async () => {
  const readOnly = await mounted({ f: '1' }, { overrides: { write: undefined } });
  expect((await readOnly.run('echo x > f')).stderr).toContain('Read-only file system');
  const { run, texts } = await mounted({ f: '1' }, { overrides: { remove: undefined } });
  const { stdout } = await run('rm f; echo $?; mv f g; echo $?; ln -s f l; echo $?; sed -i s/1/2/ f; echo $?');
  expect([stdout, texts()]).toEqual(['1\n1\n1\n0\n', { f: '2' }]);
});

test('what sandbox.fs and vfs write is written back, at the latest by unmount', async () => {
  const { sandbox, texts } = await mounted({ f: '1' });
  await sandbox.fs.writeFile('/src/f', '2', { flag: 'a' });
  expect(texts()).toEqual({ f: '12' });
  sandbox.vfs.writeFile('/src/g', '3');
  await sandbox.unmount('/src');
  expect([texts(), await sandbox.fs.readdir('/src')]).toEqual([{ f: '12', g: '3' }, []]);
});

test('an edit does not overwrite what someone else has written to the source since it was read', async () => {
  const { run, files, texts } = await mounted({ log: 'one\n' });
  await run('echo two >> log');
  files.set('/log', Buffer.from('one\ntwo\ntheirs\n'));
  const { stderr, exitCode } = await run('echo three >> log');
  expect([exitCode, texts().log]).toEqual([1, 'one\ntwo\ntheirs\n']);
  expect(stderr).toContain('/src/log');
});

test('a source that gives the old content for a while after a write is not taken to have changed', async () => {
  const { run, texts } = await mounted({ log: 'one\n' }, { overrides: { read: async () => 'one\n' } });
  await run('echo two >> log');
  expect([(await run('echo three >> log')).exitCode, texts().log]).toEqual([0, 'one\ntwo\nthree\n']);
});
