import { expect, test } from 'vitest';
import { createMachine } from '../../support/machine.js';
import { ctrl, DOWN, numbers, openSmall, PAGE_UP, RIGHT, UP } from './small-terminal.js';

const hundred = `${numbers(1, 100).join('\n')}\n`;

test('the keys move through a file', async () => {
  const { open, type, showsRows } = await openSmall({ hundred });
  await open('less hundred');
  await showsRows([...numbers(1, 9), 'hundred']);
  for (const [keys, top, prompt = ':'] of [
    [' ', 10],
    [`j\r${DOWN}${UP}`, 12],
    [PAGE_UP, 3],
    ['d', 8],
    ['G', 92, '(END)'],
    ['jk', 91],
    ['40g', 40],
    ['=', 40, 'hundred lines 40-48/100 48%'],
    ['25%', 26],
    ['gk', 1],
  ]) {
    type(keys);
    await showsRows([...numbers(top, top + 8), prompt]);
  }
});

test('a search goes to its match and highlights it', async () => {
  const { open, type, showsRows, styled } = await openSmall({ hundred });
  await open('less hundred');
  type('/^[2-4]7\r');
  await showsRows(['27', '28']);
  expect([styled(0, 'isInverse'), styled(1, 'isInverse')]).toEqual(['27', '']);
  type('nnN');
  await showsRows(['37']);
  type('?^5$\r');
  await showsRows(['5']);
  type('/zebra\r');
  await showsRows(['Pattern not found'], 9);
  type('/(\r');
  await showsRows(['Unmatched ( or \\('], 9);
});

test('colours show, and no other control does anything', async () => {
  const text = 'a \x1b[31mred\x1b[K wo\x1b[mrd\r\n\x1b[2J\x1b]0;title\x07x\x01\x1bc\u009b\n';
  const { open, type, showsRows, styled } = await openSmall({ text, bytes: Uint8Array.of(255, 65) });
  await open('cat text bytes | less');
  await showsRows(['a red word', 'x^A^[c<9B>', '<FF>A', '~']);
  expect(styled(0, 'isFgPalette')).toBe('red wo');
  type('/word\r=');
  await showsRows(['lines 1-3/3 (END)'], 9);
  expect(styled(0, 'isInverse')).toBe('word');
});

test('long lines wrap, or are cut, at the width of the moment', async () => {
  const { open, type, showsRows, terminal } = await openSmall({ wide: `x${'日'.repeat(30)}\n\tend\n` });
  await open('less wide');
  await showsRows([`x${'日'.repeat(19)}`, '日'.repeat(11), '        end']);
  terminal.resize(50, 10);
  await showsRows([`x${'日'.repeat(24)}`, '日'.repeat(6)]);
  type('-S-N');
  await showsRows([`      1 x${'日'.repeat(20)}`, '      2         end']);
  type(`-N4${RIGHT}`);
  await showsRows([` ${'日'.repeat(24)}`, '    end']);
});

test('a pipe is read only as far as is needed', async () => {
  const { open, type, showsRows, find, sees } = await openSmall();
  await open('seq inf | less; echo "${PIPESTATUS[*]}"');
  type('/^50000$\r');
  await showsRows(['50000', '50001']);
  expect(find('seq')).toBeDefined();
  type('q');
  await sees('141 0');
});

test('a slow pipe shows as it comes, and the keys work meanwhile', async () => {
  const { open, type, showsRows, sandbox, sees } = await openSmall({ log: 'one\ntw' });
  await open('tail -f log | less');
  await showsRows(['one', 'tw', '']);
  sandbox.vfs.appendFile('/home/user/log', 'o\nthree\n');
  await showsRows(['one', 'two', 'three']);
  type('Gh');
  await sees('a line down');
});

test('Ctrl-C ends the reading of an endless pipe, and not the pager', async () => {
  const { open, type, sees } = await openSmall();
  await open('while :; do echo more; done | less');
  await sees('more');
  type(`G`);
  type(ctrl('c'));
  type('G');
  await sees('(END)');
});

test('endless input stops at a limit', async () => {
  const { open, type, sees } = await openSmall({}, { limits: { pipeBytes: 300_000 } });
  await open('less -S /dev/zero');
  type('G');
  await sees('The rest cannot be read: limits.pipe');
});

test('F follows a file that grows', async () => {
  const { open, showsRows, sandbox, type } = await openSmall({ hundred });
  await open('less +F hundred');
  await showsRows(['100'], 8);
  sandbox.vfs.appendFile('/home/user/hundred', 'new\n');
  await showsRows(['100', 'new'], 7);
  type('g');
  await showsRows(['1']);
});

test('several files', async () => {
  const { open, type, showsRows, sees } = await openSmall({ a: 'A\n', b: 'B\n' });
  await open('less a missing b; echo $?');
  await showsRows(['a (file 1 of 2) (END) - Next: b'], 9);
  type(':n');
  await showsRows(['B']);
  type('q');
  await sees(/missing: No such file or directory\n1/);
});

test('more prints what fits, and quits at the end of what does not', async () => {
  const { open, run, type, sees } = await openSmall({ a: 'A\n' });
  expect(await run('more a; LESS=FRX less a')).toBe('A\nA');
  await open('seq 12 | more');
  await sees('--More--');
  type(' ');
  await sees(/11\n12\n\$$/);
});

test('man pages through less or $PAGER', async () => {
  const { open, run, type, showsRows, styled } = await openSmall();
  await open('man tac');
  type('/synopsis\r');
  await showsRows(['SYNOPSIS']);
  expect(styled(0, 'isBold')).toBe('SYNOPSIS');
  type('q');
  expect(await run('PAGER="head -n1" man tac')).toBe('TAC(1)');
});

test('a manual is filled to the width, and loses no word', async () => {
  const { exec } = createMachine();
  const pageAt = async (MANWIDTH) => (await exec(['man', 'curl'], { env: { MANWIDTH } })).stdout;
  const [narrow, wide] = [await pageAt('60'), await pageAt('100')];
  expect(narrow.split('\n').filter((line) => line.length > 60 && !/^ +-/.test(line))).toEqual([]);
  expect(narrow.split(/\s+/)).toEqual(wide.split(/\s+/));
});

test.each(['less', 'more'])('with no terminal, %s copies', async (name) => {
  const { exec } = createMachine({ files: { a: 'x\x1b[1m\r\n' } });
  expect(await exec([name, '+3', 'a', '-'], { stdin: 'y' })).toEqual({
    stdout: 'x\x1b[1m\r\ny',
    stderr: '',
    exitCode: 0,
  });
});
