// A script must mean the same from a file, from a pipe, and from a pipe that gives it a line at a time.
import { expect, test } from 'vitest';
import { run } from '../support/sandbox.js';

const WAYS = ['bash s', 'bash < s', 'cat s | bash', 'while IFS= read -r l; do echo "$l"; sleep 0; done < s | bash'];
const everyWay = WAYS.map((way) => `${way}; echo "=$?"`).join('; ');
const padding = ':\n'.repeat(40);

test.each([
  ['a continuation after an operator', 'true &&\\\n echo a |\\\n cat >\\\n/dev/stdout\n', 'a\n'],
  [
    'a continuation before a word that is due',
    'for \\\nx in \\\n1; do case \\\n$x in \\\n1\\\n) echo b; esac; done\n',
    'b\n',
  ],
  ['a continuation in a test', '[[ a \\\n== \\\na ]] && echo c\n', 'c\n'],
  ['a comment that ends in a backslash', 'echo a # \\\necho b\n', 'a\nb\n'],
  ['a here-document that is due at a brace', `cat <<E; {\nbody\nE\n${padding}echo $LINENO\n}\n`, 'body\n44\n'],
  [
    'aliases in a long command',
    `shopt -s expand_aliases\nalias echo='echo x'\n{ echo 1; {\n${padding}echo 2\n}; }\necho $LINENO\n`,
    'x 1\nx 2\nx 46\n',
  ],
  [
    'an alias of two lines',
    `shopt -s expand_aliases\nalias two='echo 1\necho 2'\n{\n${padding}}; two\necho 3\n`,
    '1\n2\n3\n',
  ],
  ['both branches long', `if false; then\n${padding}else\n${padding}echo $LINENO\nfi\n`, '83\n'],
])('%s', async (_title, script, stdout) => {
  const result = await run(everyWay, { files: { '/tmp/s': script }, cwd: '/tmp' });
  expect(result).toMatchObject({ stdout: `${stdout}=0\n`.repeat(WAYS.length), stderr: '' });
});

test('a long command reads the lines that follow it', async () => {
  const script = `{\n${padding}read -r a\n}\nthé data\necho "$a"`;
  const result = await run('bash < s; cat s | bash', { files: { '/tmp/s': script }, cwd: '/tmp' });
  expect(result).toMatchObject({ stdout: 'thé data\nthé data\n', stderr: '' });
});

test('a syntax error ends the script, with its line', async () => {
  expect(await run(`printf 'echo a\\n{\\n:\\nfi\\necho b\\n' | bash`)).toMatchObject({
    stdout: 'a\n',
    stderr: expect.stringContaining('line 4: syntax error'),
    exitCode: 2,
  });
});
