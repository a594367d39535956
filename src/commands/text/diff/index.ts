import type { Stat } from '../../../kernel/vfs/types.js';
import { compareBytewise } from '../../../text/bytes.js';
import { compileGlob, type Glob } from '../../../text/glob.js';
import { basename, childPath } from '../../../text/path.js';
import { shellQuote, singleQuote } from '../../../text/quote.js';
import { defineCommand } from '../../define.js';
import { CommandError, UsageError } from '../../failure.js';
import { fileOf } from '../../inputs.js';
import { orFail, type ToolContext } from '../../tool-context.js';
import { toByteString } from '../lib/byte-strings.js';
import { type Content, fileComparer, quoteIfNeeded } from './compare-files.js';
import { DIFF_OPTIONS, type DiffOptions } from './options.js';

const TROUBLE = 2;

/** A missing file that counts as empty has no `stat`. */
interface Entry {
  path: string;
  stat: Stat | undefined;
}

function kindOf({ type, special, size }: Stat): string {
  if (special) return special === 'fifo' ? 'fifo' : 'character special file';
  return type === 'file' ? `regular ${size === 0 ? 'empty ' : ''}file` : type === 'symlink' ? 'symbolic link' : type;
}

class TreeComparer {
  readonly #ctx: ToolContext;
  readonly #options: DiffOptions;
  readonly #excluded: Glob[];
  readonly #command: string;
  readonly #compareFiles: ReturnType<typeof fileComparer>;

  constructor(ctx: ToolContext, options: DiffOptions, excluded: Glob[], command: string) {
    this.#ctx = ctx;
    this.#options = options;
    this.#excluded = excluded;
    this.#command = command;
    this.#compareFiles = fileComparer(ctx, options);
  }

  /** `ancestors` are the pairs of directories being compared, and there are none for the operands. */
  async compare(paths: string[], ancestors: Entry[][] = []): Promise<number> {
    const entries = this.#look(paths);
    if (!entries) return TROUBLE;
    const isOperand = ancestors.length === 0;
    const [first, second] = [entries[0].stat ?? entries[1].stat, entries[1].stat ?? entries[0].stat] as Stat[];
    if (first.type === 'directory' && second.type === 'directory') {
      if (isOperand || this.#options.recursive) return this.#compareDirectories(entries, ancestors);
      return this.#say(`Common subdirectories: ${paths[0]} and ${paths[1]}`, 0);
    }
    if (isOperand && (first.type === 'directory' || second.type === 'directory')) {
      const side = first.type === 'directory' ? 0 : 1;
      if (paths[1 - side] === '-') throw new CommandError("cannot compare '-' to a directory");
      const inner = childPath(paths[side], basename(paths[1 - side]));
      if (this.#ctx.vfs.tryStat(inner)?.type !== 'directory') return this.compare(paths.with(side, inner));
      return this.#say(
        `File ${inner} is a directory while file ${paths[1 - side]} is a ${kindOf(side === 0 ? second : first)}`,
        1,
      );
    }
    const [firstName, secondName] = paths.map((path, side) => this.#options.label[side] ?? path);
    if (entries.every(({ stat }) => stat?.type === 'symlink')) {
      const [a, b] = paths.map((path) => this.#ctx.vfs.readlink(path));
      return a === b ? 0 : this.#say(`Symbolic links ${firstName} and ${secondName} differ`, 1);
    }
    if ([first, second].some(({ type, special }) => type !== 'file' || (special && !isOperand))) {
      return this.#say(`File ${firstName} is a ${kindOf(first)} while file ${secondName} is a ${kindOf(second)}`, 1);
    }
    const files: Content[] = [];
    try {
      for (const entry of entries) files.push(entry.path === files[0]?.path ? files[0] : await this.#read(entry));
    } catch (error) {
      return TROUBLE * this.#ctx.report(paths[files.length], error);
    }
    const named = paths.map((path, side) => this.#options.label[side] ?? quoteIfNeeded(path));
    return this.#compareFiles(files, isOperand ? '' : `${this.#command} ${named.join(' ')}\n`);
  }

  #say(message: string, status: number): number {
    this.#ctx.stdout.write(`${message}\n`);
    return status;
  }

  #mayBeMissing(side: number): boolean {
    return this.#options.newFile || (side === 0 && this.#options.unidirectionalNewFile);
  }

  #look(paths: string[]): Entry[] | undefined {
    const { vfs, stdin } = this.#ctx;
    const isAbsent = (path: string): boolean => path !== '-' && !vfs.tryLstat(path);
    const entries = paths.flatMap((path, side): Entry[] => {
      if (this.#mayBeMissing(side) && isAbsent(path) && !paths.every(isAbsent)) return [{ path, stat: undefined }];
      try {
        return [
          {
            path,
            stat: path === '-' ? fileOf(stdin).stat() : this.#options.noDereference ? vfs.lstat(path) : vfs.stat(path),
          },
        ];
      } catch (error) {
        this.#ctx.report(path, error);
        return [];
      }
    });
    return entries.length === 2 ? entries : undefined;
  }

  async #read({ path, stat }: Entry): Promise<Content> {
    if (!stat) return { path, text: '', mtime: 0 };
    const input = this.#ctx.openInput(path);
    try {
      return { path, text: toByteString(await input.readAllBytes()), mtime: stat.mtime };
    } finally {
      input.close();
    }
  }

  async #compareDirectories(entries: Entry[], ancestors: Entry[][]): Promise<number> {
    const ctx = this.#ctx;
    const isRevisited = ({ stat }: Entry, side: number): boolean =>
      !stat || ancestors.some((pair) => pair[side].stat?.ino === stat.ino && pair[side].stat.dev === stat.dev);
    if (entries.every(isRevisited)) {
      ctx.warn(`${entries[0].path}: recursive directory loop`);
      return TROUBLE;
    }
    const listings: Set<string>[] = [];
    try {
      for (const { path, stat } of entries)
        listings.push(new Set(stat ? ctx.vfs.readdir(path).map(({ name }) => name) : []));
    } catch (error) {
      return TROUBLE * ctx.report(entries[listings.length].path, error);
    }
    let status = 0;
    for (const name of [...new Set([...listings[0], ...listings[1]])].sort(compareBytewise)) {
      if (this.#excluded.some((glob) => glob.test(name))) continue;
      const lacking = listings.findIndex((listing, side) => !listing.has(name) && !this.#mayBeMissing(side));
      const paths = entries.map(({ path }) => childPath(path, name));
      const result =
        lacking < 0
          ? await this.compare(paths, [...ancestors, entries])
          : this.#say(`Only in ${entries[1 - lacking].path}: ${name}`, 1);
      status = Math.max(status, result);
      await ctx.stdout.drain();
    }
    return status;
  }
}

function pairsToCompare({ fromFile, toFile }: DiffOptions, operands: string[]): string[][] {
  if (fromFile !== undefined) return operands.map((path) => [fromFile, path]);
  if (toFile !== undefined) return operands.map((path) => [path, toFile]);
  if (operands.length < 2) throw new UsageError(`missing operand after '${operands[0] ?? 'diff'}'`);
  if (operands.length > 2) throw new UsageError(`extra operand '${operands[2]}'`);
  return [operands];
}

export default defineCommand({
  name: 'diff',
  summary: 'compare files line by line',
  usage: '[OPTION]... OLD NEW',
  description: `OLD and NEW may be files or directories. The exit status is 0 if they are the same, 1 if they differ
and 2 for trouble. Unlike GNU diff, it uses colour on a terminal unless told not to.`,
  failureStatus: TROUBLE,
  options: DIFF_OPTIONS,
  rewrite: (args) =>
    args.map((arg) =>
      arg.replace(
        /^(-[a-z]*)([uc])(\d+)$/,
        (_, flags: string, style: string, lines: string) => flags + style.toUpperCase() + lines,
      ),
    ),
  loadsArguments: true,
  shortForms: { version: 'v' },
  refused: '--tabsize --suppress-blank-empty -l --paginate --ignore-file-name-case -S --starting-file --palette',
  async run(ctx, { options, operands }) {
    const listed = options.excludeFrom.flatMap((path) => orFail(path, () => ctx.vfs.readFileString(path)).split('\n'));
    const excluded = [...options.exclude, ...listed].map((pattern) => compileGlob(pattern));
    const unseen = [...operands];
    const switches = ctx.args
      .toReversed()
      .filter((word) => word !== unseen.at(-1) || unseen.pop() === undefined)
      .reverse();
    const command = [
      'diff',
      ...switches.map((word) => (word.includes('=') ? singleQuote(word) : shellQuote(word))),
    ].join(' ');
    const comparer = new TreeComparer(ctx, options, excluded, command);
    let status = 0;
    for (const pair of pairsToCompare(options, operands)) {
      await ctx.tick();
      status = Math.max(status, await comparer.compare(pair));
    }
    return status;
  },
});
