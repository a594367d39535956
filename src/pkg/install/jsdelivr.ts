// jsDelivr serves npm's packages and GitHub's repositories file by file, with the headers that a browser needs.
// Its data API lists the versions, and each file with its SHA-256.
import { isRecord, isTextMap } from '../../node/package-files.js';
import { innerPath } from '../package-json.js';
import { packageSettings } from '../settings.js';
import type { Catalog } from './catalog.js';
import type { Files } from './files.js';
import type { Transfers } from './transfers.js';

export interface Repository {
  user: string;
  repository: string;
  /** A tag, branch or commit. */
  ref?: string;
  /** Where in the repository the package is. */
  directory?: string;
}

const DEFAULT_BRANCHES = ['main', 'master'];
const STALE_BRANCH = '; the CDN caches the files of a branch for hours, so name a tag or commit with #REF';
// Each file costs a request, and no program reads these.
const NEVER_LOADED = /\.(map|d\.[cm]?ts)$|^\.git(hub)?\//;

function encodePath(path: string): string {
  return path.split('/').map(encodeURIComponent).join('/');
}

/** `release` is as in `npm/chalk@5.3.0`. Gives nothing if there is no such release. */
async function fetchRelease(transfers: Transfers, release: string, directory = ''): Promise<Files | undefined> {
  const { api, files: host } = packageSettings(transfers.process.kernel).jsdelivr;
  const listing = await transfers.json(`${api}/v1/packages/${release}?structure=flat`);
  if (!listing) return undefined;
  const malformed = (): Error => new Error(`${release}: the CDN's list of files is malformed`);
  if (!Array.isArray(listing.files)) throw malformed();
  const prefix = directory && `${directory}/`;
  const files: Files = new Map();
  const fetchFile = async (entry: unknown): Promise<void> => {
    const { name, hash } = isRecord(entry) ? entry : { name: undefined, hash: undefined };
    const path = typeof name === 'string' ? innerPath(name.replace(/^\//, '')) : undefined;
    if (!path || typeof hash !== 'string') throw malformed();
    if (!path.startsWith(prefix) || NEVER_LOADED.test(path)) return;
    const bytes = await transfers.bytes(`${host}/${release}/${encodePath(path)}`);
    transfers.meter(bytes.length);
    await transfers.checkHash(
      `${release}/${path}`,
      bytes,
      'sha256',
      hash,
      release.startsWith('gh/') ? STALE_BRANCH : '',
    );
    files.set(path.slice(prefix.length), { bytes, executable: false });
  };
  await Promise.all(listing.files.map(fetchFile));
  return files;
}

export function jsdelivrCatalog(transfers: Transfers): Catalog {
  return {
    async find(name) {
      const { api } = packageSettings(transfers.process.kernel).jsdelivr;
      const found = await transfers.json(`${api}/v1/packages/npm/${name}`);
      if (!Array.isArray(found?.versions)) return undefined;
      return {
        versions: found.versions.flatMap((one) =>
          isRecord(one) && typeof one.version === 'string' ? one.version : [],
        ),
        tags: isTextMap(found.tags) ? found.tags : {},
        async fetch(version) {
          const files = await fetchRelease(transfers, `npm/${name}@${version}`);
          if (!files) throw new Error(`${name}@${version}: the CDN has no files for it`);
          return files;
        },
      };
    },
  };
}

/** With no ref, it is the default branch: the CDN cannot say which that is, so the usual names are tried. */
export async function fetchRepository(
  transfers: Transfers,
  { user, repository, ref, directory }: Repository,
): Promise<Files> {
  for (const candidate of ref ? [ref] : DEFAULT_BRANCHES) {
    const files = await fetchRelease(transfers, `gh/${user}/${repository}@${encodeURIComponent(candidate)}`, directory);
    if (files) return files;
  }
  const missing = ref ? `'${ref}'` : 'branch main or master (name another with #BRANCH)';
  throw new Error(`github:${user}/${repository}: no such public repository, or it has no ${missing}`);
}
