import { defineCommand } from '../../define.js';
import { UsageError } from '../../failure.js';
import { orFail } from '../../tool-context.js';
import { Document } from './document.js';
import { Editor, EDITOR_KEYS } from './editor.js';
import { rescue } from './storage.js';

export default defineCommand({
  name: 'nano',
  summary: 'edit text files',
  usage: '[OPTION]... [[+LINE[,COLUMN]] FILE]...',
  description: `The files are edited one after another, and - reads stdin. Line endings, a missing final newline and
bytes that are not UTF-8 are kept. If nano is killed, unsaved work goes to FILE.save. There is no syntax colouring,
and no nanorc. A browser keeps Ctrl-W and Ctrl-N for itself, so search with Ctrl-F there.

${EDITOR_KEYS}`,
  options: {
    lineNumbers: { short: 'l', long: 'linenumbers', help: 'number the lines' },
    autoindent: { short: 'i', help: 'indent a new line like the one above' },
    tabsToSpaces: { short: 'E', long: 'tabstospaces', help: 'make the Tab key type spaces' },
    tabsize: { short: 'T', value: 'N', default: '8', help: 'put tab stops N columns apart' },
    constantShow: { short: 'c', long: 'constantshow', help: 'always show the position' },
    view: { short: 'v', help: 'allow no changes' },
    nowrap: { short: 'w', help: 'never break long lines, as by default' },
  },
  loadsArguments: true,
  async run(ctx, { options, operands }) {
    if (!/^[1-9]\d?$/.test(options.tabsize)) throw new UsageError(`invalid tab size '${options.tabsize}'`);
    const settings = { ...options, tabSize: Number(options.tabsize), clipboard: '' };
    const isPlace = (operand = ''): boolean => /^\+-?\d/.test(operand);
    const paths = operands.every((operand) => isPlace(operand)) ? [...operands, undefined] : operands;
    for (const [index, path] of paths.entries()) {
      if (isPlace(path)) continue;
      const piped = path === '-' ? await ctx.stdin.readAll() : undefined;
      const document = orFail(path ?? '', () => new Document(ctx, piped === undefined ? path : undefined, piped));
      const rescuing = ctx.defer.onFailure(
        () => document.buffer.modified && rescue(ctx, document.path, document.content),
        { label: 'keep unsaved work', essential: true },
      );
      const editor = new Editor(ctx, document, settings);
      if (isPlace(paths[index - 1])) editor.goTo(operands[index - 1].slice(1));
      await editor.run();
      rescuing.cancel();
    }
  },
});
