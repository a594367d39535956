// The primaries that only ask something about a file.
import { compareMtimes, EXECUTE, READ, type Stat, WRITE } from '../../../kernel/vfs/types.js';
import type { VFS } from '../../../kernel/vfs/vfs.js';
import { parseMode } from '../../../text/file-mode.js';
import { compileGlob } from '../../../text/glob.js';
import { parseDate } from '../../../text/parse-date.js';
import { compileRegex } from '../../../text/regex/index.js';
import { DAY_MS } from '../../../text/time-zone.js';
import { CommandError } from '../../failure.js';
import { orFail } from '../../tool-context.js';
import { gidOf, kindOf, sameFile, type TimeField, uidOf } from '../lib/file-status.js';
import { fileSystemAt } from '../lib/file-systems.js';
import { statOf, type TreeEntry } from '../lib/walk-tree.js';
import type { Primary, Search } from './search.js';

export const TIMES: Record<string, TimeField> = {
  a: 'atime',
  c: 'ctime',
  m: 'mtime',
  b: 'birthtime',
  B: 'birthtime',
};
const SIZE_UNITS: Record<string, number> = { b: 512, c: 1, w: 2, k: 1024, M: 1024 ** 2, G: 1024 ** 3 };

/** `N`, `+N` for more, or `-N` for less. */
function comparisonOf(text: string, name: string, number = /^[+-]?\d+$/): { sign: string; bound: number } {
  if (!number.test(text)) throw new CommandError(`invalid argument \`${text}' to \`${name}'`);
  return { sign: text[0], bound: Math.abs(Number(text)) };
}

function numericTest(text: string, name: string): (value: number) => boolean {
  const { sign, bound } = comparisonOf(text, name);
  return (value) => (sign === '+' ? value > bound : sign === '-' ? value < bound : value === bound);
}

const numeric =
  (field: 'nlink' | 'ino' | 'uid' | 'gid'): Primary =>
  (_search, next, name) => {
    const test = numericTest(next(), name);
    return ({ stat }) => test(stat[field]);
  };

const pattern =
  (textOf: (entry: TreeEntry, search: Search) => string | undefined): Primary =>
  (search, next, name) => {
    const glob = compileGlob(next(), { ignoreCase: name[1] === 'i' });
    return (entry) => {
      const text = textOf(entry, search);
      return text !== undefined && glob.test(text);
    };
  };

const byName = pattern(({ name }) => name);
const byPath = pattern(({ path }) => path);
const byTarget = pattern(({ path, stat }, { ctx }) => (stat.type === 'symlink' ? ctx.vfs.readlink(path) : undefined));

/** Emacs's syntax is the basic one with `+` and `?` as operators, and no intervals. */
function basicFromEmacs(source: string): string {
  return source.replace(/\[\^?\]?(?:\[:\w+:\]|[^\]])*\]|\\.|[+?]/gs, (piece) =>
    piece.length === 1 ? `\\${piece}` : /^\\[+?{}]$/.test(piece) ? piece[1] : piece,
  );
}

const regex: Primary = ({ regexType }, next, name) => {
  const source = /emacs|default/.test(regexType) ? basicFromEmacs(next()) : next();
  const syntax = /awk|egrep|extended/.test(regexType) ? 'extended' : 'basic';
  const compiled = compileRegex(source, { syntax, ignoreCase: name === '-iregex', whole: 'line' });
  return ({ path }) => compiled.test(path);
};

const type: Primary = ({ ctx: { vfs } }, next, name) => {
  const letters = next().split(',');
  const unknown = letters.find((letter) => !/^[bcdpfls]$/.test(letter));
  if (unknown !== undefined) throw new CommandError(`Unknown argument to ${name}: ${unknown}`);
  // -xtype looks at the end of a symlink that -type does not.
  const otherEnd = ({ path, stat }: TreeEntry): Stat =>
    (stat.type === 'symlink' ? vfs.tryStat(path) : vfs.tryLstat(path)) ?? stat;
  return (entry) => letters.includes(kindOf(name === '-type' ? entry.kind : otherEnd(entry)));
};

const age: Primary = (search, next, name) => {
  const { sign, bound } = comparisonOf(next(), name, /^[+-]?(\d+\.?\d*|\.\d+)$/);
  const { origin } = search;
  const inDays = name.endsWith('time');
  return ({ stat }) => {
    const units = (origin - stat[TIMES[name[1]]]) / (inDays ? DAY_MS : 60_000);
    // Days are rounded down and minutes up.
    const upper = inDays ? bound + 1 : bound;
    return sign === '-' ? units < bound : sign === '+' ? units >= upper : units >= upper - 1 && units < upper;
  };
};

export function fileSystemOf(vfs: VFS, { path, stat, parent }: TreeEntry): string {
  return fileSystemAt(vfs, vfs.realpath(stat.type === 'symlink' ? (parent?.path ?? '.') : path)).type;
}

function referenceStat({ ctx, dereference }: Search, path: string): Stat {
  return orFail(`‘${path}’`, () => statOf(ctx.vfs, path, dereference !== 'never'));
}

/** `-newer`, `-anewer`, `-cnewer` and `-newerXY`. */
export const newer: Primary = (search, next, name) => {
  const [own = name[1] === 'n' ? 'm' : name[1], other = 'm'] = name.slice(name.indexOf('newer') + 5);
  const argument = next();
  if (own === 'm' && other === 'm') {
    const reference = referenceStat(search, argument);
    return ({ stat }) => compareMtimes(stat, reference) > 0;
  }
  const moment =
    other === 't'
      ? parseDate(argument, Date.now(), search.ctx.env.TZ)?.ms
      : referenceStat(search, argument)[TIMES[other]];
  if (moment === undefined)
    throw new CommandError(`I cannot figure out how to interpret ‘${argument}’ as a date or time`);
  return ({ stat }) => stat[TIMES[own]] > moment;
};

const access =
  (wanted: number): Primary =>
  ({ ctx }) =>
  ({ path }) =>
    ctx.vfs.permits(path, wanted);
export const TESTS: Record<string, Primary> = {
  '-true': () => () => true,
  '-false': () => () => false,
  '-name': byName,
  '-iname': byName,
  '-path': byPath,
  '-ipath': byPath,
  '-wholename': byPath,
  '-iwholename': byPath,
  '-lname': byTarget,
  '-ilname': byTarget,
  '-regex': regex,
  '-iregex': regex,
  '-type': type,
  '-xtype': type,
  '-links': numeric('nlink'),
  '-inum': numeric('ino'),
  '-uid': numeric('uid'),
  '-gid': numeric('gid'),
  '-atime': age,
  '-ctime': age,
  '-mtime': age,
  '-amin': age,
  '-cmin': age,
  '-mmin': age,
  '-newer': newer,
  '-anewer': newer,
  '-cnewer': newer,
  '-readable': access(READ),
  '-writable': access(WRITE),
  '-executable': access(EXECUTE),
  '-nouser':
    ({ owners }) =>
    ({ stat }) =>
      owners.knownUser(stat.uid) === undefined,
  '-nogroup':
    ({ owners }) =>
    ({ stat }) =>
      owners.knownGroup(stat.gid) === undefined,
  '-empty':
    ({ ctx: { vfs } }) =>
    ({ path, stat }) =>
      stat.type === 'directory'
        ? vfs.permits(path, READ) && vfs.readdir(path).length === 0
        : kindOf(stat) === 'f' && stat.size === 0,
  '-user'({ ctx }, next) {
    const user = next();
    const uid = uidOf(ctx.vfs, user);
    if (uid === undefined) throw new CommandError(`‘${user}’ is not the name of a known user`);
    return ({ stat }) => stat.uid === uid;
  },
  '-group'({ ctx }, next) {
    const group = next();
    const gid = gidOf(ctx.vfs, group);
    if (gid === undefined) throw new CommandError(`‘${group}’ is not the name of an existing group`);
    return ({ stat }) => stat.gid === gid;
  },
  '-samefile'(search, next) {
    const reference = referenceStat(search, next());
    return ({ stat }) => sameFile(stat, reference);
  },
  '-fstype'({ ctx: { vfs } }, next) {
    const wanted = next();
    return (entry) => fileSystemOf(vfs, entry) === wanted;
  },
  '-size'(_search, next, name) {
    const text = next();
    const letter = /\D$/.exec(text)?.[0];
    const unit = SIZE_UNITS[letter ?? 'b'];
    if (!unit) throw new CommandError(`invalid -size type \`${letter}'`);
    const test = numericTest(letter ? text.slice(0, -1) : text, name);
    return ({ stat }) => test(Math.ceil(stat.size / unit));
  },
  '-perm'(_search, next) {
    const text = next();
    const change = /^\+\d/.test(text) ? undefined : parseMode(text.replace(/^[-/]/, ''));
    if (!change) throw new CommandError(`invalid mode ‘${text}’`);
    return ({ stat: { mode, type } }) => {
      const bits = change(0, type === 'directory', 0);
      return text[0] === '-'
        ? (mode & bits) === bits
        : text[0] === '/'
          ? bits === 0 || (mode & bits) !== 0
          : mode === bits;
    };
  },
};
