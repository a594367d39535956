// What portable scripts ask in order to learn which system they are on.
import { expect, test } from 'vitest';
import { createSandbox, run } from '../../support/sandbox.js';

test.each([
  ['date --version | head -1', 'date (defersh, compatible with GNU coreutils) 9.1\n'],
  ['sed --version | grep -c "GNU sed"', '1\n'],
  ['grep -V | awk "NR == 1 { print \\$NF }"', '3.8\n'],
  ['awk --version | grep -c "^GNU Awk 5"', '1\n'],
  ['gawk \'BEGIN { print PROCINFO["version"] }\'', '5.2.1\n'],
  ['curl --version | head -1 | cut -d" " -f2', '7.88.1\n'],
  ['bash --version | head -1 | cut -d" " -f4', '5.2.15(1)-release\n'],
  ['. /etc/os-release; echo $ID', 'defersh\n'],
  ['echo $(uname -sm) $HOSTTYPE $MACHTYPE', 'Linux x86_64 x86_64 x86_64-pc-linux-gnu\n'],
  ['[ $(grep -c ^processor /proc/cpuinfo) = $(nproc) ] && cut -d" " -f1 /proc/version', 'Linux\n'],
  ['echo /bin/zsh >> /etc/shells; sed -n "1p;\\$p" /etc/shells', '/bin/sh\n/bin/zsh\n'],
  ['sed -i s/^ID=.*/ID=mine/ /etc/os-release; grep ^ID /etc/os-release', 'ID=mine\n'],
  ['transaction bash -c "echo > /etc/shells; false"; head -1 /etc/shells', '/bin/sh\n'],
])('%s', async (script, stdout) => {
  expect(await run(script)).toMatchObject({ stdout, stderr: '' });
});

test("a host's own /etc/os-release wins, and only that one goes into a snapshot", async () => {
  const first = await createSandbox({ files: { '/etc/os-release': 'ID=mine\n' } });
  const second = await createSandbox({ files: { '/tmp/snapshot.tgz': await first.exportSnapshot() } });
  expect((await second.commands.run('tar tf /tmp/snapshot.tgz | grep "os-release\\|shells"')).stdout).toBe(
    'etc/os-release\n',
  );
  await second.importSnapshot(await first.exportSnapshot(), { replace: true });
  expect((await second.commands.run('cat /etc/os-release; head -1 /etc/shells')).stdout).toBe('ID=mine\n/bin/sh\n');
});
