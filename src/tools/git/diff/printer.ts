// Shows changed files in each of git's formats.
import { decode } from '../../../text/bytes.js';
import { compileRegex } from '../../../text/regex/index.js';
import { Arguments } from '../arguments.js';
import { quotePath } from '../quoting.js';
import type { Session } from '../session.js';
import { formatMode, NO_OBJECT, sameKind } from '../store/formats.js';
import type { Objects } from '../store/objects.js';
import type { Repository } from '../store/repository.js';
import { formatLiteral } from './binary.js';
import { compareTexts, type Comparison, formatHunks, whitespaceProblems } from './hunks.js';
import { looksBinary, splitLines } from './lines.js';
import { compareTrees, contentOf, type Pair, type Side } from './pairs.js';
import { findRenames } from './renames.js';
import { type DiffSettings, diffSettings, type Format } from './settings.js';
import { type FileCount, formatStat, formatTotals, renameLabel } from './stat.js';

// A line costs about this many times its bytes once it is split, numbered and printed.
const MEMORY_FACTOR = 8;

export class DiffPrinter {
  readonly settings: DiffSettings;
  readonly git: Session;
  readonly objects: Objects | undefined;
  /** Whether a patch was printed or `--check` complained. */
  foundDifference = false;
  readonly #repo: Repository | undefined;
  readonly #escapes: boolean;

  constructor(git: Session, repo: Repository | undefined, args: Arguments, defaults: Format[]) {
    this.git = git;
    this.#repo = repo;
    this.objects = repo?.objects;
    this.settings = diffSettings(git, args, defaults);
    this.#escapes = git.config.boolean('core.quotePath') ?? true;
  }

  /** Applies the options that pick and pair files. */
  async prepare(found: Pair[]): Promise<Pair[]> {
    const { args, renameThreshold: threshold } = this.settings;
    let pairs = found;
    const base = args.has('relative') ? (args.value('relative')?.replace(/\/?$/, '/') ?? this.#repo?.prefix) : '';
    if (base)
      pairs = pairs
        .filter(({ path }) => path.startsWith(base))
        .map((pair) => ({ ...pair, path: pair.path.slice(base.length), oldPath: pair.oldPath.slice(base.length) }));
    if (args.has('R')) {
      const opposite = (status: Pair['status']): Pair['status'] =>
        status === 'A' ? 'D' : status === 'D' ? 'A' : status;
      pairs = pairs.map(({ status, path, oldPath, before, after }) => ({
        status: opposite(status),
        path: oldPath,
        oldPath: path,
        before: after,
        after: before,
      }));
    }
    if (threshold !== undefined) pairs = await findRenames(this, pairs, { threshold });
    const filter = args.value('diff-filter');
    if (filter)
      pairs = pairs.filter(
        ({ status }) => !filter.includes(status.toLowerCase()) && (filter.includes(status) || !/[A-Z]/.test(filter)),
      );
    if (!args.has('S', 'G')) return pairs;
    const picked: Pair[] = [];
    for (const pair of pairs) if (await this.#touchesText(pair)) picked.push(pair);
    return picked;
  }

  async #touchesText(pair: Pair): Promise<boolean> {
    const { args } = this.settings;
    const [needle, ignoreCase] = [args.value('S'), args.has('regexp-ignore-case')];
    if (needle !== undefined) {
      const fold = (text: string): string => (ignoreCase ? text.toLowerCase() : text);
      const count = async (side?: Side): Promise<number> =>
        fold(decode(await contentOf(this.objects, side))).split(fold(needle)).length;
      return (await count(pair.before)) !== (await count(pair.after));
    }
    const regex = compileRegex(args.value('G') ?? '', { syntax: 'extended', ignoreCase });
    const { before = [], after = [], hunks = [] } = (await this.compare(pair)).text ?? {};
    const lines = hunks
      .flat()
      .flatMap(({ start, end, newStart, newEnd }) => [...before.slice(start, end), ...after.slice(newStart, newEnd)]);
    return lines.some((line) => regex.test(line.replace(/\n$/, '')));
  }

  /** `text` is missing for a binary file. */
  async compare({ path, before, after }: Pair): Promise<{ old: Uint8Array; now: Uint8Array; text?: Comparison }> {
    const [old, now] = [await contentOf(this.objects, before), await contentOf(this.objects, after)];
    const attribute = this.#repo?.root ? this.#repo.worktree.attributes.of(path).diff : undefined;
    const isText =
      this.settings.args.has('text') ||
      (typeof attribute === 'boolean' ? attribute : !looksBinary(old) && !looksBinary(now));
    if (!isText) return { old, now };
    this.git.ctx.memory.ensureRoom(MEMORY_FACTOR * (old.length + now.length));
    return {
      old,
      now,
      text: await compareTexts(this.git.ctx, splitLines(decode(old)), splitLines(decode(now)), this.settings),
    };
  }

  quote(path: string): string {
    return quotePath(path, this.#escapes);
  }

  #label({ oldPath, path }: Pair): string {
    const [from, to] = [this.quote(oldPath), this.quote(path)];
    return from === to ? to : from === oldPath && to === path ? renameLabel(from, to) : `${from} => ${to}`;
  }

  async shortId(oid = NO_OBJECT, isFull = false): Promise<string> {
    if (isFull) return oid;
    return this.objects?.short(oid, this.settings.args.number('abbrev')) ?? oid.slice(0, 7);
  }

  async #patch(pair: Pair): Promise<string> {
    const { args, paint, prefixes } = this.settings;
    const { status, path, oldPath, before, after } = pair;
    if (status === 'U') return `* Unmerged path ${path}\n`;
    if (before && after && !sameKind(before, after))
      return (await this.#patch({ ...pair, after: undefined })) + (await this.#patch({ ...pair, before: undefined }));
    const names = [oldPath, path].map((name, side) => this.quote(prefixes[side] + name.replace(/^\//, '')));
    const header = [`diff --git ${names.join(' ')}`];
    if (!before) header.push(`new file mode ${formatMode(after?.mode)}`);
    else if (!after) header.push(`deleted file mode ${formatMode(before.mode)}`);
    else if (before.mode !== after.mode)
      header.push(`old mode ${formatMode(before.mode)}`, `new mode ${formatMode(after.mode)}`);
    if (status === 'R')
      header.push(
        `similarity index ${pair.similarity}%`,
        `rename from ${this.quote(oldPath)}`,
        `rename to ${this.quote(path)}`,
      );
    let body = '';
    if (before?.oid !== after?.oid) {
      const { old, now, text } = await this.compare(pair);
      if (text?.hunks.length === 0 && header.length === 1) return '';
      const isFull = args.has('full-index') || (!text && args.has('binary'));
      header.push(
        `index ${await this.shortId(before?.oid, isFull)}..${await this.shortId(after?.oid, isFull)}${before?.mode === after?.mode ? ` ${formatMode(after?.mode)}` : ''}`,
      );
      const labels = [before, after].map((side, at) => (side ? names[at] : '/dev/null'));
      if (!text)
        body = args.has('binary')
          ? `GIT binary patch\n${formatLiteral(now)}${formatLiteral(old)}`
          : `Binary files ${labels.join(' and ')} differ\n`;
      else if (text.hunks.length > 0) {
        const lines = labels.map(
          (label, at) => `${paint('bold', `${at ? '+++' : '---'} ${label}`)}${label.includes(' ') ? '\t' : ''}\n`,
        );
        body = lines.join('') + (await formatHunks(this.git.ctx, text, this.settings));
      }
    }
    this.foundDifference = true;
    return header.map((line) => `${paint('bold', line)}\n`).join('') + body;
  }

  async #count(pair: Pair): Promise<FileCount | undefined> {
    const { status, before, after } = pair;
    const count: FileCount = { name: this.#label(pair), added: 0, removed: 0, kind: 'text' };
    if (status === 'U') return { ...count, kind: 'unmerged' };
    const { old, now, text } = await this.compare(pair);
    if (!text)
      return {
        ...count,
        kind: 'binary',
        ...(before?.oid !== after?.oid && { added: now.length, removed: old.length }),
      };
    for (const { start, end, newStart, newEnd } of text.hunks.flat()) {
      count.added += newEnd - newStart;
      count.removed += end - start;
    }
    return status === 'M' && text.hunks.length === 0 && before?.mode === after?.mode ? undefined : count;
  }

  async #listing(pair: Pair): Promise<string> {
    const { formats, args } = this.settings;
    const { status, similarity, path, oldPath, before, after } = pair;
    const fields = (status === 'R' && !formats.has('name-only') ? [oldPath, path] : [path]).map((name) =>
      args.has('z') ? name : this.quote(name),
    );
    if (!formats.has('name-only')) fields.unshift(status + (status === 'R' ? String(similarity).padStart(3, '0') : ''));
    if (formats.has('raw')) {
      const ids = await Promise.all(
        [before, after].map((side) => this.shortId(side?.load ? undefined : side?.oid, args.flag('abbrev') === false)),
      );
      fields[0] = `:${formatMode(before?.mode)} ${formatMode(after?.mode)} ${ids.join(' ')} ${fields[0]}`;
    }
    return args.has('z') ? `${fields.join('\0')}\0` : `${fields.join('\t')}\n`;
  }

  #summary(pair: Pair): string {
    const { status, path, before, after } = pair;
    if (status === 'U') return '';
    if (!before || !after)
      return ` ${after ? 'create' : 'delete'} mode ${formatMode((after ?? before)?.mode)} ${this.quote(path)}\n`;
    const change =
      before.mode === after.mode ? '' : ` mode change ${formatMode(before.mode)} => ${formatMode(after.mode)}`;
    if (status === 'R') return ` rename ${this.#label(pair)} (${pair.similarity}%)\n${change && `${change}\n`}`;
    return change && `${change} ${this.quote(path)}\n`;
  }

  async #statistics(pairs: Pair[], indent: number): Promise<string> {
    const { formats, args, paint } = this.settings;
    const counts: FileCount[] = [];
    let text = '';
    for (const pair of pairs) {
      const count = await this.#count(pair);
      if (!count) continue;
      counts.push(count);
      const name = !args.has('z')
        ? `${count.name}\n`
        : pair.status === 'R'
          ? `\0${pair.oldPath}\0${pair.path}\0`
          : `${pair.path}\0`;
      if (formats.has('numstat'))
        text += `${count.kind === 'binary' ? '-\t-' : `${count.added}\t${count.removed}`}\t${name}`;
    }
    if (counts.length === 0) return '';
    const [width = args.number('stat-width'), nameWidth, mostFiles] = (args.value('stat') ?? '')
      .split(',')
      .map((field) => Number(field) || undefined);
    const columns = Number(this.git.env.COLUMNS) || this.git.ctx.stdout.columns || 80;
    if (formats.has('stat'))
      text += formatStat(counts, { width: width ?? columns - indent, nameWidth, mostFiles }, paint);
    return formats.has('shortstat') ? text + formatTotals(counts) : text;
  }

  /** Prints prepared pairs. `indent` is the width that `write` puts before each line. */
  async print(
    pairs: Pair[],
    write = (text: string): void => this.git.write(text),
    indent = 0,
    formats = this.settings.formats,
  ): Promise<void> {
    const { args } = this.settings;
    const wants = (...names: Format[]): boolean => names.some((name) => formats.has(name));
    let overview = '';
    for (const pair of wants('raw', 'name-only', 'name-status') ? pairs : []) overview += await this.#listing(pair);
    if (wants('stat', 'numstat', 'shortstat')) overview += await this.#statistics(pairs, indent);
    if (wants('summary')) overview += pairs.map((pair) => this.#summary(pair)).join('');
    write(overview && wants('patch') ? overview + (args.has('z') ? '\0' : '\n') : overview);
    for (const pair of wants('patch', 'check') ? pairs : []) {
      if (wants('patch')) write(await this.#patch(pair));
      else {
        const { text } = await this.compare(pair);
        const report = text ? whitespaceProblems(pair.path, text) : '';
        this.foundDifference ||= report !== '';
        write(report);
      }
      await this.git.output.drain();
    }
  }
}

/** Shows what differs between two trees, for a command that takes no options about it. */
export async function printChanges(repo: Repository, before: string, after: string, formats: Format[]): Promise<void> {
  const printer = new DiffPrinter(repo.git, repo, new Arguments('', []), formats);
  await printer.print(await printer.prepare(await compareTrees(repo.objects, before, after)));
}
