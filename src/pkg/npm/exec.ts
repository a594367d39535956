// `npx` and `npm exec`: runs a package's command, from the project if it is there, and otherwise from a cache.
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { UsageError } from '../../commands/failure.js';
import type { ToolContext } from '../../commands/tool-context.js';
import { isProgram } from '../../kernel/process/programs.js';
import { HOME } from '../../kernel/system/tree.js';
import { ancestors } from '../../node/modules/resolve.js';
import { encode } from '../../text/bytes.js';
import { basename, childPath, resolve } from '../../text/path.js';
import { parseRequest, type Specifier } from '../install/specifier.js';
import { packageDirectory } from '../install/store.js';
import { fits, isRange } from '../install/versions.js';
import { launcherPath } from '../launchers.js';
import { binsOf, type PackageJson, readPackageJson } from '../package-json.js';
import { requireAllowed } from './install.js';
import { Project } from './project.js';
import { binDirectories, scriptVariables } from './scripts.js';

export interface Execution {
  /** The project's. */
  directory: string;
  /** What to have on PATH. With none, the command names its own package. */
  packages: string[];
  /** A script, in place of a command. */
  call: string | undefined;
  mayInstall: boolean;
}

/** The only command, or else the one that is named after the package. */
function mainCommand({ name, bins, commands }: PackageJson): string {
  const [first] = bins.keys();
  if (new Set(bins.values()).size === 1) return first;
  if (bins.has(basename(name))) return basename(name);
  if (first)
    throw new Error(`${name} has the commands ${[...bins.keys()].join(', ')}; choose with 'npx -p ${name} COMMAND'`);
  throw new Error(`${name} has no "bin" to run${commands.size > 0 ? "; its commands need 'lifo install'" : ''}`);
}

/** A tag may have moved, and a path or URL may hold something else by now, so nothing installed is known to be it. */
async function installedAt({ vfs }: ToolContext, path: string, specifier: Specifier): Promise<PackageJson | undefined> {
  if (specifier.kind !== 'published' || !isRange(specifier.range) || !vfs.exists(`${path}/package.json`))
    return undefined;
  await vfs.whenLoaded(`${path}/package.json`);
  const json = readPackageJson(vfs, path);
  return fits(json.version, specifier.range) ? json : undefined;
}

/** The package, and the directory that has its commands. */
async function provide(
  ctx: ToolContext,
  text: string,
  { directory, mayInstall }: Execution,
): Promise<[PackageJson, string]> {
  const { specifier } = parseRequest(text);
  const request = specifier.kind === 'path' ? resolve(ctx.cwd, specifier.path) : text;
  const cache = resolve(ctx.cwd, ctx.env.HOME || HOME, '.npm/_npx', bytesToHex(sha256(encode(request))).slice(0, 16));
  if (specifier.kind === 'published') {
    const places = [...ancestors(directory), cache].map((path) => childPath(path, 'node_modules'));
    for (const modules of places) {
      const json = await installedAt(ctx, childPath(modules, specifier.name), specifier);
      if (json) return [json, `${modules}/.bin`];
    }
    const json = await installedAt(ctx, packageDirectory(specifier.name), specifier);
    if (json && [...json.bins.keys()].some((command) => ctx.vfs.exists(launcherPath(command))))
      return [json, launcherPath('.')];
  }
  if (!mayInstall) throw new Error(`${text} is not installed`);
  requireAllowed(ctx.process.kernel, specifier, text);
  const status = await ctx.exec(['/bin/npm', 'install', '--prefix', cache, '--', request], {
    stdin: '',
    onStdout: () => {},
  });
  if (status !== 0) throw new Error(`${text} could not be installed`);
  const [name] = (await Project.open(ctx.vfs, cache)).newTree().json.dependencies.keys();
  return [readPackageJson(ctx.vfs, `${cache}/node_modules/${name}`), `${cache}/node_modules/.bin`];
}

export async function execute(ctx: ToolContext, [word, ...args]: string[], execution: Execution): Promise<number> {
  const { directory, packages, call } = execution;
  if ((word === undefined) === (call === undefined))
    throw new UsageError(call ? '--call takes no further command' : 'missing command');
  const project = await Project.open(ctx.vfs, directory);
  const first: string[] = [];
  for (const text of packages) first.push((await provide(ctx, text, execution))[1]);
  let command = call === undefined ? [word] : ['/bin/sh', '-c', '--', call];
  if (call === undefined && packages.length === 0) {
    const own = binsOf(project.fields).get(word);
    const places = word.includes('/') ? [] : [...binDirectories(directory), launcherPath('.')];
    const found = places.map((place) => resolve(place, word)).find((path) => isProgram(ctx.vfs, path));
    if (own) command = [...(isProgram(ctx.vfs, project.path(own)) ? [] : ['node']), project.path(own)];
    else if (found) command = [found];
    else {
      const [json, bins] = await provide(ctx, word, execution);
      first.push(bins);
      command = [resolve(bins, mainCommand(json))];
    }
  }
  return ctx.exec([...command, ...args], { env: scriptVariables(ctx, project, 'npx', first) });
}
