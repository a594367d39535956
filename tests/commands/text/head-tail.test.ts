import { expect, test, vi } from 'vitest';
import { createMachine } from '../../support/machine.js';
import { SAMPLES, testAsGnu } from './gnu-comparison.js';

testAsGnu(
  SAMPLES,
  `head dozen
  head -3 open dozen missing folder
  head -n -1 open empty
  head -n -0 <open
  head -n -19000 <large
  head -c -70000 large
  head -c 1K <large
  head -5c -v <open
  head -qn1 open dozen
  head -zn2 nuls
  head -n 0 open
  head -n x open
  head -c5 binary
  tail dozen
  tail -2 open
  tail -n2 open empty dozen missing
  tail +3 open
  tail -n +0 open
  tail -n +19990 <large
  tail -n 15000 <large
  tail -n0 <open
  tail -c 70000 <large
  tail -c +4 open
  tail -3c <open
  tail -zn1 nuls
  tail -f missing
  tail folder
  tail -n 1x open`,
);

test('tail -F follows appends, truncation and replacement until it is aborted', async () => {
  const { vfs, exec } = createMachine({ files: { log: 'a\n' } });
  const controller = new AbortController();
  let seen = '';
  const running = exec(['tail', '-F', 'log'], { signal: controller.signal, onStdout: (text) => (seen += text) });
  const sees = (text) => vi.waitFor(() => expect(seen).toBe(text), { interval: 5 });
  await sees('a\n');
  vfs.appendFile('log', 'bb\n');
  await sees('a\nbb\n');
  vfs.writeFile('log', 'c\n');
  await sees('a\nbb\nc\n');
  vfs.rename('log', 'log.1');
  vfs.writeFile('log', 'd\n');
  await sees('a\nbb\nc\nd\n');
  controller.abort();
  expect(await running).toMatchObject({
    exitCode: 130,
    stderr: "tail: log: file truncated\ntail: 'log' has been replaced;  following new file\n",
  });
});

test('tail -f ends with the process given to --pid', async () => {
  const { exec } = createMachine({ files: { log: 'a\n' } });
  expect(await exec(['tail', '-f', '--pid=99999', 'log'])).toMatchObject({ stdout: 'a\n', exitCode: 0 });
});

testAsGnu(SAMPLES, String.raw`tail -n0 open dozen`);
