import { defineCommand } from '../../define.js';
import { pageFiles } from './page-files.js';

export default defineCommand({
  name: 'more',
  summary: 'read text a screen at a time, up to its end',
  usage: '[+LINE|+/PATTERN] [FILE]...',
  description: `It has the keys of less, quits at the end or on Ctrl-C, and leaves the last page on the terminal.
If stdout is no terminal, the files are copied to it, with no headings.`,
  options: { exitOnEof: { short: 'e', help: 'quit at the end, as by default' } },
  shortForms: { help: 'h', version: 'V' },
  refused: `-d --silent -f --logical -l --no-pause -c --print-over -p --clean-print -s --squeeze -u --plain -n
    --lines`,
  run: (ctx, { operands }) =>
    pageFiles(ctx, operands, {
      quitIfOneScreen: true,
      quitAt: 'end',
      quitOnInterrupt: true,
      leavesPage: true,
      prompt: 'more',
    }),
});
