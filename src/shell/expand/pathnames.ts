import type { VFS } from '../../kernel/vfs/vfs.js';
import { READ } from '../../kernel/vfs/types.js';
import { compareBytewise } from '../../text/bytes.js';
import { compileGlob } from '../../text/glob.js';
import { ShellError } from '../errors.js';
import { inLocale, readScalar } from '../state/read.js';
import type { Shell } from '../state/shell.js';

export function hasWildcard(shell: Shell, pattern: string): boolean {
  const bare = pattern.includes('\\') ? pattern.replace(/\\[^]/g, '_') : pattern;
  return /[*?]|\[[^/]*\]/.test(bare) || (shell.shopts.has('extglob') && /[+@!]\(/.test(bare));
}

function namesIn(vfs: VFS, directory: string): { name: string; type: string }[] {
  const path = directory || '.';
  return vfs.probe(path)?.type === 'directory' && vfs.permits(path, READ) ? vfs.readdir(path) : [];
}

/** The sorted paths that match, or nothing if the word is to stay as `text`. */
export function expandPathnames(shell: Shell, pattern: string, text: string): string[] | undefined {
  const { shopts, process } = shell;
  const { vfs } = process;
  const ignore = readScalar(shell, 'GLOBIGNORE');
  const showHidden = shopts.has('dotglob') || !!ignore;
  const options = { extglob: shopts.has('extglob'), ignoreCase: shopts.has('nocaseglob') };
  const dots = shopts.has('globskipdots') || ignore ? [] : ['.', '..'];

  function matchesIn(directory: string, component: string): string[] {
    const glob = compileGlob(inLocale(shell, component), options);
    const names = namesIn(vfs, directory).map(({ name }) => name);
    const visible = glob.namesLeadingDot ? [...dots, ...names] : names.filter((name) => showHidden || name[0] !== '.');
    return visible.filter((name) => glob.test(inLocale(shell, name))).map((name) => directory + name);
  }

  /** `**` does not follow symlinks. Short of the last component it gives directories, with their slash. */
  function descend(directory: string, isLast: boolean, found: string[], beforeSlash: boolean): void {
    for (const { name, type } of namesIn(vfs, directory)) {
      if (name[0] === '.' && !showHidden) continue;
      const path = directory + name;
      if (isLast) found.push(path);
      else if (type === 'directory' || (beforeSlash && type === 'symlink')) found.push(`${path}/`);
      if (type === 'directory') descend(`${path}/`, isLast, found, beforeSlash);
    }
  }

  const written = pattern.replaceAll('\\/', '/').split('/');
  // Repeated slashes stay as they are only before the first wildcard.
  const first = written.findIndex((component) => hasWildcard(shell, component));
  const components = written.filter(
    (component, index) => component !== '' || index < first || index === written.length - 1,
  );
  let paths = [''];
  components.forEach((component, index) => {
    const isLast = index === components.length - 1;
    const slash = isLast ? '' : '/';
    if (component === '**' && shopts.has('globstar')) {
      const found = paths.filter((path) => !isLast || (path !== '' && vfs.exists(path)));
      for (const path of paths) descend(path, isLast, found, components[index + 1] === '');
      paths = [...new Set(found)];
    } else if (hasWildcard(shell, component)) {
      paths = paths.flatMap((path) => matchesIn(path, component)).map((path) => path + slash);
    } else {
      const name = component.replace(/\\([^])/g, '$1');
      paths = paths.map((path) => path + name + slash).filter((path) => !isLast || vfs.probe(path, 'slash'));
    }
    shell.checkItems(paths.length);
  });

  if (ignore) paths = withoutIgnored(paths, ignore, options);
  if (paths.length > 0) return paths.sort(compareBytewise);
  if (shopts.has('failglob')) throw new ShellError(`no match: ${text}`);
  return shopts.has('nullglob') ? [] : undefined;
}

function withoutIgnored(paths: string[], ignore: string, options: { extglob: boolean }): string[] {
  const patterns = (ignore.match(/(?:\[(?:\[:\w+:\]|[^\]])*\]|\\.|[^:])+/g) ?? []).map((pattern) => pattern.split('/'));
  return paths.filter((path) => {
    const names = path.split('/');
    // A star at the very end takes the rest of the path, slashes and all.
    const matches = (parts: string[]): boolean =>
      (parts.length === names.length || (parts.length < names.length && parts[parts.length - 1].endsWith('*'))) &&
      parts.every((part, index) => compileGlob(part, options).test(names[index]));
    return !patterns.some(matches);
  });
}
