// Which files and members a tar command is about: its operands and its exclusions.
import { compileGlob, escapeGlob } from '../../../text/glob.js';
import { childPath, stripTrailingSlashes } from '../../../text/path.js';
import { UsageError } from '../../failure.js';
import { OptionParser } from '../../options.js';
import { orFail, type ToolContext } from '../../tool-context.js';
import { rewriteOldStyle, TAR_OPTIONS, type TarOptions } from './options.js';

export interface Operand {
  name: string;
  /** Where the `-C` options before it lead. */
  directory: string;
  recurses: boolean;
}

export interface Operands {
  operands: Operand[];
  /** Where the last `-C` leads. */
  directory: string;
}

const VCS_FILES =
  '.git .gitignore .gitattributes .gitmodules .svn .hg .hgignore .hgtags .bzr .bzrignore CVS .cvsignore RCS SCCS _darcs';
const BACKUP_FILES = ['*~', '.#*', '#*#'];

export const within = (directory: string, name: string): string =>
  name[0] === '/' || directory === '.' ? name : childPath(directory, name);

async function linesOf(ctx: ToolContext, path: string, end: string): Promise<string[]> {
  const input = orFail(`${path}: Cannot open`, () => ctx.openInput(path));
  return (await input.readAll()).split(end).filter(Boolean);
}

/** The names, in order with the options that hold only for what follows them. */
export async function readOperands(ctx: ToolContext, options: TarOptions): Promise<Operands> {
  const parser = new OptionParser(TAR_OPTIONS);
  const operands: Operand[] = [];
  let directory = '.';
  let recurses = true;
  const add = (names: string[]): void => names.forEach((name) => operands.push({ name, directory, recurses }));
  for (let args = rewriteOldStyle(ctx.args); args.length > 0; ) {
    const { given, operands: rest } = parser.parse(args, true);
    for (const { name, value = '' } of given) {
      if (name === 'directory') directory = within(directory, value);
      if (name === 'recursion' || name === 'noRecursion') recurses = name === 'recursion';
      if (name === 'filesFrom') add(await linesOf(ctx, value, options.null ? '\0' : '\n'));
    }
    const nextOption = args[args.length - rest.length - 1] === '--' ? -1 : rest.findIndex((arg) => /^-./.test(arg));
    add(nextOption < 0 ? rest : rest.slice(0, nextOption));
    args = nextOption < 0 ? [] : rest.slice(nextOption);
  }
  if (options.create && !recurses && operands.at(-1)?.recurses)
    throw new UsageError('--no-recursion holds only for the names that follow it');
  return { operands, directory };
}

interface Matching {
  wildcards: boolean;
  anchored: boolean;
  /** What is under a match matches too. */
  recurses: boolean;
}

/** A pattern matches a run of a path's whole names. */
function compileMatcher(
  text: string,
  { wildcards, anchored, recurses }: Matching,
  options: TarOptions,
): (path: string) => boolean {
  const pattern = wildcards ? text : escapeGlob(text);
  if (!options.noWildcardsMatchSlash) {
    const glob = compileGlob(`${anchored ? '' : '*'}/${pattern}/${recurses ? '*' : ''}`, options);
    return (path) => glob.test(`/${stripTrailingSlashes(path)}/`);
  }
  const globs = pattern.split('/').map((name) => compileGlob(name, options));
  return (path) => {
    const names = stripTrailingSlashes(path).split('/');
    const matchesFrom = (start: number): boolean => {
      const spare = names.length - start - globs.length;
      return (spare === 0 || (spare > 0 && recurses)) && globs.every((glob, at) => glob.test(names[start + at]));
    };
    return anchored ? matchesFrom(0) : names.some((_, start) => matchesFrom(start));
  };
}

export async function readExclusions(ctx: ToolContext, options: TarOptions): Promise<(name: string) => boolean> {
  let patterns = options.exclude.concat(
    options.excludeVcs ? VCS_FILES.split(' ') : [],
    options.excludeBackups ? BACKUP_FILES : [],
  );
  for (const path of options.excludeFrom) patterns = patterns.concat(await linesOf(ctx, path, '\n'));
  const matching = { wildcards: !options.noWildcards, anchored: options.anchored, recurses: true };
  const matchers = patterns.map((pattern) => compileMatcher(pattern, matching, options));
  return (name) => matchers.some((matches) => matches(name));
}

/** Tells which operand names a member, and remembers those that have named none. */
export class Selection {
  readonly missing: Set<Operand>;
  readonly #matchers: [Operand, (path: string) => boolean][];

  constructor(operands: Operand[], options: TarOptions) {
    const matching = { wildcards: options.wildcards, anchored: !options.noAnchored };
    this.missing = new Set(operands);
    this.#matchers = operands.map((operand) => [
      operand,
      compileMatcher(stripTrailingSlashes(operand.name), { ...matching, recurses: operand.recurses }, options),
    ]);
  }

  of(name: string): Operand | undefined {
    const matching = this.#matchers.filter(([, matches]) => matches(name)).map(([operand]) => operand);
    for (const operand of matching) this.missing.delete(operand);
    return matching[0];
  }
}
