import type { ToolContext } from '../../commands/tool-context.js';
import type { Catalog, SearchHit } from '../install/catalog.js';
import { Sources } from '../install/sources.js';
import { candidateNames } from '../install/specifier.js';
import { Transfers } from '../install/transfers.js';
import { isPackageName } from '../package-json.js';
import { isAllowed } from '../trust.js';

const PREFIX = 'lifo-pkg-';

/** Registries differ in how they match several words, so both forms are asked for. */
async function searchRegistry(search: NonNullable<Catalog['search']>, term: string): Promise<SearchHit[]> {
  const hits = (await Promise.all([search(`${PREFIX}${term}`), search(`lifo-pkg ${term}`)])).flat();
  const words = term.toLowerCase().split(' ');
  const matching = hits.filter(
    ({ name, description }) =>
      name.includes(PREFIX) && words.every((word) => `${name} ${description}`.toLowerCase().includes(word)),
  );
  return [...new Map(matching.map((hit) => [hit.name, hit])).values()];
}

async function lookUp(catalog: Catalog, name: string): Promise<SearchHit[]> {
  const listing = isPackageName(name) ? await catalog.find(name) : undefined;
  return listing ? [{ name, version: (await listing.versionsFor('latest')).tags.latest ?? '', description: '' }] : [];
}

export async function search(ctx: ToolContext, words: string[]): Promise<number> {
  const { kernel } = ctx.process;
  const term = words.join(' ');
  const { catalog } = new Sources(new Transfers(ctx.process));
  const found = catalog.search
    ? await searchRegistry(catalog.search, term)
    : await lookUp(catalog, candidateNames(term)[0]);
  const hits = found.filter(({ name }) => isAllowed(kernel, name));
  for (const { name, version, description } of hits) {
    // A stranger wrote this text, and it must not drive the terminal.
    ctx.stdout.write(`${`${name}@${version}  ${description}`.replace(/\p{Cc}+/gu, ' ').trimEnd()}\n`);
  }
  if (hits.length > 0) return 0;
  ctx.warn(
    `no package matches '${term}'${catalog.search ? '' : '; without packages.registry, only a whole name can be looked up'}`,
  );
  return 1;
}
