// jsDelivr serves npm's packages and GitHub's repositories file by file, with the headers that a browser needs.
// Its data API lists the versions, and each file with its SHA-256.
import { describeError } from '../../kernel/errors.js';
import { Interrupt } from '../../kernel/process/signals.js';
import { HttpStatusError } from '../../node/download.js';
import { isRecord, isTextMap } from '../../node/package-files.js';
import { decode } from '../../text/bytes.js';
import { innerPath } from '../package-json.js';
import { packageSettings } from '../settings.js';
import type { Catalog } from './catalog.js';
import { type Files, type Package, packageOf } from './files.js';
import type { Transfers } from './transfers.js';
import { chooseVersion, isRange, type Versions, versionsIn } from './versions.js';

export interface Repository {
  user: string;
  repository: string;
  /** A tag, branch or commit. */
  ref?: string;
  /** Where in the repository the package is. */
  directory?: string;
}

const COMMIT = /^[\da-f]{40}$/;
const USUAL_BRANCHES = ['main', 'master'];
const STALE_BRANCH = '; the CDN keeps its first list of the files of a branch, so name a commit with #COMMIT';
// The CDN lists these, but will not serve them. Nothing here could run one.
const WINDOWS_PROGRAM = /\.(exe|msi)$/i;

function encodePath(path: string): string {
  return path.split('/').map(encodeURIComponent).join('/');
}

/** `release` is as in `npm/chalk@5.3.0`. Gives nothing if there is no such release. */
async function fetchRelease(
  transfers: Transfers,
  release: string,
  label: string,
  { directory = '', advice = '' } = {},
): Promise<Package | undefined> {
  const { api, files: host } = packageSettings(transfers.process.kernel).jsdelivr;
  const listing = await transfers.json(`${api}/v1/packages/${release}?structure=flat`);
  if (!listing) return undefined;
  const malformed = (): Error => new Error(`${release}: the CDN's list of files is malformed`);
  if (!Array.isArray(listing.files)) throw malformed();
  const prefix = directory && `${directory}/`;
  const hashes = new Map<string, string>();
  for (const entry of listing.files) {
    const { name, hash } = isRecord(entry) ? entry : { name: undefined, hash: undefined };
    const path = typeof name === 'string' ? innerPath(name.replace(/^\//, '')) : undefined;
    if (!path || typeof hash !== 'string') throw malformed();
    if (path.startsWith(prefix)) hashes.set(path.slice(prefix.length), hash);
  }

  const files: Files = new Map();
  const fetchFile = async ([name, hash]: [string, string]): Promise<void> => {
    try {
      const bytes = await transfers.bytes(`${host}/${release}/${encodePath(prefix + name)}`);
      transfers.meter(bytes.length);
      await transfers.checkHash(`${release}/${prefix}${name}`, bytes, 'sha256', hash, advice);
      files.set(name, { bytes, executable: false });
    } catch (error) {
      if (!(error instanceof HttpStatusError && error.status === 403 && WINDOWS_PROGRAM.test(name))) throw error;
      transfers.warnings.add(`${label}: ${name} is left out, since the CDN does not serve such files`);
    }
  };
  // The manifest comes first, since it may show that the rest is not wanted.
  await Promise.all([...hashes].filter(([name]) => name === 'package.json').map(fetchFile));
  const found = packageOf(files, label);
  if (!transfers.mismatch(found.json.fields))
    await Promise.all([...hashes].filter(([name]) => !files.has(name)).map(fetchFile));
  return found;
}

export function jsdelivrCatalog(transfers: Transfers): Catalog {
  return {
    async find(name) {
      const url = `${packageSettings(transfers.process.kernel).jsdelivr.api}/v1/packages/npm/${name}`;
      const found = await transfers.json(url);
      if (!Array.isArray(found?.versions)) return undefined;
      const listed = found.versions.flatMap((one) =>
        isRecord(one) && typeof one.version === 'string' ? one.version : [],
      );
      const all: Versions = {
        notes: Object.fromEntries(listed.map((version) => [version, {}])),
        tags: isTextMap(found.tags) ? found.tags : {},
      };
      return {
        // The list does not say what is deprecated. But the API's own choice passes over such versions, so it shows them.
        async versionsFor(range) {
          const candidates = isRange(range) ? versionsIn(all, range) : [];
          const first = candidates.indexOf(chooseVersion(all, range) ?? '');
          if (candidates.length < 2 || first < 0) return all;
          const resolve = async (from: number): Promise<number> => {
            const specifier = encodeURIComponent(`>=${candidates.at(-1)} <=${candidates[from]}`);
            return candidates.indexOf(
              String((await transfers.json(`${url}/resolved?specifier=${specifier}`))?.version),
            );
          };
          if ((await resolve(first)) <= first) return all;
          const deprecated = [candidates[first], ...candidates.slice(0, Math.max(await resolve(0), 0))];
          const notes = Object.fromEntries(deprecated.map((version) => [version, { deprecated: true }]));
          return { ...all, notes: { ...all.notes, ...notes } };
        },
        async fetch(version) {
          const release = await fetchRelease(transfers, `npm/${name}@${version}`, `${name}@${version}`);
          if (!release) throw new Error(`${name}@${version}: the CDN has no files for it`);
          return release;
        },
      };
    },
  };
}

/** Gives nothing if GitHub cannot say, as when it limits the rate of requests. */
async function commitOf(transfers: Transfers, name: string, ref = 'HEAD'): Promise<string | undefined> {
  const { github } = packageSettings(transfers.process.kernel);
  if (COMMIT.test(ref)) return ref;
  if (!github) return undefined;
  try {
    const url = `${github}/repos/${name}/commits/${encodePath(ref)}`;
    // A stand-in may ignore the header, and give the whole commit, whose first hash is its own.
    return /\b[\da-f]{40}\b/.exec(decode(await transfers.bytes(url, { accept: 'application/vnd.github.sha' })))?.[0];
  } catch (error) {
    if (error instanceof Interrupt) throw error;
    transfers.warnings.add(`github:${name}: the CDN's copy may be old, since ${describeError(error)}`);
    return undefined;
  }
}

/** The CDN never renews its list of a branch's files, so it is asked for a commit whenever that can be had. */
export async function fetchRepository(
  transfers: Transfers,
  { user, repository, ref, directory }: Repository,
): Promise<Package> {
  const name = `${user}/${repository}`;
  const commit = await commitOf(transfers, name, ref);
  for (const candidate of commit ? [commit] : ref ? [ref] : USUAL_BRANCHES) {
    const release = `gh/${name}@${encodeURIComponent(candidate)}`;
    const found = await fetchRelease(transfers, release, `github:${name}`, {
      directory,
      advice: commit ? '' : STALE_BRANCH,
    });
    if (found) return { ...found, resolved: `git+ssh://git@github.com/${name}.git#${candidate}` };
  }
  const missing = ref ? `'${ref}'` : 'branch main or master (name another with #BRANCH)';
  throw new Error(`github:${name}: no such public repository, or it has no ${missing}`);
}
