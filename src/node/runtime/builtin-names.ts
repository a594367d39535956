/** Each has a file of its name in ../builtins. One with a slash is a property of the module before the slash. */
export const BUILTIN_NAMES: readonly string[] = [
  'assert',
  'assert/strict',
  'buffer',
  'child_process',
  'console',
  'constants',
  'crypto',
  'events',
  'fs',
  'fs/promises',
  'http',
  'https',
  'module',
  'os',
  'path',
  'path/posix',
  'path/win32',
  'perf_hooks',
  'process',
  'querystring',
  'readline',
  'readline/promises',
  'stream',
  'stream/consumers',
  'stream/promises',
  'string_decoder',
  'timers',
  'timers/promises',
  'tty',
  'url',
  'util',
  'util/types',
  'vm',
  'zlib',
];

/** The built-in that a specifier means. As in Node, `test` needs its prefix. */
export function builtinName(specifier: string): string | undefined {
  const name = specifier.replace(/^node:/, '');
  return BUILTIN_NAMES.includes(name) || specifier === 'node:test' ? name : undefined;
}

/** The names under which a package finds this library's own exports. */
export function isCoreLibrary(specifier: string): boolean {
  return /^(@lifo-sh\/core(\/|$)|defersh$)/.test(specifier);
}

/** The id of those exports. */
export const CORE_LIBRARY = 'node:defersh';
