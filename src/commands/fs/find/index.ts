import { defineCommand } from '../../define.js';
import { CommandError } from '../../failure.js';
import { readNames } from '../lib/name-lists.js';
import { type Dereference, walkTree } from '../lib/walk-tree.js';
import { parseExpression } from './expression.js';
import { type Predicate, Search } from './search.js';

const LINK_OPTIONS: Record<string, Dereference> = { '-P': 'never', '-H': 'operands', '-L': 'always' };

async function searchTree(search: Search, root: string, evaluate: Predicate): Promise<void> {
  const { ctx, dereference, oneFileSystem, depthFirst } = search;
  search.root = root;
  const entries = walkTree(ctx.vfs, root, {
    dereference,
    oneFileSystem,
    lazily: true,
    onError: (path, error) => search.fail(`‘${path}’`, error),
    onLoop(path, ancestor) {
      search.warn(`File system loop detected; ‘${path}’ is part of the same file system loop as ‘${ancestor.path}’.`);
      search.status = 1;
    },
  });
  for (const entry of entries) {
    if (entry.depth >= search.maxDepth) entry.prune = true;
    if (entry.depth >= search.minDepth && (entry.kind.type !== 'directory' || entry.leaving === depthFirst)) {
      try {
        const result = evaluate(entry);
        if (result instanceof Promise) await result;
      } catch (error) {
        search.fail(`‘${entry.path}’`, error);
      }
      if (search.quit) return;
    }
    const pause = search.isBatchFull ? Promise.resolve() : ctx.tick();
    if (!pause) continue;
    search.flush();
    await pause;
    await ctx.stdout.drain();
  }
}

async function startingPoints({ ctx, rootsFile }: Search, operands: string[]): Promise<string[]> {
  if (rootsFile === undefined) return operands.length > 0 ? operands : ['.'];
  if (operands.length > 0) throw new CommandError('file operands cannot be combined with -files0-from');
  return readNames(ctx, rootsFile, '\0');
}

export default defineCommand({
  name: 'find',
  summary: 'search directory trees for files',
  usage: '[-H] [-L] [-P] [PATH]... [EXPRESSION]',
  description: `Each directory is walked in byte order. -L follows symlinks, and -H only those given as a PATH.
Operators: ( ) ! -not -a -and -o -or ,
Options:   -maxdepth N  -mindepth N  -depth  -xdev  -follow  -daystart  -regextype TYPE  -files0-from FILE
Names:     -name -iname -path -ipath -lname -ilname PATTERN  -regex -iregex REGEX
Status:    -type -xtype fdlpc  -size N[cwbkMG]  -empty  -perm [-/]MODE  -links N  -inum N
           -samefile FILE  -fstype TYPE  -readable -writable -executable  -true -false
Owners:    -user -group NAME  -uid -gid N  -nouser -nogroup
Times:     -atime -ctime -mtime DAYS  -amin -cmin -mmin MINUTES
           -newer -anewer -cnewer FILE  -newerXY FILE  -newermt DATE
Actions:   -print -print0 -ls  -printf FORMAT  -fprint -fprint0 -fls FILE  -fprintf FILE FORMAT
           -exec -execdir COMMAND ... ; or {} +  -ok -okdir COMMAND ... ;  -delete -prune -quit
A number N means exactly N, +N more and -N less.`,
  optionsAt: 'none',
  async run(ctx, { operands }) {
    const search = new Search(ctx);
    let start = 0;
    for (; /^-([HLP]|O\d)$/.test(operands[start] ?? ''); start++)
      search.dereference = LINK_OPTIONS[operands[start]] ?? search.dereference;
    if (operands[start] === '--') start++;
    let end = start;
    while (end < operands.length && !/^(-.|[(!]$)/s.test(operands[end])) end++;
    const evaluate = parseExpression(search, operands.slice(end));
    if (search.used.has('-delete') && search.used.has('-prune') && !search.used.has('-depth')) {
      throw new CommandError(
        '-delete implies -depth, with which -prune does nothing; give -depth if that is what you mean',
      );
    }
    for (const root of await startingPoints(search, operands.slice(start, end))) {
      await ctx.tick();

      if (!search.quit) await searchTree(search, root, evaluate);
    }
    search.flush();
    for (const finish of search.unfinished) await finish();
    return search.status;
  },
});
