// The primaries that set how the search goes, and are always true.
import { parseDate } from '../../../text/parse-date.js';
import { strftime } from '../../../text/strftime.js';
import { CommandError } from '../../failure.js';
import type { Primary } from './search.js';

const REGEX_TYPES =
  /^(findutils-default|emacs|(posix-|gnu-)?awk|(posix-)?egrep|ed|grep|sed|posix-(extended|(minimal-)?basic))$/;

const depthLimit =
  (field: 'minDepth' | 'maxDepth'): Primary =>
  (search, next, name) => {
    const text = next();
    if (!/^\d+$/.test(text))
      throw new CommandError(`Expected a positive decimal integer argument to ${name}, but got ‘${text}’`);
    search[field] = Number(text);
  };

const depthFirst: Primary = (search) => void (search.depthFirst = true);
const oneFileSystem: Primary = (search) => void (search.oneFileSystem = true);
const noEffect: Primary = () => {};

export const OPTIONS: Record<string, Primary> = {
  '-maxdepth': depthLimit('maxDepth'),
  '-mindepth': depthLimit('minDepth'),
  '-depth': depthFirst,
  '-d': depthFirst,
  '-xdev': oneFileSystem,
  '-mount': oneFileSystem,
  '-follow': (search) => void (search.dereference = 'always'),
  '-files0-from': (search, next) => void (search.rootsFile = next()),
  '-noleaf': noEffect,
  '-warn': noEffect,
  '-nowarn': noEffect,
  '-ignore_readdir_race': noEffect,
  '-noignore_readdir_race': noEffect,
  '-daystart'(search) {
    const { TZ } = search.ctx.env;
    search.origin = parseDate(strftime('%F +1 day', Date.now(), TZ), Date.now(), TZ)?.ms ?? search.origin;
  },
  '-regextype'(search, next) {
    search.regexType = next();
    if (!REGEX_TYPES.test(search.regexType))
      throw new CommandError(`Unknown regular expression type ‘${search.regexType}’`);
  },
};
