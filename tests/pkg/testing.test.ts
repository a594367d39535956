import { expect, test } from 'vitest';
import { createDefaultRegistry } from '../../src/sandbox/index.js';
import { createTestContext } from '../../src/sandbox/testing.js';
import { serveModules } from '../support/package-servers.js';

test('the context has the arguments, input, files and variables, and gathers output', async () => {
  const ctx = createTestContext({
    args: ['-n', 'notes', '-'],
    stdin: 'piped\n',
    files: { notes: 'é\n' },
    env: { A: '1' },
  });
  expect(await (await createDefaultRegistry().resolve('cat'))(ctx)).toBe(0);
  await ctx.exec('echo $A $HOME >&2');
  expect([ctx.stdout.output, ctx.stderr.output]).toEqual(['     1\té\n     2\tpiped\n', '1 /home/user\n']);
  expect(createTestContext().stdin).toBeUndefined();
});

test('unwind runs the cleanups once, newest first, and a failed one turns 0 into 1', async () => {
  const ctx = createTestContext();
  const path = ctx.tempFile();
  ctx.defer(({ status }) => ctx.stdout.write(`${status} ${ctx.vfs.exists(path)}`));
  ctx.defer.onFailure(() => ctx.stdout.write('never'));
  ctx.defer(() => Promise.reject(new Error('no')), { label: 'last' });
  expect([await ctx.unwind(), await ctx.unwind()]).toEqual([1, 1]);
  expect([ctx.stdout.output, ctx.stderr.output, ctx.vfs.exists(path)]).toEqual([
    'success true',
    "test: cleanup 'last' failed: no\n",
    false,
  ]);
});

test('lifo is the real argument', async () => {
  const { origin } = await serveModules({ '/a': 'export default 1' });
  const { lifo } = createTestContext({ cwd: '/work', env: { LIFO_CDN: origin } });
  expect([lifo.cdn, lifo.resolve('x'), (await lifo.import('a')).default]).toEqual([origin, '/work/x', 1]);
});
