import { expect, test } from 'vitest';
import { createMachine } from '../../support/machine.js';

test.each([
  [['grep', '-cP', '[\\x80-\\xff]'], '1\n'],
  [['grep', '-x', '..'], 'é\nab\n'],
  [['grep', 'é'], 'é\n'],
  [['sed', 's/[^[:print:]]/?/g'], '??\nab\n'],
  [['sed', 's/\\xc3\\xa9/e/'], 'e\nab\n'],
  [['awk', '{ print length, $0 == "é" }'], '2 1\n2 0\n'],
  [['awk', 'BEGIN { printf "%c%c", 195, 169 }'], 'é'],
  [['awk', 'NR == 1 { print > $0; close($0); system("cat é") }'], 'é\n'],
  [['awk', 'BEGIN { ENVIRON["X"] = ARGV[1]; print length(ARGV[1]); system("echo $X") }', 'é'], '2\né\n'],
  [['sed', '1s/^/echo /e; 2a é'], 'é\nab\né\n'],
  [['grep', '--label=é', '-H', 'ab'], 'é:ab\n'],
])('in the C locale, %j sees bytes', async (argv, stdout) => {
  const result = await createMachine().exec(argv, { stdin: 'é\nab\n', env: { LC_ALL: 'C' } });
  expect(result).toEqual({ stdout, stderr: '', exitCode: 0 });
});
