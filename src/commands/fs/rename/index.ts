import { quoteName } from '../../../text/quote.js';
import { defineCommand } from '../../define.js';
import { UsageError } from '../../failure.js';
import type { OptionValues } from '../../options.js';
import type { ToolContext } from '../../tool-context.js';
import { eachPath, refuse } from '../lib/each-path.js';
import { readNames } from '../lib/name-lists.js';
import { compilePerlExpression, isPerlExpression, type Renaming } from './perl-expression.js';

const OPTIONS = {
  all: { short: 'a', help: 'replace every FROM in a name' },
  last: { short: 'l', help: 'replace the last FROM instead of the first' },
  force: { short: 'f', help: 'overwrite files' },
  noOverwrite: { short: 'o', help: 'overwrite no file, which is the default' },
  noAct: { short: 'n', long: ['no-act', 'nono'], help: 'only say what would be done' },
  verbose: { short: 'v', help: 'say what is done' },
} as const;
type Options = OptionValues<typeof OPTIONS>;

const NOTHING_RENAMED = 4;

/** Only the last name of a path changes, unless FROM or TO has a slash. */
function textRenaming(from: string, to: string, { all, last }: Options): Renaming {
  return (path) => {
    const start = (from + to).includes('/') ? 0 : path.replace(/\/$/, '').lastIndexOf('/') + 1;
    if (all && from) return path.slice(0, start) + path.slice(start).split(from).join(to);
    const at = last ? path.lastIndexOf(from) : path.indexOf(from, start);
    return at < start ? path : path.slice(0, at) + to + path.slice(at + from.length);
  };
}

function renameAll(
  ctx: ToolContext,
  paths: string[],
  renaming: Renaming,
  options: Options,
  describe: (path: string, renamed: string) => string,
): Promise<number> {
  return eachPath(ctx, paths, 'cannot rename', (path) => {
    const renamed = renaming(path);
    ctx.vfs.lstat(path);
    if (renamed === path) return 0;
    if (!options.force && ctx.vfs.tryLstat(renamed))
      return refuse(ctx, `${quoteName(path)} not renamed: ${quoteName(renamed)} already exists`);
    if (!options.noAct) ctx.vfs.rename(path, renamed);
    if (options.noAct || options.verbose) ctx.stdout.write(`${describe(path, renamed)}\n`);
    return 0;
  });
}

export default defineCommand({
  name: 'rename',
  summary: 'rename many files by one rule',
  usage: ['[OPTION]... EXPRESSION [FILE]...', '[OPTION]... FROM TO FILE...'],
  description: `Two programs go by this name, and it takes the form of either. Neither form overwrites a file without -f.
An EXPRESSION is Perl's s/REGEX/TEXT/ or y/FROM/TO/, or several with ; between. With no FILE, names come from stdin.
The second form is util-linux's. It replaces plain text, and exits with 4 if no name has it.`,
  options: OPTIONS,
  operands: { min: 1 },
  async run(ctx, { options, operands: [first, ...rest] }) {
    if (isPerlExpression(first)) {
      const renaming = compilePerlExpression(first, ctx.limits);
      const paths = rest.length > 0 ? rest : await readNames(ctx, '-', '\n');
      return renameAll(ctx, paths, renaming, options, (path, renamed) =>
        options.noAct ? `rename(${path}, ${renamed})` : `${path} renamed as ${renamed}`,
      );
    }
    const [to, ...paths] = rest;
    if (paths.length === 0) throw new UsageError('not enough arguments');
    const renaming = textRenaming(first, to, options);
    const status = await renameAll(ctx, paths, renaming, options, (path, renamed) => `\`${path}' -> \`${renamed}'`);
    return status || (paths.some((path) => renaming(path) !== path) ? 0 : NOTHING_RENAMED);
  },
});
