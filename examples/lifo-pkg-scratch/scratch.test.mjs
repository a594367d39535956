import { createTestContext } from 'defersh/testing';
import { expect, test } from 'vitest';
import scratch from './scratch.js';

test('the script runs in a directory that is gone afterwards', async () => {
  const ctx = createTestContext({ args: ['cat > a; touch b; ls; exit 3'], stdin: 'text' });
  const exitCode = await scratch(ctx, ctx.lifo);
  expect([exitCode, ctx.stdout.output]).toEqual([3, 'a\nb\n']);
  expect(ctx.vfs.readdir('/tmp')).toHaveLength(1);

  await ctx.unwind(exitCode);
  expect(ctx.stderr.output).toMatch(/scratch: failure, discarding 2 files\n$/);
  expect(ctx.vfs.readdir('/tmp')).toEqual([]);
});

test('Ctrl-C stops the script, and cleans up too', async () => {
  const ctx = createTestContext({ args: ['touch a; echo ready; sleep 60'] });
  const running = scratch(ctx, ctx.lifo);
  await expect.poll(() => ctx.stdout.output, { timeout: 20_000 }).toBe('ready\n');
  ctx.abort();

  expect(await ctx.unwind(await running)).toBe(130);
  expect(ctx.stderr.output).toMatch(/scratch: aborted, discarding 1 file\n$/);
  expect(ctx.vfs.readdir('/tmp')).toEqual([]);
});
