import { runtime } from 'builtin:runtime';
import { BUILTIN_NAMES } from '../runtime/builtin-names.js';
import { urlToPath } from '../runtime/file-url.js';

export default {
  builtinModules: [...BUILTIN_NAMES],
  isBuiltin: (name: string): boolean => BUILTIN_NAMES.includes(name.replace(/^node:/, '')),
  createRequire: (from: string | URL): unknown =>
    runtime.modules.createRequire(urlToPath(String(from)).replace(/\/$/, '/.')),
};
