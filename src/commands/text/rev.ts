import { defineCommand } from '../define.js';
import { filterLines } from './lib/line-filter.js';
import { LONG_TEXT, slicesOf } from './lib/steps.js';

const reverse = (text: string): string => Array.from(text).reverse().join('');

function* reverseInParts(line: string, ending: string): Generator<string> {
  for (const part of [...slicesOf(line)].reverse()) yield reverse(part);
  yield ending;
}

export default defineCommand({
  name: 'rev',
  summary: 'reverse the characters of each line',
  usage: '[FILE]...',
  shortForms: { help: 'h', version: 'V' },
  run: (ctx, { operands }) =>
    filterLines(
      ctx,
      operands,
      (line, ending) => (line.length > LONG_TEXT ? reverseInParts(line, ending) : reverse(line) + ending),
      {
        cannotOpen: (path) => `cannot open ${path}`,
      },
    ),
});
