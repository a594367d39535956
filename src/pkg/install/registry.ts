// npm's protocol: a document for each package, which points to a tarball for each version.
import { isRecord, isTextMap } from '../../node/package-files.js';
import { checkPackageJson } from '../package-json.js';
import type { Catalog, SearchHit } from './catalog.js';
import { type Package, packageOf, readTarball } from './files.js';
import { HASHES, type Transfers } from './transfers.js';

// The short form of the document. A browser sends this header with no preflight.
const ACCEPT = { accept: 'application/vnd.npm.install-v1+json; q=1.0, application/json; q=0.8, */*' };
const SEARCH_RESULTS = 50;

function strongestHash({ integrity, shasum }: Record<string, unknown>): [keyof typeof HASHES, string] | undefined {
  const offered = typeof integrity === 'string' ? integrity.split(/\s+/) : [];
  for (const algorithm of Object.keys(HASHES) as (keyof typeof HASHES)[]) {
    const entry = offered.find((one) => one.startsWith(`${algorithm}-`));
    if (entry) return [algorithm, entry.slice(algorithm.length + 1).replace(/\?.*/, '')];
  }
  return typeof shasum === 'string' ? ['sha1', shasum.toLowerCase()] : undefined;
}

export function registryCatalog(transfers: Transfers, registry: string): Catalog {
  async function fetchVersion(name: string, version: string, release: Record<string, unknown>): Promise<Package> {
    const label = `${name}@${version}`;
    const dist = isRecord(release.dist) ? release.dist : {};
    const hash = strongestHash(dist);
    if (typeof dist.tarball !== 'string' || !hash)
      throw new Error(`${label}: the registry gives no tarball with a hash`);
    const resolved = new URL(dist.tarball, `${registry}/`).href;
    const origin = { resolved, integrity: typeof dist.integrity === 'string' ? dist.integrity : undefined };
    if (transfers.mismatch({ ...release, name })) {
      return { json: checkPackageJson({ ...release, name, version }, label), files: new Map(), ...origin };
    }
    const tarball = await transfers.bytes(resolved);
    await transfers.checkHash(label, tarball, ...hash);
    return { ...packageOf(await readTarball(transfers.process, tarball, label, transfers.meter), label), ...origin };
  }

  return {
    async find(name) {
      const document = await transfers.json(`${registry}/${name.replace('/', '%2f')}`, ACCEPT);
      if (!isRecord(document?.versions)) return undefined;
      const { versions, 'dist-tags': tags } = document;
      return {
        versionsFor: async () => ({ notes: versions, tags: isTextMap(tags) ? tags : {} }),
        fetch: (version) => fetchVersion(name, version, isRecord(versions[version]) ? versions[version] : {}),
      };
    },
    async search(text) {
      const found = await transfers.json(
        `${registry}/-/v1/search?text=${encodeURIComponent(text)}&size=${SEARCH_RESULTS}`,
      );
      if (!Array.isArray(found?.objects)) throw new Error('the registry has no search');
      return found.objects.flatMap((hit: { package?: Record<string, unknown> } | null): SearchHit[] => {
        const { name, version, description, 'dist-tags': tags } = hit?.package ?? {};
        const latest = version ?? (isRecord(tags) ? tags.latest : '');
        return typeof name === 'string' ? [{ name, version: textOf(latest), description: textOf(description) }] : [];
      });
    },
  };
}

function textOf(value: unknown): string {
  return typeof value === 'string' ? value : '';
}
