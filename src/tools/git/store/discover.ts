// Finds the repository that a directory belongs to, and refuses one that uses what this git would get wrong.
import { childPath, dirname, resolve } from '../../../text/path.js';
import { fatal, unsupported } from '../errors.js';
import type { Session } from '../session.js';
import { Config, parseBoolean } from './config.js';
import { Objects } from './objects.js';
import { type Location, Repository } from './repository.js';

function commonDirOf(git: Session, gitDir: string): string {
  return resolve(gitDir, git.readOptional(`${gitDir}/commondir`)?.trim() ?? '.');
}

async function isGitDirectory(git: Session, path: string): Promise<boolean> {
  if (!git.vfs.exists(`${path}/HEAD`)) return false;
  await git.vfs.whenLoaded(`${path}/commondir`);
  // Some mounts cannot hold an empty directory, and a new repository has nothing in `objects` or `refs`.
  return (git.vfs.volume.fetches ? ['config'] : ['objects', 'refs']).every((name) =>
    git.vfs.exists(`${commonDirOf(git, path)}/${name}`),
  );
}

/** The repository at exactly this directory, bare or not. */
export async function locateAt(git: Session, directory: string): Promise<Location | undefined> {
  const dotGit = childPath(directory, '.git');
  await git.vfs.whenLoaded(dotGit);
  const link = git.readOptional(dotGit);
  const gitDir = link === undefined ? dotGit : resolve(directory, link.replace(/^gitdir: /, '').trim());
  if (await isGitDirectory(git, gitDir)) return { gitDir, commonDir: commonDirOf(git, gitDir), root: directory };
  if (link !== undefined) throw fatal(`not a git repository: ${gitDir}`);
  if (!(await isGitDirectory(git, directory))) return undefined;
  return { gitDir: directory, commonDir: commonDirOf(git, directory), root: undefined };
}

export async function locate(git: Session): Promise<Location | undefined> {
  const { GIT_DIR, GIT_WORK_TREE, GIT_CEILING_DIRECTORIES = '' } = git.env;
  let found: Location | undefined;
  if (GIT_DIR) {
    const named = await locateAt(git, git.absolute(GIT_DIR));
    if (!named || named.root) throw fatal(`not a git repository: '${GIT_DIR}'`);
    found = { ...named, root: git.cwd };
  }
  const ceilings = GIT_CEILING_DIRECTORIES.split(':');
  for (let directory = git.cwd; !found; directory = dirname(directory)) {
    found = await locateAt(git, directory);
    if (!found && (directory === '/' || ceilings.includes(dirname(directory)))) return undefined;
  }
  await git.vfs.whenLoaded(`${found.commonDir}/config`);
  const config = new Config(git, found.commonDir);
  if (GIT_WORK_TREE) return { ...found, root: git.vfs.realpath(git.absolute(GIT_WORK_TREE)) };
  if (found.gitDir !== found.commonDir) return found;
  const configured = config.get('core.worktree');
  return {
    ...found,
    root: config.boolean('core.bare') ? undefined : configured ? resolve(found.gitDir, configured) : found.root,
  };
}

/** Fetches, from a mount that loads on demand, the small files that git reads synchronously. */
async function loadMetadata(git: Session, { gitDir, commonDir, root }: Location): Promise<void> {
  const { vfs } = git;
  for (const directory of new Set([gitDir, commonDir])) {
    for (const { name } of vfs.readdir(directory))
      if (!/^(objects|modules|lfs)$/.test(name)) await vfs.load(`${directory}/${name}`);
  }
  const loadRules = async (directory: string): Promise<void> => {
    for (const { name, type } of vfs.readdir(directory)) {
      if (/^(\.git(ignore|attributes)?|\.mailmap)$/.test(name) && type === 'file')
        await vfs.whenLoaded(`${directory}/${name}`);
      else if (type === 'directory' && name !== '.git') await loadRules(`${directory}/${name}`);
    }
  };
  if (root && vfs.volume.mountOf(vfs.probe(root) ?? vfs.volume.root)?.kind !== 'host') await loadRules(root);
}

function checkFormat({ config, git, commonDir, gitDir, refs }: Repository): void {
  const version = Number(config.get('core.repositoryFormatVersion') ?? 0);
  if (version > 1) throw fatal(`Expected git repo version <= 1, found ${version}`);
  for (const { key, value } of config.settings) {
    if (
      !key.startsWith('extensions.') ||
      /\.(noop|preciousobjects)$/.test(key) ||
      value === 'sha1' ||
      value === 'files'
    )
      continue;
    if (key !== 'extensions.worktreeconfig' || git.vfs.exists(`${gitDir}/config.worktree`))
      throw unsupported(`a repository with ${key} = ${value}`);
  }
  if (config.settings.some(({ key, value }) => /^remote\..*\.promisor$/.test(key) && parseBoolean(value)))
    throw unsupported('a partial clone');
  if (config.boolean('core.sparseCheckout')) throw unsupported('a sparse checkout');
  if (git.vfs.exists(`${commonDir}/info/grafts`)) throw unsupported('info/grafts');
  if (!git.env.GIT_NO_REPLACE_OBJECTS && refs.list('refs/replace/').size > 0)
    throw unsupported('refs/replace (without --no-replace-objects)');
}

/** Git shows more digits of an id as the packs grow. */
function shortLength(git: Session, config: Config, packs: string): number {
  const setting = config.get('core.abbrev') ?? 'auto';
  if (setting !== 'auto') return Number(setting) || 40;
  const indexes = git.vfs.exists(packs) ? git.vfs.readdirStat(packs).filter(({ name }) => name.endsWith('.idx')) : [];
  // An index has 1,072 bytes of its own and 28 for each object.
  const count = indexes.reduce((sum, { size }) => sum + Math.floor((size - 1072) / 28), 0);
  return Math.max(7, Math.ceil(count.toString(2).length / 2));
}

export async function openAt(git: Session, location: Location, writes: boolean): Promise<Repository> {
  const { commonDir } = location;
  if (writes) {
    await git.lock(commonDir);
    git.output.isHeld = true;
  }
  if (git.vfs.volume.fetches) await loadMetadata(git, location);
  const config = new Config(git, commonDir);
  const objects = await Objects.open(git, `${commonDir}/objects`);
  objects.shallow = new Set(git.readOptional(`${commonDir}/shallow`)?.match(/\w+/g));
  objects.shortLength = shortLength(git, config, `${commonDir}/objects/pack`);
  const repo = new Repository(git, location, config, objects);
  checkFormat(repo);
  return repo;
}

export async function openRepository(git: Session, writes: boolean): Promise<Repository> {
  const location = await locate(git);
  if (!location) throw fatal('not a git repository (or any of the parent directories): .git');
  const repo = await openAt(git, location, writes);
  git.config = repo.config;
  return repo;
}
