import { expect, onTestFinished, test } from 'vitest';
import { Sandbox } from '../../src/sandbox/index.js';
import { realProgram } from '../support/wasm-programs.js';
import { call, command, SPIN } from '../support/wat.js';

const CLEANUP = 'echo "cleaned $(ls -d "$TMPDIR" | wc -l)" >&2';
const deferring = (ending) =>
  command(`${call('defer', 100, CLEANUP.length)} ${call('print', 99, 1)} ${ending}`, {
    imports: { 'defersh.defer': 'ii>' },
    data: { 99: `\n${CLEANUP}` },
  });

test.each([
  ['seq 100000 | rg 7777 - | sort -r | head -2', '97777\n87777\n', ''],
  ['yes | rg y - | head -1; echo "${PIPESTATUS[@]}"', 'y\n141 141 0\n', ''],
  ['seq 3 > in; echo old > out; rg 2 - < in >> out; cat out', 'old\n2\n', ''],
  ['rg -c . <(seq 4) /dev/stdin <<< one | cut -d: -f2', '4\n1\n', ''],
  [
    'mkdir -p a/bin; cd a; echo here > bin/f; rg here bin /home/user/a/bin/f',
    'bin/f:here\n/home/user/a/bin/f:here\n',
    '',
  ],
  ['echo x > f; chmod 0 f; rg x f; echo $?', '2\n', 'rg: f: Permission denied (os error 2)\n'],
  ['./ends.wasm; ls /tmp', '\n', 'cleaned 1\n'],
  [
    './spins.wasm > f & until [[ -s f ]]; do sleep 0.01; done; kill -9 $!; wait $! 2>&-; echo $?; ls /tmp',
    '137\n',
    'cleaned 1\n',
  ],
])('%s', async (script, stdout, stderr) => {
  const files = { ...(await realProgram('rg')).files, 'ends.wasm': deferring(''), 'spins.wasm': deferring(SPIN) };
  const sandbox = await Sandbox.create({ files });
  onTestFinished(() => sandbox.destroy());
  expect(await sandbox.commands.run(script)).toEqual({ stdout, stderr, exitCode: 0 });
});
