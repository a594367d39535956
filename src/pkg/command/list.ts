import type { ToolContext } from '../../commands/tool-context.js';
import { describeError } from '../../kernel/errors.js';
import { commandsOf, installedNames, packageDirectory } from '../install/store.js';
import { readPackageJson } from '../package-json.js';

export function list(ctx: ToolContext): number {
  const { vfs } = ctx;
  let status = 0;
  for (const name of installedNames(vfs)) {
    const path = packageDirectory(name);
    try {
      const { version, commands } = readPackageJson(vfs, path);
      const origin = vfs.lstat(path).type === 'symlink' ? ` -> ${vfs.readlink(path)}` : '';
      ctx.stdout.write(
        `${name}@${version}  [${[...new Set([...commands.keys(), ...commandsOf(vfs, name)])].join(', ')}]${origin}\n`,
      );
    } catch (error) {
      ctx.warn(describeError(error));
      status = 1;
    }
  }
  return status;
}
