import { charWidth } from '../../text/width.js';
import { defineCommand } from '../define.js';
import { requireCount } from '../sizes.js';
import { filterLines } from './lib/line-filter.js';
import { slicesOf } from './lib/steps.js';
import { columnAfterBlanks } from './lib/tabs.js';

/** What is left of a tab or a wide character that straddles an edge becomes spaces. */
function* without(line: string, ending: string, first: number, last: number): Generator<string> {
  let column = 0;
  for (const part of slicesOf(line)) {
    let kept = '';
    for (const char of part) {
      const start = column;
      if (char === '\t') column = columnAfterBlanks(column, char);
      else column = char === '\b' ? Math.max(0, column - 1) : column + charWidth(char.codePointAt(0) as number);
      if (column < first || start >= last) kept += char;
      else kept += ' '.repeat(Math.max(0, first - 1 - start) + Math.max(0, column - last));
    }
    yield kept;
  }
  yield ending;
}

export default defineCommand({
  name: 'colrm',
  summary: 'remove columns from each line',
  usage: '[FIRST [LAST]]',
  description: 'It reads stdin. Columns count from 1, and with no LAST the rest of the line goes.',
  operands: { max: 2 },
  shortForms: { help: 'h', version: 'V' },
  run(ctx, { operands }) {
    const [first = Infinity, last = Infinity] = operands.map((text) => requireCount(text, 'column') || Infinity);
    return filterLines(ctx, [], (line, ending) => without(line, ending, first, last));
  },
});
