import type { ToolContext } from '../../commands/tool-context.js';
import type { Package } from '../install/files.js';
import { withDependencies } from '../install/gather.js';
import { withSources } from '../install/progress.js';
import type { Sources } from '../install/sources.js';
import { candidateNames, parseSpecifier } from '../install/specifier.js';
import { activate, stage } from '../install/store.js';
import { Placed } from '../install/tree.js';
import { readLifoManifest } from '../manifest.js';
import { requireEntries } from '../package-json.js';
import { Seal } from '../seal.js';
import { packageSettings } from '../settings.js';
import { isAllowed, refusal, requireAnyCode } from '../trust.js';
import { announce, beginChange } from './changes.js';

/** Finds the package that a word of the command line means. */
type Finder = (ctx: ToolContext, sources: Sources, text: string) => Promise<Package>;

async function findAsLifo(ctx: ToolContext, sources: Sources, text: string): Promise<Package> {
  const { kernel } = ctx.process;
  let specifier = parseSpecifier(text);
  // A bare word means a directory only if that holds a package with commands, and any code may run.
  const isLocal =
    specifier.kind === 'published' && packageSettings(kernel).allow === true && readLifoManifest(ctx.vfs, text);
  if (isLocal) specifier = { kind: 'path', path: text };

  if (specifier.kind !== 'published') {
    requireAnyCode(kernel, `installing from ${text}`);
    return sources.fetch(specifier);
  }
  const names = candidateNames(specifier.name);
  const allowed = names.filter((name) => isAllowed(kernel, name));
  if (allowed.length === 0) throw refusal(names[0]);
  for (const name of allowed) {
    const found = await sources.published(name, specifier.range);
    if (found) return found;
  }
  const hint = ctx.vfs.exists(text) ? `; for the directory, say ./${text}` : '';
  throw new Error(`no package is named ${allowed.join(' or ')}${hint}`);
}

/** Everything is downloaded and checked before the first file is written, and the writing is one transaction. */
export async function installGlobally(
  ctx: ToolContext,
  words: string[],
  find: Finder,
  isSilent = false,
): Promise<Package[]> {
  const { process, vfs } = ctx;
  const packages: Package[] = [];
  let current = '';
  const gather = async (sources: Sources): Promise<void> => {
    for (current of words) {
      const gathered = await withDependencies(sources, new Placed(await find(ctx, sources, current)));
      requireEntries(gathered.json, (entry) => gathered.files.has(entry));
      packages.push(gathered);
    }
  };
  await withSources(ctx, () => current, gather, isSilent);

  await beginChange(ctx);
  for (const one of packages) {
    const staging = await stage(process, one.files);
    activate(vfs, one.json, (path) => vfs.rename(staging, path));
    if (packageSettings(process.kernel).allow !== true && one.json.commands.size > 0) Seal.keep(process.kernel, one);
  }
  return packages;
}

export async function install(ctx: ToolContext, words: string[]): Promise<void> {
  for (const { json } of await installGlobally(ctx, words, findAsLifo)) announce(ctx, 'installed', json);
}
