import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { needs } from '../support/programs.js';
import { runReal } from '../support/real-directory.js';
import { showResult } from '../support/record-file.js';
import { recorded } from '../support/recorded.js';
import { run } from '../support/sandbox.js';

const JSON_SH = readFileSync(new URL('../../node_modules/JSON.sh/JSON.sh', import.meta.url), 'utf8');
const SHUNIT2 = '/usr/bin/shunit2';
const DOCUMENT = JSON.stringify(
  { name: 'é "quoted"', list: [1, -2.5e30, null, { deep: [true, {}] }], empty: '' },
  null,
  2,
);

test.each([
  [[], DOCUMENT],
  [['-b'], DOCUMENT],
  [['-l', '-s'], DOCUMENT],
  [[], '{"cut": [1,'],
])('JSON.sh %j does what it does on bash, case %$', async (args, input) => {
  const expected = await recorded(() => {
    const real = runReal(['bash', '-c', JSON_SH, 'JSON.sh', ...args], { input });
    expect(real.stdout + real.stderr).not.toBe('');
    return showResult({ ...real, stderr: '' });
  });
  const result = await run(`chmod +x JSON.sh; ./JSON.sh ${args.join(' ')} < in.json`, {
    files: { 'JSON.sh': JSON_SH, 'in.json': input },
  });
  expect(showResult({ ...result, stderr: '' }), result.stderr).toBe(expected);
});

const SUITE = `setUp() { echo fresh > "$SHUNIT_TMPDIR/state"; }
testEquality() { assertEquals 4 $((2 + 2)); assertContains 'a long text' long; }
testFiles() { assertTrue '[ -s "$SHUNIT_TMPDIR/state" ]'; assertNull "$(grep stale "$SHUNIT_TMPDIR/state")"; }
testSkipping() { startSkipping; fail 'never seen'; }
testFailure() { assertEquals 'on purpose' 1 2; }
. ./shunit2
`;

test('a test file runs under shunit2', async () => {
  needs(SHUNIT2);
  const files = { shunit2: readFileSync(SHUNIT2), 'suite.sh': SUITE };
  const result = await run('SHUNIT_COLOR=none bash suite.sh; echo "status $?"; ls /tmp', { files });
  expect(result.stdout).toBe(`testEquality
testFiles
testSkipping
testFailure
ASSERT:on purpose expected:<1> but was:<2>

Ran 4 tests.

FAILED (failures=2,skipped=1)
status 1
`);
});
