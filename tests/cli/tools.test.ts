import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratchDirectory } from '../support/scratch.js';
import { CLI } from '../support/web-terminal.js';

const defersh = (args, options) => spawnSync(process.execPath, [CLI, ...args], { encoding: 'utf8', ...options });

test.each([
  ['the directory when its input is /dev/null', { stdio: ['ignore', 'pipe', 'pipe'] }, 'f:hit\n'],
  ['its input when that is a pipe', { input: 'hit piped\n' }, 'hit piped\n'],
])('rg searches %s', (_, options, stdout) => {
  expect(defersh(['-c', 'echo hit > f; rg hit'], options).stdout).toBe(stdout);
});

test('try has the tools, and keeps what they write from the directory', () => {
  const cwd = scratchDirectory();
  const script = `sqlite3 db 'create table t(a)'; python3 -c 'open("made", "w").write("by Python")'`;
  const { stdout } = defersh(['try', '--diff', '-c', script], { cwd });
  expect(stdout).toMatch(/diff --git a\/db b\/db\n[^]*\n\+by Python\n/);
  expect(readdirSync(cwd)).toEqual([]);
});
