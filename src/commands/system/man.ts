import { searchPath } from '../../kernel/process/programs.js';
import { breakLine } from '../../text/width.js';
import { defineCommand } from '../define.js';
import type { CommandSpec } from '../spec.js';
import { UsageError } from '../failure.js';
import { optionSynopsis, usageLines } from '../help.js';
import type { ToolContext } from '../tool-context.js';
import { declarationOf, summaries } from './lib/declarations.js';

const NOT_FOUND = 16;
const INDENT = ' '.repeat(7);
const WIDEST = 100;

/** Fills prose to `width`. Lines that are indented or in columns stay as they are. */
function refill(text: string, width: number): string[] {
  const isLaidOut = (line: string): boolean => /^$|^ |  /.test(line);
  const blocks: string[] = [];
  for (const line of text.trimEnd().split('\n')) {
    if (isLaidOut(line) || isLaidOut(blocks.at(-1) ?? '')) blocks.push(line);
    else blocks[blocks.length - 1] += ` ${line}`;
  }
  return blocks.flatMap((block) => (isLaidOut(block) ? block : breakLine(block, width)));
}

function manualPage(spec: CommandSpec, columns: number, bold: (text: string) => string): string {
  const width = Math.min(columns, WIDEST) - INDENT.length - 1;
  const options = Object.entries(spec.options ?? {}).flatMap(([key, option]) => [
    '',
    bold(optionSynopsis(key, option)),
    ...breakLine(option.help, width - INDENT.length).map((line) => INDENT + line),
  ]);
  const sections = {
    NAME: breakLine(`${spec.name} - ${spec.summary}`, width),
    SYNOPSIS: usageLines(spec),
    DESCRIPTION: spec.description ? refill(spec.description, width) : [],
    OPTIONS: options.slice(1),
  };
  const written = Object.entries(sections)
    .filter(([, lines]) => lines.length > 0)
    .map(([title, lines]) => [bold(title), ...lines.map((line) => line && INDENT + line)].join('\n'));
  return `${spec.name.toUpperCase()}(1)\n\n${written.join('\n\n')}\n`;
}

async function builtinHelp(ctx: ToolContext, name: string): Promise<string> {
  let text = '';
  await ctx.exec(['bash', '-c', 'help -- "$0" 2>/dev/null', name], { onStdout: (piece) => (text += piece) });
  return text;
}

export default defineCommand({
  name: 'man',
  summary: "show a command's manual",
  usage: ['[1] COMMAND...', '-k|-f WORD...'],
  description:
    'On a terminal the page is shown with $MANPAGER, $PAGER or less. For a builtin of the shell it is the text of `help`.',
  options: {
    whatis: { short: 'f', help: 'print only the summaries of these commands' },
    pager: { short: 'P', value: 'COMMAND', help: 'show the page with COMMAND' },
    apropos: { short: 'k', help: 'list the commands whose name or summary contains a word' },
  },
  shortForms: { help: '?', version: 'V' },
  refused: `-C --config-file -d --debug -D --default --warnings -K --global-apropos -l --local-file -w --where
    --path --location -W --where-cat --location-cat -c --catman -R --recode -L --locale -m --systems -M
    --manpath -S -s --sections -e --extension -i --ignore-case -I --match-case --regex --wildcard
    --names-only -a --all -u --update --no-subpages -r --prompt -7 --ascii -E --encoding --no-hyphenation
    --nh --no-justification --nj -p --preprocessor -t --troff -T --troff-device -H --html -X --gxditview -Z
    --ditroff --usage`,
  async run(ctx, { options, operands }) {
    const { stdout } = ctx;
    const names = operands.length > 1 && operands[0] === '1' ? operands.slice(1) : operands;
    if (names.length === 0) throw new UsageError('what manual page do you want?');
    const bold = (text: string): string => (stdout.isTTY ? `\x1b[1m${text}\x1b[0m` : text);
    const all = options.apropos || options.whatis ? await summaries(ctx) : undefined;
    const textFor = async (word: string): Promise<string | undefined> => {
      const spec = all ? undefined : await declarationOf(ctx, word);
      if (!all && !spec) return builtinHelp(ctx, word);
      const found = all?.filter((entry) =>
        options.whatis ? entry[0] === word : entry.join(' ').toLowerCase().includes(word.toLowerCase()),
      );
      return spec
        ? manualPage(spec, Number(ctx.env.MANWIDTH) >> 0 || (stdout.columns ?? 80), bold)
        : found?.map(([name, summary]) => `${`${name} (1)`.padEnd(20)} - ${summary}\n`).join('');
    };
    const texts: (string | undefined)[] = [];
    for (const name of names) {
      texts.push(await textFor(name));
      await ctx.checkpoint();
    }
    const missing = names.filter((_, index) => !texts[index]);
    for (const name of missing)
      ctx.stderr.write(all ? `${name}: nothing appropriate.\n` : `No manual entry for ${name}\n`);
    const text = texts.filter(Boolean).join(all ? '' : '\n');
    const pager =
      options.pager || ctx.env.MANPAGER || ctx.env.PAGER || (searchPath(ctx.vfs, 'less', ctx.env.PATH) && ['less']);
    if (text && !all && stdout.isTTY && pager)
      await ctx.exec(pager, { stdin: text, env: { LESS: `-i ${ctx.env.LESS ?? ''}` } });
    else await stdout.send(text);
    return missing.length > 0 ? NOT_FOUND : 0;
  },
});
