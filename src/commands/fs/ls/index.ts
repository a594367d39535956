import { EXECUTE, type Stat } from '../../../kernel/vfs/types.js';
import { childPath } from '../../../text/path.js';
import { quoteName, quoteNameIfNeeded } from '../../../text/quote.js';
import { defineCommand } from '../../define.js';
import type { DefinedCommand } from '../../spec.js';
import type { ToolContext } from '../../tool-context.js';
import { diskUsage, OwnerNames, sameFile } from '../lib/file-status.js';
import { layOut } from './layout.js';
import { LS_OPTIONS } from './options.js';
import { type Listed, type Settings, settingsOf } from './settings.js';

class Lister {
  status = 0;
  readonly #ctx: ToolContext;
  readonly #settings: Settings;
  readonly #owners: OwnerNames;
  #started = false;

  constructor(ctx: ToolContext, settings: Settings) {
    this.#ctx = ctx;
    this.#settings = settings;
    this.#owners = new OwnerNames(ctx.vfs);
  }

  async listOperands(operands: string[]): Promise<void> {
    const { options } = this.#settings;
    const listed: Listed[] = [];
    for (const path of operands.length > 0 ? operands : ['.']) {
      listed.push(...this.#operand(path));
      await this.#ctx.tick();
    }
    const found = this.#sorted(listed);
    const isEntered = ({ stat }: Listed): boolean => stat.type === 'directory' && !options.directory;
    const directories = found.filter(isEntered);
    await this.#print(
      [],
      found.filter((file) => !isEntered(file)),
      directories,
    );
    for (const directory of directories)
      await this.#listDirectory(directory, operands.length > 1 || options.recursive, []);
  }

  #operand(path: string): Listed[] {
    const { vfs } = this.#ctx;
    const { followsOperands } = this.#settings;
    try {
      const follows =
        followsOperands === 'all' || (followsOperands === 'directories' && vfs.probe(path)?.type === 'directory');
      return [{ name: path, path, stat: follows ? vfs.stat(path) : vfs.lstat(path) }];
    } catch (error) {
      this.#fail(`cannot access ${quoteName(path)}`, error, 2);
      return [];
    }
  }

  async #listDirectory({ path, stat }: Listed, titled: boolean, ancestors: Stat[]): Promise<void> {
    const settings = this.#settings;
    if (ancestors.some((ancestor) => sameFile(ancestor, stat))) {
      this.#ctx.warn(`${quoteNameIfNeeded(path)}: not listing already-listed directory`);
      this.status = 2;
      return;
    }
    let files: Listed[];
    try {
      files = this.#sorted(this.#read(path, stat));
    } catch (error) {
      return this.#fail(`cannot open directory ${quoteName(path)}`, error, ancestors.length > 0 ? 1 : 2);
    }
    const heading = titled ? [...(this.#started ? [''] : []), `${settings.quote(path)}:`] : [];
    if (settings.layout === 'long' || settings.options.size) {
      const bytes = files.reduce((sum, file) => sum + (file.unknown ? 0 : diskUsage(file.stat)), 0);
      heading.push(`total ${settings.blockUnit.format(bytes)}`);
    }
    await this.#print(heading, files);
    for (const file of settings.options.recursive ? files : []) {
      if (file.stat.type === 'directory' && !/^\.\.?$/.test(file.name))
        await this.#listDirectory(file, true, [...ancestors, stat]);
    }
  }

  #read(directory: string, own: Stat): Listed[] {
    const { vfs } = this.#ctx;
    const { dots, isShown, options, layout } = this.#settings;
    const needsStatus =
      layout === 'long' || options.size || options.inode || options.recursive || options.slash || options.classify;
    const isSearchable = vfs.permits(directory, EXECUTE);
    const entries = vfs.readdirStat(directory);
    if (dots === 'all')
      entries.unshift({ ...own, name: '.' }, { ...(vfs.tryStat(childPath(directory, '..')) ?? own), name: '..' });
    return entries
      .filter(({ name }) => isShown(name))
      .map((entry) => {
        const path = childPath(directory, entry.name);
        const file = { name: entry.name, path, stat: entry };
        if (isSearchable && !(options.dereference && entry.type === 'symlink')) return file;
        try {
          return { ...file, stat: vfs.stat(path) };
        } catch (error) {
          if (needsStatus) this.#fail(`cannot access ${quoteName(directory === '.' ? entry.name : path)}`, error, 1);
          return { ...file, unknown: true };
        }
      });
  }

  #sorted(files: Listed[]): Listed[] {
    const { compare, options } = this.#settings;
    if (!compare) return files;
    files.sort(compare);
    if (options.reverse) files.reverse();
    if (!options.groupDirectoriesFirst) return files;
    const isDirectory = ({ path }: Listed): boolean => this.#ctx.vfs.probe(path)?.type === 'directory';
    return files.filter(isDirectory).concat(files.filter((file) => !isDirectory(file)));
  }

  #print(heading: string[], files: Listed[], others?: Listed[]): Promise<void> {
    const lines = heading.concat(layOut(this.#ctx.vfs, this.#owners, this.#settings, files, others));
    this.#started ||= lines.length > 0;
    return this.#ctx.stdout.writeAll(lines, this.#settings.options.zero ? '\0' : '\n');
  }

  #fail(what: string, error: unknown, status: number): void {
    this.#ctx.report(what, error);
    this.status = Math.max(this.status, status);
  }
}

/** `presets` are options that come before those that are given. */
export function defineLister(name: string, summary: string, presets: string[]): DefinedCommand {
  return defineCommand({
    name,
    summary,
    rewrite: (args) => [...presets, ...args],
    usage: '[OPTION]... [FILE]...',
    description:
      'On a terminal, names are coloured by LS_COLORS without --color. Blocks are counted as on a disk of 4 KiB blocks.',
    options: LS_OPTIONS,
    failureStatus: 2,
    refused: '-D --dired --hyperlink -Z --context',
    async run(ctx, parsed) {
      const lister = new Lister(ctx, settingsOf(ctx, parsed));
      await lister.listOperands(parsed.operands);
      return lister.status;
    },
  });
}

export default defineLister('ls', 'list files', []);
