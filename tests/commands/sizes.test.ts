import { expect, test } from 'vitest';
import { humanSize, parseSize } from '../../src/commands/sizes.js';
import { runReal } from '../support/real-directory.js';
import { recorded } from '../support/recorded.js';

test('reads GNU size operands', () => {
  const sizes = { 10: 10, '2b': 1024, '10K': 10240, '1kB': 1000, '2MiB': 2097152, M: 1048576, '1GB': 1e9 };
  for (const [text, size] of Object.entries(sizes)) expect(parseSize(text)).toBe(size);
  for (const text of ['', '-1', '1.5K', '1X', '1Ki']) expect(parseSize(text)).toBeUndefined();
});

test.each([
  ['iec', 1024],
  ['si', 1000],
] as const)('rounds %s sizes as numfmt does', async (unit, base) => {
  const sizes = [0, 999, 1000, 1023, 1024, 1025, 10137, 10138, 10240, 999001, 1047552, 1047553, 1048577, 5e12];
  const wanted = await recorded(() => runReal(['numfmt', `--to=${unit}`, ...sizes.map(String)]).stdout);
  expect(sizes.map((size) => `${humanSize(size, base).toUpperCase()}\n`).join('')).toBe(wanted.toUpperCase());
});
