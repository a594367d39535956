import { expect, onTestFinished, test, vi } from 'vitest';
import { createMachine } from '../../support/machine.js';

test('changes within one millisecond keep their order', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => vi.useRealTimers());
  const { vfs, exec } = createMachine({ files: { b: '', c: '', a: '' } });
  expect((await exec(['ls', '-t'])).stdout).toBe('a\nc\nb\n');
  await exec(['touch', 'b']);
  vfs.appendFile('c', 'more');
  await exec(['cp', '-p', 'b', 'twin']);
  expect((await exec(['find', '-type', 'f', '-newer', 'a'])).stdout).toBe('./b\n./c\n./twin\n');
  expect((await exec(['find', '-type', 'f', '-newer', 'b'])).stdout).toBe('./c\n');
});
