import { innerPath, isPackageName } from '../package-json.js';
import type { Repository } from './jsdelivr.js';

export type Specifier =
  | { kind: 'published'; name: string; range: string }
  | { kind: 'path'; path: string }
  | { kind: 'tarball'; url: string }
  | ({ kind: 'github' } & Repository);

const GITHUB =
  /^(?:github:|(?:(?:git\+)?https?:\/\/(?:www\.)?|git:\/\/|git\+ssh:\/\/git@)github\.com[/:])(\w[\w-]*)\/(\w[\w.-]*?)(?:\.git)?(?:\/tree\/([^/#]+)(?:\/([^#]*?))?)?\/?(?:#(.+))?$/;
const SHORTHAND = /^\w[\w-]*\/[\w.-]+(?<!\.tgz|\.tar|\.tar\.gz)(#.*)?$/;

/** What `lifo install` takes, by its spelling alone. */
export function parseSpecifier(text: string): Specifier {
  const [, user, repository, branch, inside, fragment] = GITHUB.exec(text) ?? [];
  if (user) {
    const directory = inside ? innerPath(decodeURIComponent(inside)) : undefined;
    return { kind: 'github', user, repository, ref: fragment ?? branch, directory };
  }
  if (/^https?:\/\//i.test(text)) return { kind: 'tarball', url: text };
  const [, name = '', range = ''] = /^(@?[^@]+)(?:@(.*))?$/.exec(text) ?? [];
  if (isPackageName(name) && !/\.(tgz|tar|tar\.gz)$/.test(text))
    return { kind: 'published', name, range: range.trim() || '*' };
  if (/^(?!file:)[a-z+]+:/.test(text))
    throw new Error(`'${text}' is not a name, a path, a tarball's URL or a GitHub repository`);
  return { kind: 'path', path: text.replace(/^file:(\/\/)?/, '') };
}

/** What a package.json asks for under `name`. npm takes `USER/REPO` for a repository, and `npm:` for an alias. */
export function parseDependency(name: string, range: string): Specifier {
  if (!/[/:]|^\.|\.(tgz|tar|tar\.gz)$/.test(range)) return { kind: 'published', name, range: range.trim() || '*' };
  const specifier = parseSpecifier(range.replace(/^npm:/, '').replace(SHORTHAND, 'github:$&'));
  if (range.startsWith('npm:') && specifier.kind !== 'published')
    throw new Error('an alias must name a published package');
  return specifier;
}

/** What `npm install` takes, which may begin with a name to install it under. */
export function parseRequest(text: string): { alias?: string; specifier: Specifier } {
  const [, alias = '', range = ''] = /^(@?[^@]+)@(.*[/:].*)$/.exec(text) ?? [];
  if (isPackageName(alias)) return { alias, specifier: parseDependency(alias, range) };
  return { specifier: parseSpecifier(text.replace(SHORTHAND, 'github:$&')) };
}

/** The names that a short one may stand for, in the order that they are tried. */
export function candidateNames(name: string): string[] {
  return name.startsWith('@') || name.startsWith('lifo-pkg-') ? [name] : [`lifo-pkg-${name}`, name];
}
