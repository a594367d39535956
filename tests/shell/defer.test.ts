import { expect, test } from 'vitest';
import { createSandbox, run } from '../support/sandbox.js';

test.each([
  ['words expand now, and code when it runs', `x=1; defer echo $x; defer -c 'echo $x'; x=2`, '2\n1\n', 0],
  [
    'the scope is the function',
    'f() { defer echo f; echo body; }; defer echo run; f; echo after',
    'body\nf\nafter\nrun\n',
    0,
  ],
  ['or the subshell', '(defer echo 1); echo $(defer echo 2); echo 3', '1\n2\n3\n', 0],
  ["a sourced file uses its caller's", `echo 'defer echo 2' > s; f() { . ./s; echo 1; }; f; echo 3`, '1\n2\n3\n', 0],
  ['it sees locals and the status', `f() { local x=1; defer -c 'echo $x $?'; return 4; }; f`, '1 4\n', 4],
  ['a redirection belongs to the deferred command', 'f() { defer echo x > log; ls; }; f; cat log', 'x\n', 0],
  ['conditions', 'f() { defer --on-success echo ok; defer --on-failure echo no; $1; }; f true; f false', 'ok\nno\n', 1],
  ['failing turns 0 into 1', 'defer echo ran; defer false', 'ran\n', 1],
  ['and changes no other status', `defer -c 'exit 9'; exit 3`, '', 3],
  ['set -e does not stop it', `set -e; defer -c 'false; echo on'; false; echo never`, 'on\n', 1],
  ['it runs where it was deferred', 'f() { defer pwd; cd /tmp; }; f; pwd', '/home/user\n/tmp\n', 0],
  ['its own cd stays', 'f() { defer cd /usr; cd /tmp; }; f; pwd', '/usr\n', 0],
  ['defers run before the EXIT trap', `defer echo defer; trap 'echo trap' EXIT`, 'defer\ntrap\n', 0],
  ['--cancel drops the newest', 'defer echo 1; defer echo 2; defer --cancel', '1\n', 0],
  [
    '-l and /proc list what is pending',
    'defer : a; defer : b; defer -l | grep -o ": ."; grep -c : /proc/$$/defer',
    ': b\n: a\n2\n',
    0,
  ],
  ['bad code is refused at once', `defer -c 'if'`, '', 2],
])('%s', async (_name, script, stdout, exitCode) => {
  expect(await run(script)).toMatchObject({ stdout, exitCode });
});

test('a busy loop unwinds at a timeout, and the session lives on', async () => {
  const { commands } = await createSandbox();
  const result = await commands.run(`x=kept; f() { defer -c 'echo $?'; while :; do :; done; }; f`, { timeout: 200 });
  expect(result).toMatchObject({ stdout: '124\n', exitCode: 124 });
  expect((await commands.run('echo $x')).stdout).toBe('kept\n');
});
