// Lexical path operations. They never look at the filesystem, so `..` after a symlink is the VFS's to resolve.

export function isAbsolute(path: string): boolean {
  return path.startsWith('/');
}

export function normalize(path: string): string {
  const absolute = isAbsolute(path);
  const kept: string[] = [];
  for (const name of path.split('/')) {
    if (name === '' || name === '.') continue;
    if (name !== '..') kept.push(name);
    else if (kept.length > 0 && kept.at(-1) !== '..') kept.pop();
    else if (!absolute) kept.push(name);
  }
  return absolute ? `/${kept.join('/')}` : kept.join('/') || '.';
}

export function join(...segments: string[]): string {
  return normalize(segments.filter(Boolean).join('/'));
}

/** Applies each segment to `base` in turn. An absolute segment starts afresh. */
export function resolve(base: string, ...segments: string[]): string {
  return normalize(segments.reduce((path, segment) => (isAbsolute(segment) ? segment : `${path}/${segment}`), base));
}

/** Appends a name and keeps the directory as it was spelled, as commands do in their output. */
export function childPath(directory: string, name: string): string {
  return directory.endsWith('/') ? directory + name : `${directory}/${name}`;
}

export function stripTrailingSlashes(path: string): string {
  let end = path.length;
  while (end > 1 && path[end - 1] === '/') end--;
  return path.slice(0, end);
}

export function dirname(path: string): string {
  const slash = stripTrailingSlashes(path).lastIndexOf('/');
  return slash < 0 ? '.' : stripTrailingSlashes(path.slice(0, slash + 1));
}

export function basename(path: string, suffix = ''): string {
  const trimmed = stripTrailingSlashes(path);
  const name = trimmed === '/' ? trimmed : trimmed.slice(trimmed.lastIndexOf('/') + 1);
  return suffix && name !== suffix && name.endsWith(suffix) ? name.slice(0, -suffix.length) : name;
}

export function extname(path: string): string {
  const name = basename(path);
  const dot = name.lastIndexOf('.');
  return dot > 0 && name !== '..' ? name.slice(dot) : '';
}
