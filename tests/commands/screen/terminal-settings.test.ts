import { expect, test } from 'vitest';
import { createMachine } from '../../support/machine.js';
import { expectAsGnu } from '../text/gnu-comparison.js';
import { openSmall } from './small-terminal.js';

test('every capability of tput is that of xterm-256color', async () => {
  const help = (await createMachine().exec(['tput', '--help'])).stdout;
  const names = help.split('it and:\n')[1].match(/\S+/g);
  const parameters = (name) =>
    /^(cup|csr)$/.test(name) ? ' 3 7' : /^(cu[bdfu]|[dei]ch|[di]l|[hv]pa|seta.)$/.test(name) ? ' 5' : '';
  const lines = names.filter((name) => name !== 'reset').map((name) => name + parameters(name));
  const stdin = `${[...lines, 'setaf 9', 'setab 12', 'setaf 200', 'colors', 'it'].join('\n')}\n`;
  await expectAsGnu(['tput', '-T', 'xterm-256color', '-S'], { stdin });
});

test.each(['-Tdumb bold', '-Tdumb colors', '-Txterm colors', '-Txterm nonsense', '-Tnonsense bold'])(
  'tput %s',
  (words) => expectAsGnu(['tput', ...words.split(' ')]),
);

test('tput and stty know the size, even in a substitution', async () => {
  const { run } = await openSmall();
  expect(await run('echo $(tput cols lines; stty size)')).toBe('40 10 10 40');
});

test('stty changes how keys are read, and -g restores it', async () => {
  const script = 'old=$(stty -g); stty -echo -icanon min 1; stty; key=$(head -c1); stty "$old"; stty; echo "<$key>"';
  const { start, sees, type, output } = await openSmall({ script });
  await start('. script');
  await sees('-icanon -echo');
  type('k');
  expect(await output()).toBe('speed 38400 baud; line = 0;\n-icanon -echo\nspeed 38400 baud; line = 0;\n<k>');
});

test('stty changes nothing if it cannot do all that is asked', async () => {
  const { run } = await openSmall();
  expect(await run('stty -echo parenb; stty -g')).toMatch(/unsupported argument ‘parenb’[^]*1:1:1:1$/);
  expect(await run('stty </dev/null')).toContain('Inappropriate ioctl');
});

test('reset mends the screen and the mode', async () => {
  const { type, shows } = await openSmall();
  type('tput smcup; stty raw -echo; reset; stty -g\r');
  await shows({ alternate: false, text: '1:1:1:1\n$' });
});

test.each(['ls -d /tmp', 'grep a a', 'diff a /dev/null | cat; diff a /dev/null'])('%s is in colour', async (line) => {
  const { run, styled } = await openSmall({ a: 'a\n' }, { xterm: { cols: 60, rows: 10 } });
  const rows = (await run(line)).split('\n');
  expect(styled(rows.length, 'isFgPalette')).toBe(rows.at(-1));
  if (rows.length > 1) expect(styled(2, 'isFgPalette')).toBe('');
});
