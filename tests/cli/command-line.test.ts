import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { headlessTerminal, personAtHeadless } from '../support/headless-terminal.js';
import { call, command } from '../support/wat.js';
import { CLI, startServer } from '../support/web-terminal.js';
import { needs } from '../support/programs.js';

const cwd = mkdtempSync(join(tmpdir(), 'defersh-cli-'));
afterAll(() => rmSync(cwd, { recursive: true }));
mkdirSync(join(cwd, 'project'));
writeFileSync(join(cwd, 'secret'), 'secret\n');
writeFileSync(join(cwd, 'args.sh'), '\ufeffecho "$0" "${BASH_SOURCE[0]}" $# "$1"\r\ncat\r\nexit 3\r\n');
writeFileSync(join(cwd, 'project/lib.sh'), 'echo from lib\n');
writeFileSync(join(cwd, 'project/main.sh'), 'source "$(dirname "$0")/lib.sh"\n');
writeFileSync(join(cwd, 'tool.wasm'), command(call('print', 100, 2), { data: { 100: 'hi' } }));
symlinkSync('../secret', join(cwd, 'project/escape'));

const env = { ...process.env, FROM_HOST: 'host' };
const defersh = (args, input = '') =>
  spawnSync(process.execPath, [CLI, ...args], { cwd, env, input, encoding: 'latin1' });

test.each([
  [['--version'], '', `defersh ${manifest.version}\n`, 0],
  [['-c', 'echo $0 $1; exit 7', 'name', '--help'], '', 'name --help\n', 7],
  [['-euo', 'pipefail', '-c', 'false | true; echo not reached'], '', '', 1],
  [['-c', 'tr a-z A-Z'], Buffer.from('ab\xff', 'latin1'), 'AB\xff', 0],
  [[], 'read x\nits own input\necho $x\n', 'its own input\n', 0],
  [['args.sh', '-x', 'b'], 'piped\n', 'args.sh args.sh 2 -x\npiped\n', 3],
  [['tool.wasm'], '', 'hi', 0],
  [['--mount', 'project:/p:ro', 'project/main.sh'], '', 'from lib\n', 0],
  [['--env', 'A=1=2', '-c', 'echo $A [$FROM_HOST]'], '', '1=2 []\n', 0],
  [['--env', 'FROM_HOST', '-c', 'echo $FROM_HOST'], '', 'host\n', 0],
  [['--timeout', '0.2', '-c', 'defer echo unwound; mkfifo p; cat p'], '', 'unwound\n', 124],
  [['-c', '(defer echo unwound; touch up; sleep 99) & until [ -e up ]; do :; done'], '', 'unwound\n', 0],
])('defersh %j', (args, input, stdout, status) =>
  expect(defersh(args, input)).toMatchObject({ stdout, stderr: '', status }),
);

test.each([
  [['--frobnicate'], "unrecognized option '--frobnicate'", 2],
  [['-c'], 'requires an argument', 2],
  [['missing.sh'], 'missing.sh: No such file or directory', 127],
  [['project'], 'project: Is a directory', 126],
  [['--mount', 'missing', '-c', ':'], 'missing is not a directory', 2],
  [['--mount', 'project:relative', '-c', ':'], '--mount takes', 2],
  [['--cwd', '/missing', '-c', ':'], '--cwd: /missing: No such file', 2],
  [['--timeout', 'soon', '-c', ':'], 'invalid timeout', 2],
  [['-m', 'project', '-c', 'lifo install /mnt/project'], 'allow', 1],
  [['serve', '--port', 'http'], 'invalid port', 2],
])('defersh %j is refused', (args, message, status) => {
  expect(defersh(args)).toMatchObject({ stdout: '', stderr: expect.stringContaining(message), status });
});

test('a mount can be written unless it is read-only, and leads nowhere else', () => {
  const script = 'cd /mnt/project; echo new > $1; cat escape ../secret';
  expect(defersh(['--mount', 'project', '-c', script, '-', 'made']).stdout).toBe('');
  expect(readFileSync(join(cwd, 'project/made'), 'utf8')).toBe('new\n');
  expect(defersh(['--mount', 'project:ro', '-c', script, '-', 'refused']).stderr).toContain('Read-only file system');
  expect(existsSync(join(cwd, 'project/refused'))).toBe(false);
});

test.each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
  ['SIGHUP', 129],
])('%s unwinds the script, though stdin stays open', async (signal, status) => {
  const child = spawn(process.execPath, [CLI, '-c', 'defer echo unwound >&2; echo ready; cat']);
  await once(child.stdout, 'data');
  child.kill(signal);
  expect(await Promise.all([text(child.stderr), once(child, 'exit')])).toEqual(['unwound\n', [status, null]]);
});

test('a reader that goes away ends the script as SIGPIPE does', async () => {
  const child = spawn(process.execPath, [CLI, '-c', 'defer echo unwound >&2; while :; do echo y; done']);
  await once(child.stdout, 'data');
  child.stdout.destroy();
  expect(await Promise.all([text(child.stderr), once(child, 'exit')])).toEqual(['unwound\n', [141, null]]);
});

test('serve gives the isolated site, and no other file', async () => {
  const { url, stop } = await startServer();
  onTestFinished(stop);
  const page = await fetch(url);
  expect([page.headers.get('cross-origin-embedder-policy'), await page.text()]).toEqual([
    'require-corp',
    expect.stringContaining('<title>defersh</title>'),
  ]);
  expect((await fetch(`${url}..%2fpackage.json`)).status).toBe(404);
  expect(defersh(['serve', '--port', new URL(url).port])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('in use'),
  });
});

// util-linux's `script` gives it a real terminal device.
test('a real terminal gets the editor, job control and nano, and is given back', async () => {
  needs('util-linux script', 'stty');
  const session = `stty cols 80 rows 40; before=$(stty -g); "${process.execPath}" "${CLI}" -m project --cwd /mnt/project
    echo "status $?"; [ "$(stty -g)" = "$before" ] && echo restored`;
  const child = spawn('script', ['-qc', session, '/dev/null'], { cwd, env: { ...env, SHELL: '/bin/sh' } });
  onTestFinished(() => void child.kill());
  const terminal = headlessTerminal();
  child.stdout.on('data', (bytes) => terminal.write(bytes));
  terminal.onData((keys) => child.stdin.write(keys));
  const { run, start, type, sees, shows, output } = personAtHeadless(terminal);

  expect(await run('at li\t\x01c')).toBe('echo from lib');
  await start('(defer echo unwound; echo ready; sleep 99)');
  await sees(/ready$/);
  await type('\x1a');
  await start('fg');
  await sees(/fg\n\(/);
  await type('\x03');
  expect(await output()).toMatch(/\^C\nunwound$/);
  await start('nano typed');
  await shows({ alternate: true });
  await type('héllo\x0f\r\x18');
  await run('defer echo last; (exit 9)');
  await type('\x04');
  await sees(/exit\nlast\nstatus 9\nrestored$/);
  expect(readFileSync(join(cwd, 'project/typed'), 'utf8')).toBe('héllo\n');
});
