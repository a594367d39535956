import { expect, test } from 'vitest';
import { Sandbox } from '../../src/sandbox/index.js';
import { createSandbox, leftovers, NOTHING, run } from '../support/sandbox.js';

const nested = (open, inner, close) => open.repeat(5000) + inner + close.repeat(5000);

test.each([
  ['callDepth', 5000, 'f() { f; }; f'],
  ['callDepth', 5000, 'x=\'eval "$x"\'; eval "$x"'],
  ['callDepth', 500, "echo '. ./s' > s; . ./s"],
  ['processes', 200, 'f() { echo $(f); }; f'],
  ['processes', 200, ':(){ :|:& };:; sleep 60'],
  ['processes', 200, 'echo ./s > s; chmod +x s; ./s'],
  ['processes', 200, 'while :; do sleep 60 & done'],
  ['stringLength', 1e6, 's=x; while :; do s+=$s; done'],
  ['stringLength', 1e6, 's=x; while :; do s=$s$s; done'],
  ['stringLength', 1e6, 's=xx; while :; do s=${s//x/$s}; done'],
  ['stringLength', 1e6, 's=$(yes)'],
  ['stringLength', 1e6, 'printf -v s %999999999s'],
  ['stringLength', 1e6, 'tr "\\0" x < /dev/zero | { read s; }'],
  ['stringLength', 1e6, 'awk \'BEGIN { s = "x"; while (1) s = s s }\''],
  ['stringLength', 1e6, "echo x | sed ':a; s/.*/&&/; ba'"],
  ['stringLength', 1e6, 'jq -n \'"x" | until(false; . + .)\''],
  ['arrayLength', 1e4, 'a=(1); while :; do a+=("${a[@]}"); done'],
  ['arrayLength', 1e4, 'declare -A a; while :; do a[k$((++i))]=1; done'],
  ['arrayLength', 1e4, 'set -- 1; while :; do set -- "$@" "$@"; done'],
  ['arrayLength', 1e4, 'mapfile a < <(yes)'],
  ['arrayLength', 1e4, "awk 'BEGIN { while (1) a[i++] }'"],
  ['arrayLength', 1e4, "jq -n '[repeat(1)]'"],
  ['braceWords', 2e6, 'echo {1..99999999999}'],
  ['braceWords', 2e6, `echo ${'{a,b}'.repeat(40)}`],
  ['fileSystemBytes', 1e6, 'cat /dev/zero > f'],
  ['fileSystemBytes', 1e6, 'truncate -s 1T f'],
  ['files', 100, 'while touch f$((++i)); do :; done; false'],
  ['outputBytes', 1e6, 'yes'],
  ['outputBytes', 1e6, 'while :; do echo line >&2; done'],
  ['descriptors', 50, 'while exec {fd}>/dev/null; do :; done; false'],
  ['cleanups', 100, 'while :; do defer :; done'],
  ['callDepth', 3, 'f() { defer f; }; f'],
  ['archiveBytes', 1e5, 'head -c 1M /dev/zero | gzip | gunzip > /dev/null'],
  ['parseDepth', 200, `eval '${nested('( ', ':', ' )')}'`],
  ['parseDepth', 200, `eval 'echo ${nested('${x:-', 'a', '}')}'`],
  ['parseDepth', 200, `eval '[[ ${nested('( ', 'a', ' )')} ]]'`],
  ['parseDepth', 200, `x='${nested('(', '1', ')')}'; echo $((x))`],
])('%s of %d ends %s', async (limit, value, script) => {
  const sandbox = await createSandbox({ limits: { [limit]: value } });
  const { exitCode, stderr } = await sandbox.commands.run(`touch /tmp/held; defer rm /tmp/held; ${script}`, {
    timeout: 20_000,
  });
  expect([exitCode > 0 && exitCode !== 124, stderr.slice(-300)]).toEqual([
    true,
    expect.stringContaining(`limits.${limit}`),
  ]);
  expect((await sandbox.commands.run('kill $(jobs -p) 2>/dev/null; wait; echo alive')).stdout).toBe('alive\n');
  expect(leftovers(sandbox)).toEqual(NOTHING);
});

test.each([
  'f() { defer f; defer f; }; f',
  `c='defer -c "$c"; defer -c "$c"'; defer -c "$c"`,
  `f() { defer -c '(f)'; defer -c '(f)'; sleep 0.01; }; f`,
])('cleanups cannot beget cleanups for ever: %s', async (script) => {
  const sandbox = await createSandbox({ limits: { cleanupMs: 100 } });
  const { exitCode, stderr } = await sandbox.commands.run(`defer echo oldest >&2; ${script}`);
  expect([exitCode, stderr.slice(-7)]).toEqual([1, 'oldest\n']);
  expect(stderr).toMatch(/limits.cleanupMs|timed out/);
  expect(leftovers(sandbox)).toEqual(NOTHING);
});

test('a limit that does not exist is an error', async () => {
  await expect(Sandbox.create({ limits: { memory: 1 } })).rejects.toThrow(/unknown limit 'memory'/);
});

test.each(['__proto__', 'constructor', 'toString', 'hasOwnProperty'])('%s is an ordinary name', async (name) => {
  const result = await run(
    `NAME 2>/dev/null; echo $? "\${NAME-unset}"
    export NAME=1; printenv NAME; env NAME=2 bash -c 'echo $NAME'; awk 'BEGIN { print ENVIRON["NAME"] }'; jq -n env.NAME
    declare -A a=([NAME]=3); echo "\${!a[@]}" "\${a[NAME]}"
    NAME() { echo 4; }; NAME; echo 5 > NAME; cat NAME; tar c NAME | tar t
    shopt -s NAME 2>/dev/null || set -o NAME 2>/dev/null || trap : NAME 2>/dev/null || ls --NAME 2>/dev/null || echo refused`.replaceAll(
      'NAME',
      name,
    ),
  );
  expect(result).toEqual({
    stdout: `127 unset\n1\n2\n1\n"1"\n${name} 3\n4\n5\n${name}\nrefused\n`,
    stderr: '',
    exitCode: 0,
  });
});
