import { isRecord } from '../package-files.js';
import { splitSpecifier } from './resolve.js';

const FIELDS = ['optionalDependencies', 'dependencies', 'peerDependencies'];
const GITHUB = /^(?:github:)?(\w[\w-]*\/[\w.-]+)(?:#(.+))?$/;

/** How esm.sh spells a bare specifier. One with no version gets what the importer's `manifest` asks for. */
export function cdnPath(specifier: string, manifest: object = {}): string {
  const [name, subpath] = splitSpecifier(specifier);
  const asked = FIELDS.map((field) => Reflect.get(manifest, field) as unknown)
    .map((ranges) => isRecord(ranges) && ranges[name])
    .find((range) => typeof range === 'string');
  if (asked === undefined) return specifier;
  const [, repository, ref] = GITHUB.exec(asked) ?? [];
  const [, real = name, range = ''] = /^(?:npm:(@?[^@]+)@?)?(.*)$/.exec(asked.trim()) ?? [];
  if (repository) return `gh/${repository}${ref ? `@${encodeURIComponent(ref)}` : ''}${subpath}`;
  // A path, a URL or `workspace:` names no version.
  const version = /^\*?$|[:/]/.test(range) ? '' : `@${encodeURIComponent(range).replaceAll('%5E', '^')}`;
  return real + version + subpath;
}
