import { defineCommand } from '../../define.js';
import { UsageError } from '../../failure.js';
import { OptionParser } from '../../options.js';
import { pageFiles } from './page-files.js';
import { PAGER_KEYS } from './pager.js';

const OPTIONS = {
  lineNumbers: { short: 'N', long: 'LINE-NUMBERS', help: 'number the lines' },
  chopLongLines: { short: 'S', help: 'cut long lines rather than wrap them' },
  ignoreCase: { short: 'i', help: 'ignore case in a search that has no capitals' },
  alwaysIgnoreCase: { short: 'I', long: 'IGNORE-CASE', help: 'ignore case in every search' },
  pattern: { short: 'p', value: 'PATTERN', help: 'start at the first match' },
  tabs: { short: 'x', value: 'N', default: '8', help: 'put tab stops N columns apart' },
  quitIfOneScreen: { short: 'F', help: 'just print a text that fits the screen' },
  quitBeyondEnd: { short: 'e', long: 'quit-at-eof', help: 'quit on scrolling past the end' },
  quitAtEnd: { short: 'E', long: 'QUIT-AT-EOF', help: 'quit on scrolling to the end' },
  quitOnIntr: { short: 'K', help: 'quit on Ctrl-C' },
  noInit: { short: 'X', help: 'leave the last page on the terminal' },
  longPrompt: { short: 'mM', long: ['long-prompt', 'LONG-PROMPT'], help: 'always show the position' },
  colors: { short: 'rR', long: ['raw-control-chars', 'RAW-CONTROL-CHARS'], help: 'show colours, as by default' },
  force: { short: 'f', help: 'open devices and binary files, as by default' },
  quiet: { short: 'qQ', help: 'never ring the bell, as by default' },
} as const;

export default defineCommand({
  name: 'less',
  summary: 'read text a screen at a time',
  usage: '[OPTION]... [+COMMAND] [FILE]...',
  description: `A pipe is read only as far as it is shown. If stdout is no terminal, the files are copied to it.
COMMAND is a line number, G, F or a search. Patterns are extended regular expressions. Colours are always shown,
and other escape sequences never reach the terminal. The variable LESS may hold options.

${PAGER_KEYS}`,
  options: OPTIONS,
  run(ctx) {
    const preset = (ctx.env.LESS?.match(/\S+/g) ?? []).map((word) => (/^[-+]/.test(word) ? word : `-${word}`));
    const { options, operands } = new OptionParser(OPTIONS).parse([...preset, ...ctx.args]);
    if (!/^[1-9]\d?$/.test(options.tabs)) throw new UsageError(`invalid tab size '${options.tabs}'`);
    return pageFiles(ctx, operands, {
      lineNumbers: options.lineNumbers,
      chop: options.chopLongLines,
      ignoreCase: options.alwaysIgnoreCase ? 'always' : options.ignoreCase ? 'smart' : undefined,
      tabSize: Number(options.tabs),
      quitIfOneScreen: options.quitIfOneScreen,
      quitAt: options.quitAtEnd ? 'end' : options.quitBeyondEnd ? 'beyond' : undefined,
      quitOnInterrupt: options.quitOnIntr,
      leavesPage: options.noInit,
      prompt: options.longPrompt ? 'long' : undefined,
      firstCommand: options.pattern === undefined ? undefined : `/${options.pattern}`,
    });
  },
});
