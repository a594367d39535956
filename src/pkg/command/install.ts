import type { ToolContext } from '../../commands/tool-context.js';
import { resolve } from '../../text/path.js';
import type { Package } from '../install/files.js';
import { candidateNames, parseSpecifier } from '../install/specifier.js';
import { activate, stage } from '../install/store.js';
import { Transfers } from '../install/transfers.js';
import { TreeBuilder } from '../install/tree.js';
import { readLifoManifest } from '../manifest.js';
import { requireEntries } from '../package-json.js';
import { Seal } from '../seal.js';
import { packageSettings } from '../settings.js';
import { isAllowed, refusal, requireAnyCode } from '../trust.js';
import { announce, beginChange } from './changes.js';

const CLEAR_LINE = '\r\x1b[K';

async function gather(ctx: ToolContext, builder: TreeBuilder, text: string): Promise<Package> {
  const { kernel } = ctx.process;
  let specifier = parseSpecifier(text);
  // A bare word means a directory only if that holds a package with commands, and any code may run.
  const isLocal =
    specifier.kind === 'published' && packageSettings(kernel).allow === true && readLifoManifest(ctx.vfs, text);
  if (isLocal) specifier = { kind: 'path', path: text };

  if (specifier.kind !== 'published') {
    requireAnyCode(kernel, `installing from ${text}`);
    const directory = specifier.kind === 'path' ? resolve(ctx.cwd, specifier.path) : undefined;
    return builder.withDependencies(await builder.unpublished(specifier), directory);
  }
  const names = candidateNames(specifier.name);
  const allowed = names.filter((name) => isAllowed(kernel, name));
  if (allowed.length === 0) throw refusal(names[0]);
  for (const name of allowed) {
    const found = await builder.published(name, specifier.range);
    if (found) return builder.withDependencies(found);
  }
  const hint = ctx.vfs.exists(text) ? `; for the directory, say ./${text}` : '';
  throw new Error(`no package is named ${allowed.join(' or ')}${hint}`);
}

/** Everything is downloaded and checked before the first file is written, and the writing is one transaction. */
export async function install(ctx: ToolContext, specifiers: string[]): Promise<void> {
  const { process, vfs, stderr } = ctx;
  let current = '';
  let isShowing = false;

  const showProgress = (downloads: number, bytes: number): void => {
    if (!stderr.isTTY || !current) return;
    const line = `fetching ${current}: ${downloads} ${downloads === 1 ? 'download' : 'downloads'}, ${Math.ceil(bytes / 1000)} kB`;
    stderr.write(CLEAR_LINE + line.slice(0, (stderr.columns ?? Infinity) - 1));
    isShowing = true;
  };
  const builder = new TreeBuilder(new Transfers(process, showProgress));

  const packages: Package[] = [];
  try {
    for (current of specifiers) {
      const gathered = await gather(ctx, builder, current);
      requireEntries(gathered.json, (entry) => gathered.files.has(entry));
      packages.push(gathered);
    }
  } finally {
    current = '';
    if (isShowing) stderr.write(CLEAR_LINE);
  }

  await beginChange(ctx);
  for (const one of packages) {
    const staging = await stage(process, one.files);
    activate(vfs, one.json, (path) => vfs.rename(staging, path));
    if (packageSettings(process.kernel).allow !== true) Seal.keep(process.kernel, one);
  }
  for (const { json } of packages) announce(ctx, 'installed', json);
}
