import { defineCommand } from '../../define.js';
import { longNames } from '../../options.js';
import { DIFF_OPTIONS } from './options.js';

const OPTIONS = {
  width: { short: 'w', value: 'N', help: 'fit N columns, not 130' },
  leftColumn: { short: 'l', help: 'print common lines only on the left' },
  suppressCommonLines: { short: 's', help: 'leave out common lines' },
  ignoreAllSpace: { ...DIFF_OPTIONS.ignoreAllSpace, short: 'W' },
  ignoreBlankLines: DIFF_OPTIONS.ignoreBlankLines,
  ignoreCase: DIFF_OPTIONS.ignoreCase,
  ignoreMatchingLines: DIFF_OPTIONS.ignoreMatchingLines,
  ignoreSpaceChange: DIFF_OPTIONS.ignoreSpaceChange,
  ignoreTrailingSpace: DIFF_OPTIONS.ignoreTrailingSpace,
  expandTabs: DIFF_OPTIONS.expandTabs,
  stripTrailingCr: DIFF_OPTIONS.stripTrailingCr,
  text: DIFF_OPTIONS.text,
} as const;

export default defineCommand({
  name: 'sdiff',
  summary: 'compare two files side by side',
  usage: '[OPTION]... FILE1 FILE2',
  description: 'It runs diff -y. There is no interactive merging.',
  operands: { min: 2, max: 2 },
  failureStatus: 2,
  options: OPTIONS,
  shortForms: { version: 'v' },
  refused: '-o --output -E --ignore-tab-expansion --tabsize -d --minimal -H --speed-large-files --diff-program',
  run(ctx, { given, operands }) {
    const words = given.flatMap(({ name, value }) => [`--${longNames(name, OPTIONS[name])[0]}`, value ?? []].flat());
    return ctx.exec(['diff', '-y', ...words, '--', ...operands]);
  },
});
