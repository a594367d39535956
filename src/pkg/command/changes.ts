// The subcommands that change what is installed, and need no network.
import { UsageError } from '../../commands/failure.js';
import type { ToolContext } from '../../commands/tool-context.js';
import { VFSError } from '../../kernel/errors.js';
import { beginTransaction } from '../../kernel/history/transaction.js';
import { childPath } from '../../text/path.js';
import { candidateNames } from '../install/specifier.js';
import { activate, commandsOf, deactivate, packageDirectory } from '../install/store.js';
import { LAUNCHERS_DIRECTORY } from '../launchers.js';
import { isPackageName, type PackageJson, readPackageJson, requireEntries } from '../package-json.js';
import { requireAnyCode } from '../trust.js';

/** From here on the command has the packages to itself, and all that it does is undone unless it succeeds. */
export async function beginChange(ctx: ToolContext): Promise<void> {
  await ctx.lock('/.packages.lock');
  beginTransaction(ctx.process);
  ctx.process.onExit(() => ctx.process.kernel.packageChanges++);
}

/** Prints the error and gives the exit code. The filesystem's errors keep their path, which the user did not type. */
export function reportFailure(ctx: ToolContext, error: unknown): number {
  if (error instanceof UsageError || ctx.process.interruption || !(error instanceof Error)) throw error;
  ctx.warn(error instanceof VFSError ? error.message.slice(`${error.code}: `.length) : error.message);
  return 1;
}

export function announce(ctx: ToolContext, verb: string, { name, version, commands }: PackageJson): void {
  const names = [...new Set([...commands.keys(), ...commandsOf(ctx.vfs, name)])];
  ctx.stdout.write(`${verb} ${name}@${version}${names.length > 0 ? `: ${names.join(', ')}` : ''}\n`);
  if (names.length === 0)
    return ctx.warn(`${name} adds no commands, because its package.json has no "lifo.commands" or "bin"`);
  warnOfCommands(ctx, name, commands);
}

export function warnOfCommands(ctx: ToolContext, name: string, commands: PackageJson['commands']): void {
  if (ctx.process.tty && [...commands.values()].some((entry) => !entry.endsWith('.wasm'))) {
    const owner = 'document' in globalThis ? 'page' : 'host';
    ctx.warn(`${name} is JavaScript that runs with the ${owner}'s rights, outside the sandbox`);
  }
  if (ctx.env.PATH?.split(':').includes(LAUNCHERS_DIRECTORY) === false)
    ctx.warn(`${LAUNCHERS_DIRECTORY} is not on PATH`);
}

export async function link(ctx: ToolContext, [directory = '.']: string[]): Promise<void> {
  const { vfs } = ctx;
  requireAnyCode(ctx.process.kernel, 'linking a directory');
  const json = readPackageJson(vfs, directory);
  requireEntries(json, (entry) => vfs.tryStat(childPath(directory, entry))?.type === 'file');
  const target = vfs.realpath(directory);
  await beginChange(ctx);
  const installed = packageDirectory(json.name);
  if (vfs.tryLstat(installed)?.type === 'directory' && `${target}/`.startsWith(`${vfs.realpath(installed)}/`)) {
    throw new Error(`${directory} is the installed copy of ${json.name}; copy it elsewhere to work on it`);
  }
  activate(vfs, json, (path) => vfs.symlink(target, path));
  announce(ctx, 'linked', json);
}

/** A linked package's own directory is left alone. */
export async function remove(ctx: ToolContext, names: string[], onlyLinks = false): Promise<void> {
  const { vfs } = ctx;
  const isPresent = (name: string): boolean => {
    const type = vfs.tryLstat(packageDirectory(name))?.type;
    return onlyLinks ? type === 'symlink' : type !== undefined || commandsOf(vfs, name).length > 0;
  };
  await beginChange(ctx);
  const removed = [...new Set(names)].map((given) => {
    const name = candidateNames(given).filter(isPackageName).find(isPresent);
    if (!name) throw new Error(`${given} is not ${onlyLinks ? 'linked' : 'installed'}`);
    deactivate(vfs, name);
    return name;
  });
  for (const name of removed) ctx.stdout.write(`${onlyLinks ? 'unlinked' : 'removed'} ${name}\n`);
}

export function unlink(ctx: ToolContext, names: string[]): Promise<void> {
  return remove(ctx, names.length > 0 ? names : [readPackageJson(ctx.vfs, '.').name], true);
}
