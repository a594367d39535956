import type { OpenFile } from '../../../kernel/io/open-file.js';
import { startTimer } from '../../../kernel/process/scheduler.js';
import { SIGPIPE } from '../../../kernel/process/signals.js';
import { RegularFile } from '../../../kernel/vfs/regular-file.js';
import { quoteName, quoteNameIfNeeded } from '../../../text/quote.js';
import { fileOf } from '../../inputs.js';
import type { ToolContext } from '../../tool-context.js';

interface FollowSettings {
  byName: boolean;
  retry: boolean;
  pid: number | undefined;
  intervalMs: number;
  printHeader: (path: string) => void;
}

interface Followed {
  file: OpenFile;
  close: () => void;
}

// The end of a process or of the pipe's reader is not a change to a file, so it has to be looked for.
const LONGEST_NAP_MS = 100;

/** Prints what is added to files. It wakes when the filesystem changes, and polls for the sake of mounts. */
export class Follower {
  readonly #ctx: ToolContext;
  readonly #settings: FollowSettings;
  readonly #files = new Map<string, Followed | undefined>();
  #lastPrinted: string | undefined;
  /** The real paths that changed during the last nap. */
  readonly #changed = new Set<string>();

  constructor(ctx: ToolContext, settings: FollowSettings) {
    this.#ctx = ctx;
    this.#settings = settings;
  }

  /** Carries on from where `file` has been read to. A pipe on stdin has ended for good. */
  add(path: string, file: OpenFile): void {
    this.#lastPrinted = path;
    if (path === '-' && !(file instanceof RegularFile)) return;
    const { fds } = this.#ctx.process;
    const fd = fds.add(file.retain(), 10);
    this.#files.set(path, { file, close: () => fds.set(fd, undefined) });
  }

  async run(operands: readonly string[]): Promise<number> {
    const { process } = this.#ctx;
    const { retry, pid } = this.#settings;
    const missing = operands.filter((path) => path !== '-' && !this.#files.has(path));
    if (this.#files.size === 0 && missing.length === 0) return 0;
    if (retry) for (const path of missing) this.#files.set(path, undefined);
    while (this.#files.size > 0) {
      const writerEnded = pid !== undefined && !process.kernel.processes.has(pid);
      for (const path of this.#inOrderOfChange()) {
        await this.#printNew(path);
        if (this.#checkName(path)) await this.#printNew(path);
      }
      if (writerEnded) return 0;
      if (fileOf(this.#ctx.stdout).broken) process.kill(SIGPIPE);
      await this.#nap();
    }
    this.#ctx.warn('no files remaining');
    return 1;
  }

  #inOrderOfChange(): string[] {
    const changed = [...this.#changed];
    this.#changed.clear();
    const rank = (path: string): number => changed.indexOf(this.#files.get(path)?.file.path ?? '');
    return [...this.#files.keys()].sort((a, b) => rank(a) - rank(b));
  }

  async #printNew(path: string): Promise<void> {
    const file = this.#files.get(path)?.file;
    if (!file) return;
    if (file instanceof RegularFile && file.stat().size < (file.position as number)) {
      this.#ctx.warn(`${quoteNameIfNeeded(path)}: file truncated`);
      file.position = 0;
    }
    for (let chunk; (chunk = file.read()); ) {
      if (this.#lastPrinted !== path) this.#settings.printHeader(path);
      this.#lastPrinted = path;
      await this.#ctx.stdout.send(chunk);
    }
  }

  /** Returns whether the name now stands for another file, which has been opened. */
  #checkName(path: string): boolean {
    const ctx = this.#ctx;
    const followed = this.#files.get(path);
    if (path === '-' || (followed && !this.#settings.byName)) return false;
    const named = ctx.vfs.permits(path, 4) ? ctx.vfs.stat(path) : undefined;
    const open = followed?.file.stat();
    if (named?.ino === open?.ino && named?.dev === open?.dev) return false;
    followed?.close();
    if (named?.type === 'file') {
      ctx.warn(`${quoteName(path)} has ${followed ? 'been replaced' : 'appeared'};  following new file`);
      const input = ctx.openInput(path);
      this.#files.set(path, { file: fileOf(input), close: () => input.close() });
      return true;
    }
    if (followed) ctx.warn(`${quoteName(path)} has become inaccessible: No such file or directory`);
    if (this.#settings.retry) this.#files.set(path, undefined);
    else this.#files.delete(path);
    return false;
  }

  async #nap(): Promise<void> {
    let stop = (): void => {};
    try {
      await this.#ctx.process.wait<void>((resolve) => {
        stop = this.#ctx.vfs.watch(({ path }) => {
          this.#changed.add(path);
          resolve();
        });
        return startTimer(Math.min(this.#settings.intervalMs, LONGEST_NAP_MS), resolve);
      });
    } finally {
      stop();
    }
    await this.#ctx.checkpoint();
  }
}
