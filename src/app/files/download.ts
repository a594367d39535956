import { defineCommand } from '../../commands/define.js';
import { UsageError } from '../../commands/failure.js';
import type { ToolContext } from '../../commands/tool-context.js';
import type { Tty } from '../../kernel/io/tty.js';
import type { Command } from '../../kernel/process/command.js';
import { basename, dirname } from '../../text/path.js';
import { quoteNameIfNeeded } from '../../text/quote.js';
import type { Tab } from '../workspace/types.js';

async function downloadDirectory(ctx: ToolContext, tab: Tab, path: string, name: string | undefined): Promise<number> {
  const archive = ctx.tempFile();
  const member = basename(path) || '.';
  const status = await ctx.exec(['/bin/tar', '-czf', archive, '-C', dirname(path), '--', member]);
  if (status === 0) tab.saveAs(name ?? `${member}.tar.gz`, ctx.vfs.readFile(archive));
  return Math.min(status, 1);
}

async function download(ctx: ToolContext, tab: Tab, path: string, name: string | undefined): Promise<number> {
  if (path !== '-' && ctx.vfs.stat(path).type === 'directory') {
    const real = ctx.vfs.realpath(path);
    if (real === '/') throw new UsageError("for the whole filesystem, use Export in the page's menu");
    return downloadDirectory(ctx, tab, real, name);
  }
  const input = ctx.openInput(path);
  tab.saveAs(name ?? (path === '-' ? 'stdin.txt' : basename(path)), await input.readAllBytes());
  input.close();
  return 0;
}

/** `tabOf` gives the tab whose downloads a terminal's files go to. */
export const downloadCommand = (tabOf: (tty: Tty | undefined) => Tab): Command =>
  defineCommand({
    name: 'download',
    summary: 'save files to your computer',
    usage: '[-o NAME] PATH...',
    description: 'A directory is saved as a .tar.gz, and - is stdin.',
    options: { output: { short: 'o', value: 'NAME', help: 'save the one PATH under this name' } },
    operands: { min: 1 },
    async run(ctx, { options, operands }) {
      if (options.output !== undefined && operands.length > 1) throw new UsageError('-o names one file only');
      let status = 0;
      for (const path of operands) {
        status |= await download(ctx, tabOf(ctx.process.tty), path, options.output).catch((error: unknown) =>
          ctx.report(quoteNameIfNeeded(path), error),
        );
      }
      return status;
    },
  });
