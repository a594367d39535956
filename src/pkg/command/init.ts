import { UsageError } from '../../commands/failure.js';
import { orFail, type ToolContext } from '../../commands/tool-context.js';
import { beginTransaction } from '../../kernel/history/transaction.js';
import { quoteNameIfNeeded } from '../../text/quote.js';
import { isPackageName } from '../package-json.js';

const ENTRY = `module.exports = async function (ctx, lifo) {
  // Cleanups run newest first, however the command ends.
  ctx.defer(({ status }) => {
    if (status === 'aborted') ctx.stderr.write('interrupted\\n');
  });

  ctx.stdout.write(\`Hello, \${ctx.args[0] ?? 'world'}!\\n\`);
  return 0;
};
`;

export function init(ctx: ToolContext, [directory]: string[]): void {
  const command = directory.replace(/^lifo-pkg-/, '');
  if (!isPackageName(command) || command.startsWith('@')) throw new UsageError(`'${directory}' is not a valid name`, 2);
  const entry = `commands/${command}.js`;
  const manifest = {
    name: `lifo-pkg-${command}`,
    version: '0.1.0',
    keywords: ['lifo-pkg'],
    lifo: { commands: { [command]: `./${entry}` } },
  };
  beginTransaction(ctx.process);
  orFail(directory, () => {
    ctx.vfs.mkdir(directory);
    ctx.vfs.mkdir(`${directory}/commands`);
    ctx.vfs.writeFile(`${directory}/package.json`, `${JSON.stringify(manifest, null, 2)}\n`);
    ctx.vfs.writeFile(`${directory}/${entry}`, ENTRY);
  });
  ctx.stdout.write(`created ${directory}; try it with: lifo link ${quoteNameIfNeeded(directory)} && ${command}\n`);
}
