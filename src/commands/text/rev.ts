import { defineCommand } from '../define.js';
import { filterLines } from './streams/line-filter.js';

export default defineCommand({
  name: 'rev',
  summary: 'reverse the characters of each line',
  usage: '[FILE]...',
  run: (ctx, { operands }) =>
    filterLines(ctx, operands, (line, ending) => Array.from(line).reverse().join('') + ending, {
      cannotOpen: (path) => `cannot open ${path}`,
    }),
});
