import { expect, test } from 'vitest';
import { createMachine } from '../../support/machine.js';

const data = 'line\n'.repeat(100_000);

async function withPipe() {
  const machine = createMachine({ files: { data } });
  await machine.exec(['mkfifo', 'p']);
  return machine;
}

test.each(['reader', 'writer'])('everything gets through when the %s comes first', async (first) => {
  const { exec } = await withPipe();
  const after = (side, argv) => exec(['sleep', side === first ? '0' : '0.05']).then(() => exec(argv));
  const [read, written] = await Promise.all([after('reader', ['cat', 'p']), after('writer', ['cp', 'data', 'p'])]);
  expect([read.stdout === data, written.exitCode]).toEqual([true, 0]);
});

test('a reader waits for a writer, and ends after one that writes nothing', async () => {
  const { exec } = await withPipe();
  expect((await exec(['cat', 'p'], { timeout: 30 })).exitCode).toBe(124);
  await exec(['cp', '/dev/null', 'p']);
  expect(await exec(['cat', 'p'])).toEqual({ stdout: '', stderr: '', exitCode: 0 });
});

test('a writer whose reader leaves gets SIGPIPE', async () => {
  const { exec } = await withPipe();
  const [written] = await Promise.all([exec(['dd', 'if=/dev/zero', 'of=p']), exec(['dd', 'if=p', 'count=1'])]);
  expect(written.exitCode).toBe(141);
});
