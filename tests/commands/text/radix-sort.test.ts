import { expect, test } from 'vitest';
import { fromByteString } from '../../../src/commands/text/lib/byte-strings.js';
import { joinBlocks, measureLines } from '../../../src/commands/text/lib/line-table.js';
import { RadixSort } from '../../../src/commands/text/sort/radix-sort.js';
import { compareVersions } from '../../../src/commands/text/sort/version-order.js';
import { finish } from '../../../src/text/regex/matcher.js';
import { createMachine } from '../../support/machine.js';
import { seededRandom } from './gnu-comparison.js';

function randomLines(count, pieces) {
  const random = seededRandom(count);
  return Array.from({ length: count }, () =>
    Array.from({ length: random(7) }, () => pieces[random(pieces.length)]).join(''),
  );
}

test.each([
  [5, 'x'.repeat(3000)],
  [300, 'x'.repeat(1100)],
  [20_000, 'shared'],
])('%i lines get the stable order of their bytes, and equal ones are marked', (count, long) => {
  const lines = randomLines(count, ['a', 'b', '\0', '\xff', long]);
  const block = measureLines(fromByteString(`${lines.join('\n')}\n`), '\n');
  const sorter = new RadixSort(finish(joinBlocks([block], '\n')));
  finish(sorter.sort());
  const order = [...lines.keys()].sort((a, b) => Number(lines[a] > lines[b]) - Number(lines[a] < lines[b]));
  expect([...sorter.order]).toEqual(order);
  expect([...sorter.tied]).toEqual(order.map((index, at) => Number(lines[index] === lines[order[at - 1]])));
});

test('sort -V and ls -v have the same order', async () => {
  const names = randomLines(3000, ['a', 'Z', '0', '1', '10', '.', '.', '~', '-', '.gz']);
  const { stdout } = await createMachine().exec(['sort', '-sV'], { stdin: `${names.join('\n')}\n` });
  expect(stdout).toBe(`${names.toSorted(compareVersions).join('\n')}\n`);
});
