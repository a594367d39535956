import { type CommandContext, processOf } from '../kernel/context.js';
import { runCommand } from '../kernel/programs.js';
import { childPath } from '../text/path.js';
import { packageDirectory } from './install/store.js';
import { readLauncher } from './launchers.js';
import { readPackageJson } from './package-json.js';
import { packageSettings } from './settings.js';

export async function launch(ctx: CommandContext): Promise<number> {
  const process = processOf(ctx);
  const [, path, ...args] = ctx.args;
  const launcher = readLauncher(ctx.vfs, path);
  if (!process || !launcher) throw new Error(`${path}: not a package's command`);
  process.argv = [launcher.command, ...args];
  if (packageSettings(process.kernel).allow !== true) throw new Error("set the sandbox's packages.allow to true");
  const root = packageDirectory(launcher.package);
  const entry = childPath(root, readPackageJson(ctx.vfs, root).commands.get(launcher.command) ?? '');
  const module = { exports: {} as unknown };
  // oxlint-disable-next-line typescript/no-implied-eval
  new Function('module', 'exports', ctx.vfs.readFileString(entry))(module, module.exports);
  return runCommand(process, module.exports as () => number, ctx.env);
}
