// The primaries that do something, and so take the place of the implied -print.
import { dirname } from '../../../text/path.js';
import { CommandError } from '../../failure.js';
import { whyNotRunnable } from '../../system/lib/launch.js';
import { orFail } from '../../tool-context.js';
import type { TreeEntry } from '../lib/walk-tree.js';
import { compileListing, compilePrintf } from './printf.js';
import type { Predicate, Primary, Search } from './search.js';

// As on Linux, where find and xargs fill a command line to 128 KiB.
const COMMAND_LINE_LENGTH = 128 * 1024;

/** The forms that start with `-f` write to a file. */
const printer =
  (compile: (search: Search, next: () => string) => (entry: TreeEntry) => string): Primary =>
  (search, next, name) => {
    const path = name[1] === 'f' ? next() : undefined;
    const output = path === undefined ? undefined : orFail(`‘${path}’`, () => search.outputTo(path));
    const describe = compile(search, next);
    return (entry) => {
      if (output) {
        search.flush();
        output.write(describe(entry));
      } else search.print(describe(entry));
      return true;
    };
  };

const print = printer(
  () =>
    ({ path }) =>
      `${path}\n`,
);
const print0 = printer(
  () =>
    ({ path }) =>
      `${path}\0`,
);
const printf = printer((search, next) => compilePrintf(search, next()));
const list = printer(compileListing);

type Runner = (argv: string[], cwd: string | undefined) => Promise<boolean>;
type Placer = (entry: TreeEntry) => [cwd: string | undefined, path: string];

/** The `{} +` form, which runs the command once it has a full line of paths or the directory changes. */
function inBatches(search: Search, words: string[], placeOf: Placer, run: Runner): Predicate {
  let batch = { cwd: undefined as string | undefined, paths: [] as string[], length: 0 };
  const runBatch = async (): Promise<void> => {
    const { cwd, paths } = batch;
    batch = { cwd, paths: [], length: 0 };
    if (paths.length > 0 && !(await run(words.concat(paths), cwd))) search.status = 1;
  };
  search.unfinished.push(runBatch);
  return (entry) => {
    const [cwd, path] = placeOf(entry);
    const isFull = batch.paths.length > 0 && (cwd !== batch.cwd || batch.length + path.length > COMMAND_LINE_LENGTH);
    const running = isFull ? runBatch() : undefined;
    batch.cwd = cwd;
    batch.paths.push(path);
    batch.length += path.length + 1;
    return running?.then(() => true) ?? true;
  };
}

const exec: Primary = (search, next, name) => {
  const { ctx } = search;
  const asks = name.startsWith('-ok');
  const words: string[] = [];
  let word = next();
  for (; word !== ';' && !(word === '+' && words.at(-1)?.includes('{}') && !asks); word = next()) words.push(word);
  if (words.length === 0) throw new CommandError(`invalid argument \`;' to \`${name}'`);
  const placeOf: Placer = ({ path, name: file }) =>
    name.endsWith('dir') ? [dirname(path), file === '/' ? file : `./${file}`] : [undefined, path];
  const run: Runner = async (argv, cwd) => {
    search.flush();
    const obstacle = whyNotRunnable(ctx, argv[0], { cwd });
    if (obstacle) search.warn(`‘${argv[0]}’: ${obstacle.reason}`);
    return !obstacle && (await ctx.exec(argv, { cwd, stdin: asks ? '' : undefined })) === 0;
  };

  if (word === ';') {
    return async (entry) => {
      const [cwd, path] = placeOf(entry);
      if (asks) {
        search.flush();
        ctx.stderr.write(`< ${words[0]} ... ${entry.path} > ? `);
        if (!/^[yY]/.test((await ctx.stdin.read()) ?? '')) return false;
      }
      return run(
        words.map((each) => each.replaceAll('{}', () => path)),
        cwd,
      );
    };
  }

  if (words.pop() !== '{}' || words.some((each) => each.includes('{}'))) {
    throw new CommandError(`Only one instance of {} is supported with ${name} ... +`);
  }
  return inBatches(search, words, placeOf, run);
};

export const ACTIONS: Record<string, Primary> = {
  '-print': print,
  '-fprint': print,
  '-print0': print0,
  '-fprint0': print0,
  '-printf': printf,
  '-fprintf': printf,
  '-ls': list,
  '-fls': list,
  '-exec': exec,
  '-execdir': exec,
  '-ok': exec,
  '-okdir': exec,
  '-delete'(search) {
    const { vfs } = search.ctx;
    search.depthFirst = true;
    return ({ path }) => {
      try {
        if (path !== '.') vfs[vfs.probe(path, 'slash')?.type === 'directory' ? 'rmdir' : 'unlink'](path);
        return true;
      } catch (error) {
        search.fail(`cannot delete ‘${path}’`, error);
        return false;
      }
    };
  },
};

/** These steer the walk, and leave the implied -print in place. */
export const CONTROLS: Record<string, Primary> = {
  '-prune': () => (entry) => (entry.prune = true),
  '-quit': (search) => () => (search.quit = true),
};
