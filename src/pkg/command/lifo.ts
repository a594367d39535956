import { defineCommand, type DefinedCommand } from '../../commands/define.js';
import { UsageError } from '../../commands/failure.js';
import { expansionMeter } from '../../commands/archive/formats/byte-reader.js';
import type { CommandContext } from '../../kernel/context.js';
import { beginTransaction } from '../../kernel/transaction.js';
import { packageOf, readDirectory } from '../install/files.js';
import { activate, stage } from '../install/store.js';
import { LAUNCH_FLAG } from '../launchers.js';
import { requireEntries } from '../package-json.js';
import { packageSettings } from '../settings.js';

const manage = defineCommand({
  name: 'lifo',
  summary: 'install packages that add commands',
  usage: 'install DIRECTORY...',
  operands: { min: 2 },
  async run(ctx, { operands: [action, ...directories] }) {
    const { process, vfs } = ctx;
    if (action !== 'install') throw new UsageError(`unknown command '${action}'`, 2);
    if (packageSettings(process.kernel).allow !== true) throw new Error("set the sandbox's packages.allow to true");
    beginTransaction(process);
    for (const directory of directories) {
      const { json, files } = packageOf(await readDirectory(process, directory, expansionMeter(ctx.limits)), directory);
      requireEntries(json, (entry) => files.has(entry));
      const staging = await stage(process, files);
      activate(vfs, json, (path) => vfs.rename(staging, path));
      ctx.stdout.write(`installed ${json.name}@${json.version}: ${[...json.commands.keys()].join(', ')}\n`);
      if (process.tty)
        ctx.warn(`${json.name} runs with the rights of this ${'document' in globalThis ? 'page' : 'program'}`);
    }
  },
});

const lifo: DefinedCommand = Object.assign(
  async (ctx: CommandContext) =>
    ctx.args[0] === LAUNCH_FLAG ? (await import('../launch.js')).launch(ctx) : manage(ctx),
  { spec: manage.spec },
);

export default lifo;
