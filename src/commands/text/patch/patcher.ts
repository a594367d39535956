import { dirname } from '../../../text/path.js';
import { quoteNameIfNeeded } from '../../../text/quote.js';
import { CommandError } from '../../failure.js';
import { replaceFile } from '../../replace-file.js';
import { orFail, type ToolContext } from '../../tool-context.js';
import { byteStringToText, fromByteString, textToByteString, toByteString } from '../lib/byte-strings.js';
import { splitLines } from '../lib/split-lines.js';
import { runSteps } from '../lib/steps.js';
import { applyHunks, formatHunk, locate, type Outcome, type Tolerance } from './hunks.js';
import type { PatchOptions } from './options.js';
import { type FilePatch, type Hunk, reversed } from './parser.js';

const [FILE_TYPE, REGULAR_FILE] = [0o170000, 0o100000];

function parseCount(text: string, what: string): number {
  if (!/^\d+$/.test(text)) throw new CommandError(`**** ${what} ${text} is not a number`);
  return Number(text);
}

/** Applies patches to files. Every method that gives a status gives 1 if something was not applied. */
export class Patcher {
  readonly #ctx: ToolContext;
  readonly #options: PatchOptions;
  readonly #target: string | undefined;
  readonly #tolerance: Tolerance;
  readonly #strip: number | undefined;
  /** Backups, rejects and -o files that this run has begun, and so must not start again. */
  readonly #begun = new Set<string>();

  constructor(ctx: ToolContext, options: PatchOptions, target: string | undefined) {
    this.#ctx = ctx;
    this.#options = options;
    this.#target = target;
    this.#tolerance = { fuzz: parseCount(options.fuzz, 'fuzz factor'), ignoreWhitespace: options.ignoreWhitespace };
    this.#strip = options.strip === undefined ? undefined : parseCount(options.strip, 'strip count');
  }

  async apply(given: FilePatch): Promise<number> {
    const { vfs } = this.#ctx;
    const options = this.#options;
    let patch = options.reverse ? reversed(given) : given;
    const names = [patch.old, patch.new].map(({ name }) => this.#localName(name));
    const moves = patch.git === 'rename' || patch.git === 'copy';
    const creates =
      patch.old.absent === true ||
      (patch.hunks[0]?.start === 0 && patch.hunks[0].lines.every(({ mark }) => mark === '+'));
    // Of two names that are as good as each other, the first in the patch wins, with -R too.
    const usable = (options.reverse && !moves ? names.toReversed() : names)
      .filter((name) => name !== undefined)
      .sort((a, b) => (moves ? 0 : a.split('/').length - b.split('/').length || a.length - b.length));
    const source =
      this.#target ??
      usable.find((name) => vfs.tryLstat(name)) ??
      (creates || patch.new.absent ? usable[0] : undefined);
    if (source === undefined) return this.#cannotFind(patch);
    const target = (moves && names[1]) || source;
    const stat = vfs.tryLstat(source);
    const isRegular =
      (stat?.type ?? 'file') === 'file' &&
      !stat?.special &&
      ((patch.new.mode ?? REGULAR_FILE) & FILE_TYPE) === REGULAR_FILE;
    if (patch.git === 'binary') return this.#skip(patch, `File ${target}: git binary diffs are not supported.`);
    if (!isRegular) return this.#skip(patch, `File ${source} is not a regular file -- refusing to patch`);
    await vfs.whenLoaded(source);
    const original = stat ? toByteString(orFail(`**** Can't open file ${source} `, () => vfs.readFile(source))) : '';

    if (!options.force && (stat ? patch.old.absent && original !== '' : patch.new.absent)) {
      const problem = stat
        ? `create the file ${source},\nwhich already exists`
        : `delete the file ${source},\nwhich does not exist`;
      if (!this.#agreesToReverse(`The next patch${options.reverse ? ', when reversed,' : ''} would ${problem}!`))
        return this.#skip(patch);
      patch = reversed(patch);
    }
    const from =
      options.output !== undefined
        ? ` (read from ${source})`
        : target !== source
          ? ` (${patch.git === 'copy' ? 'copied' : 'renamed'} from ${source})`
          : '';
    this.#note(
      `${options.dryRun ? 'checking' : 'patching'} file ${quoteNameIfNeeded(options.output ?? target)}${from}`,
    );
    const file = splitLines(original, this.#ctx);
    const isReversed = !options.force && (await this.#seemsApplied(file, patch));
    if (isReversed) {
      const finding = `${options.reverse ? 'Unreversed' : 'Reversed (or previously applied)'} patch detected!`;
      if (!this.#agreesToReverse(finding)) return this.#reject(patch, patch.hunks, 'ignored', target);
      patch = reversed(patch);
    }
    const outcome = await runSteps(this.#ctx, applyHunks(file, patch.hunks, this.#tolerance));
    for (const note of outcome.notes) this.#note(note);
    if (!options.dryRun) {
      const isInexact = (isReversed || outcome.notes.length > 0) && !options.noBackupIfMismatch;
      if (options.output === undefined && (options.backup || isInexact) && !this.#begun.has(source))
        await this.#write(this.#backupName(source), original, stat?.mode);
      this.#begun.add(source);
      await this.#store(patch, outcome, source, target);
    }
    return outcome.rejects.length > 0 ? this.#reject(patch, outcome.rejects, 'FAILED', options.output ?? target) : 0;
  }

  #backupName(path: string): string {
    const { prefix, suffix, versionControl } = this.#options;
    if (prefix !== undefined || suffix !== undefined) return (prefix ?? '') + path + (suffix ?? '');
    let version = 1;
    while (this.#ctx.vfs.exists(`${path}.~${version}~`)) version++;
    const isNumbered =
      /^(t|numbered)$/.test(versionControl) || (/^(nil|existing)$/.test(versionControl) && version > 1);
    return isNumbered ? `${path}.~${version}~` : `${path}.orig`;
  }

  #say(message: string): void {
    this.#ctx[this.#options.output === '-' ? 'stderr' : 'stdout'].write(`${message}\n`);
  }

  #note(message: string): void {
    if (!this.#options.quiet) this.#say(message);
  }

  /** A name from the patch, unless -p leaves nothing of it or it leads out of the directory. */
  #localName(name: string | undefined): string | undefined {
    const local = name
      ?.split(/\/+/)
      .slice(this.#strip ?? -1)
      .join('/');
    if (!local) return undefined;
    const { vfs } = this.#ctx;
    let existing = dirname(local);
    while (existing !== dirname(existing) && !vfs.exists(existing)) existing = dirname(existing);
    const staysInside = `${vfs.realpath(existing)}/`.startsWith(vfs.realpath('.').replace(/\/?$/, '/'));
    if (staysInside && !/^\/|(^|\/)\.\.(\/|$)/.test(local)) return local;
    this.#say(`Ignoring potentially dangerous file name ${local}`);
    return undefined;
  }

  #cannotFind(patch: FilePatch): number {
    const { batch, force } = this.#options;
    const advice = this.#strip === undefined ? 'should have used the' : 'used the wrong';
    const quoted = patch.preamble.map((line) => `|${byteStringToText(line)}`).join('');
    this.#note(
      `can't find file to patch at input line ${patch.hunks[0]?.lineNumber ?? patch.preamble.length}\nPerhaps you ${advice} -p or --strip option?`,
    );
    if (quoted) this.#say(`The text leading up to this was:\n${'-'.repeat(26)}\n${quoted}${'-'.repeat(26)}`);
    return this.#skip(
      patch,
      `${batch || force ? 'No file to patch.  ' : 'File to patch: \nSkip this patch? [y] \n'}Skipping patch.`,
    );
  }

  #skip({ hunks: { length } }: FilePatch, reason?: string): number {
    if (reason) this.#say(reason);
    if (length > 0) this.#say(`${length} out of ${length} hunk${length === 1 ? '' : 's'} ignored`);
    return 1;
  }

  /** Nothing is asked: the questions show the answers that are taken. */
  #agreesToReverse(finding: string): boolean {
    const { forward, batch, reverse } = this.#options;
    if (batch && !forward) this.#say(`${finding}  ${reverse ? 'Ignoring' : 'Assuming'} -R.`);
    else
      this.#say(
        `${finding}  ${forward ? '' : `${reverse ? 'Ignore' : 'Assume'} -R? [n] \nApply anyway? [n] \n`}Skipping patch.`,
      );
    return batch && !forward;
  }

  async #seemsApplied(file: string[], patch: FilePatch): Promise<boolean> {
    if (patch.hunks.length === 0) return false;
    const place = (hunk: Hunk, fuzz: number): Promise<{ fuzz: number } | undefined> =>
      runSteps(this.#ctx, locate(file, hunk, hunk.start, 0, { ...this.#tolerance, fuzz }));
    const needed = (await place(patch.hunks[0], this.#tolerance.fuzz))?.fuzz ?? this.#tolerance.fuzz + 1;
    return needed > 0 && (await place(reversed(patch).hunks[0], needed - 1)) !== undefined;
  }

  async #store(patch: FilePatch, { text, rejects }: Outcome, source: string, target: string): Promise<void> {
    const { output, removeEmptyFiles } = this.#options;
    if (output === '-') return this.#ctx.stdout.send(fromByteString(text));
    if (output !== undefined) return this.#append(output, text);
    if (text === '' && rejects.length === 0 && (patch.new.absent || removeEmptyFiles)) return this.#remove(source);
    await this.#write(
      target,
      text,
      patch.new.mode === undefined ? this.#ctx.vfs.tryStat(source)?.mode : patch.new.mode & 0o777,
    );
    if (patch.git === 'rename' && target !== source) this.#remove(source);
  }

  #remove(path: string): void {
    const { vfs } = this.#ctx;
    if (vfs.exists(path)) orFail(`**** Can't remove file ${path} `, () => vfs.unlink(path));
    for (
      let parent = dirname(path);
      !/^[./]*$/.test(parent) && vfs.tryLstat(parent)?.type === 'directory' && vfs.readdir(parent).length === 0;
      parent = dirname(parent)
    )
      vfs.rmdir(parent);
  }

  async #write(path: string, text: string, mode?: number): Promise<void> {
    orFail(`**** Can't create file ${path} `, () => this.#ctx.vfs.mkdir(dirname(path), { recursive: true }));
    await replaceFile(this.#ctx, path, (output) => output.send(fromByteString(text)), mode);
  }

  async #append(path: string, text: string): Promise<void> {
    const key = `+${path}`;
    await this.#write(path, (this.#begun.has(key) ? toByteString(this.#ctx.vfs.readFile(path)) : '') + text);
    this.#begun.add(key);
  }

  async #reject(patch: FilePatch, rejects: Hunk[], verdict: string, target: string): Promise<number> {
    const { dryRun, rejectFile = `${target}.rej` } = this.#options;
    const saves = !dryRun && rejectFile !== '-';
    const { length } = patch.hunks;
    this.#say(
      `${rejects.length} out of ${length} hunk${length === 1 ? '' : 's'} ${verdict}${saves ? ` -- saving rejects to file ${rejectFile}` : ''}`,
    );
    const [old, added] = [patch.old, patch.new].map(
      ({ name, time }) => textToByteString(this.#localName(name) ?? '/dev/null') + (time ? `\t${time}` : ''),
    );
    if (saves) await this.#append(rejectFile, `--- ${old}\n+++ ${added}\n${rejects.map(formatHunk).join('')}`);
    return 1;
  }
}
