import { defineCommand } from '../../commands/define.js';
import type { DefinedCommand } from '../../commands/spec.js';
import { UsageError } from '../../commands/failure.js';
import type { ToolContext } from '../../commands/tool-context.js';
import { processOf } from '../../kernel/process/context.js';
import type { CommandContext } from '../../kernel/process/command.js';
import { launch } from '../launch.js';
import { LAUNCH_FLAG } from '../launchers.js';
import { requirePackages } from '../trust.js';
import { link, remove, reportFailure, unlink } from './changes.js';
import { init } from './init.js';
import { list } from './list.js';

interface Action {
  names: string[];
  operands: [min: number, max: number];
  /** Whether it leads to a package's code, or to the network. */
  needsPermission?: true;
  run(ctx: ToolContext, operands: string[]): number | void | Promise<number | void>;
}

const MISUSE = 2;

const ACTIONS: Action[] = [
  {
    names: ['install', 'add', 'i'],
    operands: [1, Infinity],
    needsPermission: true,
    run: async (ctx, operands) => (await import('./install.js')).install(ctx, operands),
  },
  {
    names: ['search'],
    operands: [1, Infinity],
    needsPermission: true,
    run: async (ctx, operands) => (await import('./search.js')).search(ctx, operands),
  },
  { names: ['link'], operands: [0, 1], needsPermission: true, run: link },
  { names: ['remove', 'rm', 'uninstall'], operands: [1, Infinity], run: remove },
  { names: ['unlink'], operands: [0, Infinity], run: unlink },
  { names: ['list', 'ls'], operands: [0, 0], run: list },
  { names: ['init'], operands: [1, 1], run: init },
];

const manage = defineCommand({
  name: 'lifo',
  summary: 'install packages that add commands',
  usage: [
    'install SOURCE...',
    'remove NAME...',
    'list',
    'search WORD...',
    'init NAME',
    'link [DIRECTORY]',
    'unlink [NAME]...',
  ],
  description: `
A SOURCE is NAME[@RANGE], for which lifo-pkg-NAME is tried first and then NAME;
a directory; a tarball, by path or URL; github:USER/REPO[#REF]; or a GitHub URL.
An install is all or nothing, and runs no scripts of the package's. A package's
"bin" entries become commands too, which run in the confined node.

'init' starts a new package, and 'link' runs one from where it is being written.

A package is JavaScript with the rights of the page or program that hosts this
shell, so none runs unless the host has set packages.allow.

LIFO_CDN      where lifo.import finds modules
LIFO_DEBUG=1  trace what a package loads, and print the stack of its errors`,
  failureStatus: MISUSE,
  async run(ctx, { operands: [name, ...operands] }) {
    const action = ACTIONS.find(({ names }) => names.includes(name));
    if (!action) throw new UsageError(name === undefined ? 'missing command' : `unknown command '${name}'`);
    const [min, max] = action.operands;
    if (operands.length < min) throw new UsageError(`missing operand after ‘${name}’`);
    if (operands.length > max) throw new UsageError(`extra operand ‘${operands[max]}’`);
    try {
      if (action.needsPermission) requirePackages(ctx.process.kernel);
      return await action.run(ctx, operands);
    } catch (error) {
      return reportFailure(ctx, error);
    }
  },
});

function run(ctx: CommandContext): number | Promise<number> {
  const process = processOf(ctx);
  return process && ctx.args[0] === LAUNCH_FLAG ? launch(process, ctx.args.slice(1), ctx.env) : manage(ctx);
}

const lifo: DefinedCommand = Object.assign(run, { spec: manage.spec });

export default lifo;
