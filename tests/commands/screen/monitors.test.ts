import { expect, test } from 'vitest';
import { run as runScript } from '../../support/sandbox.js';
import { openSmall } from './small-terminal.js';

test('top lists processes with their cleanups, and k signals one', async () => {
  const { open, run, sees, type, terminal, find } = await openSmall();
  terminal.resize(80, 24);
  await run('(defer :; defer touch cleaned; sleep 100) &');
  await open('top -d 0.05');
  await sees(/ 2 bash\n.* 0 sleep 100\n.* 1 top -d 0.05/);
  type('k99999\r\r');
  await sees('No such process');
  type(`k${find('sleep').pid}\r\r`);
  await sees('Tasks: 2 total');
  type('q');
  expect(await run('ls')).toMatch(/^cleaned/);
});

test('top -b prints, and top without it needs a terminal', async () => {
  const { stdout, stderr } = await runScript('sleep 5 & top -b -n2 -d0 -p $!; top');
  expect(stdout.match(/^ +\d+ +\d+ user +S +00:0\d +3 +0 sleep 5$/gm)).toHaveLength(2);
  expect(stderr).toContain('use -b');
});

test('watch shows each run, and what changed', async () => {
  const { open, showsRows, sandbox, styled, type } = await openSmall({ f: 'count 10\n' });
  await open("watch -d -n 100 'cat f | tr c C'");
  await showsRows(['Every 100.0s: cat f | tr c C', '', 'Count 10']);
  await sandbox.fs.writeFile('f', 'count 15\n');
  type(' ');
  await showsRows(['Count 15'], 2);
  expect(styled(2, 'isInverse')).toBe('5');
});

test('watch -g and -e end it', async () => {
  const { open, run, sees, type } = await openSmall();
  expect(await run("watch -gn.1 'echo >>f; wc f'; wc -l <f")).toBe('2');
  await open("watch -e 'exit 3'");
  await sees('Exit status 3');
  type('x');
  expect(await run('echo $?')).toBe('3');
});
