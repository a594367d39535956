import { spawnSync } from 'node:child_process';
import { basename } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { needs } from '../support/programs.js';
import { hostTree, scratchDirectory } from '../support/scratch.js';
import { CLI } from '../support/web-terminal.js';

const FILES = { 'a.txt': 'one\n', old: '', 'edit.sh': 'sed -i s/one/two/ a.txt; rm old; echo "$PWD" > new\n' };
const LIST = '  modified  a.txt\n  added     new\n  removed   old\n';

function tried(...args) {
  const cwd = scratchDirectory(FILES);
  const before = hostTree(cwd);
  const result = spawnSync(process.execPath, [CLI, ...args], { cwd, input: 'y\n', encoding: 'utf8' });
  return { ...result, cwd, before, after: hostTree(cwd) };
}

test.each([
  [['try', 'edit.sh'], 0, `${LIST}There is no terminal`],
  [['try', '--yes', '-c', '. edit.sh; exit 3'], 3, `${LIST}The script failed with status 3.\nNothing was changed.`],
  [['try', '--yes', '-c', 'cat a.txt'], 0, 'No changes.'],
  [['try', '--mount', '.:/other', '-c', 'rm /other/old'], 0, 'removed   /other/old'],
  [['try', '--diff', '--yes', 'edit.sh'], 2, 'cannot go with'],
  [['--mount', '.:/p:overlay', '-c', 'rm /p/old'], 0, 'dropping 1 change to overlays:\n  removed   /p/old\n'],
  [['try', '--yes', '-c', 'mv a.txt ..'], 1, 'a.txt\nNothing was changed, since that could lose work'],
  [['try', '--yes', '-c', 'tar cf /tmp/a.tar a.txt && rm a.txt'], 1, 'will not be kept:\n  /tmp/a.tar\n'],
  [['try', '--yes', '-c', 'date | tee a.txt > ~/report'], 1, 'will not be kept:\n  /home/user/report\n'],
  [['try', '-c', 'mv a.txt ~'], 0, 'will not be kept:\n  /home/user/a.txt\n'],
  [['try', '--yes', '-m', '.:/again', '-c', 'rm old; date | tee a.txt > /again/a.txt'], 1, 'has changed /again/a.txt'],
  [['try', '-c', String.raw`touch $'\e[2Kx'`], 0, String.raw`added     \033[2Kx`],
])('defersh %j changes nothing', (args, status, message) => {
  const { before, ...result } = tried(...args);
  expect(result).toMatchObject({ status, stderr: expect.stringContaining(message), after: before });
});

test('--diff only prints', () => {
  const { stdout, stderr, before, after } = tried('try', '--diff', 'edit.sh');
  expect([stdout, stderr, after]).toEqual([
    expect.stringMatching(/^diff --git a\/a.txt b\/a.txt\n[^]*-one\n\+two\n/),
    '',
    before,
  ]);
});

test("--diff keeps the script's own output out of the diff", () => {
  const { stdout, stderr } = tried('try', '--diff', '-c', 'printf working; rm old');
  expect([stdout, stderr]).toEqual([expect.stringMatching(/^diff --git a\/old/), 'working']);
});

test("--diff names another mount's file by the way there", () => {
  const other = scratchDirectory(FILES);
  const { stdout } = tried('try', '--diff', '--mount', `${other}:/other`, '-c', 'rm /other/a.txt');
  expect(stdout).toContain(`--- a/../${basename(other)}/a.txt\n`);
});

test('--yes is not held up by a temp file that is left', () => {
  const { status, after } = tried('try', '--yes', '-c', 'echo two | tee a.txt > $(mktemp)');
  expect([status, after['/a.txt']]).toEqual([0, 'file 644 two\n']);
});

test("--yes is not held up by the shell's own history", () => {
  const { status, after } = tried('try', '--yes', '-c', 'history -s typed; history -w ~/.bash_history; rm old');
  expect([status, after['/old']]).toEqual([0, undefined]);
});

test('--yes applies', () => {
  const { stderr, after, cwd } = tried('try', '--yes', 'edit.sh');
  expect(stderr).toBe(`${LIST}Applied 3 changes.\n`);
  expect([after['/a.txt'], after['/old'], after['/new']]).toEqual(['file 644 two\n', undefined, `file 644 ${cwd}\n`]);
});

test.each([
  ['y', 'Applied 3 changes.', 'two'],
  ['', 'Nothing was changed.', 'one'],
])('at a terminal it shows the diff on request, and takes %j for an answer', async (answer, message, content) => {
  needs('tmux');
  const cwd = scratchDirectory(FILES);
  const socket = `${scratchDirectory()}/tmux`;
  const tmux = (...args) => spawnSync('tmux', ['-f', '/dev/null', '-S', socket, ...args], { encoding: 'utf8' }).stdout;
  const screen = () => expect.poll(() => tmux('capture-pane', '-pe'), { timeout: 20_000 });
  onTestFinished(() => void tmux('kill-server'));
  tmux('new-session', '-d', '-y', '50', '-c', cwd, `NO_COLOR= '${process.execPath}' '${CLI}' try edit.sh; sleep 60`);
  await screen().toContain('Apply 3 changes?');
  await screen().toContain('\x1b[31m  removed   old');
  tmux('send-keys', 'd', 'Enter');
  await screen().toMatch(/\+two[^]*Apply 3 changes\?/);
  tmux('send-keys', answer, 'Enter');
  await screen().toContain(message);
  expect(hostTree(cwd)['/a.txt']).toBe(`file 644 ${content}\n`);
});
