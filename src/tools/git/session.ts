// One run of git: its directory, variables, settings and output, and the other programs that it starts.
import type { ToolContext } from '../../commands/tool-context.js';
import type { ExecOptions } from '../../kernel/process/command.js';
import type { VFS } from '../../kernel/vfs/vfs.js';
import { decode } from '../../text/bytes.js';
import { isAbsolute, resolve } from '../../text/path.js';
import type { Arguments } from './arguments.js';
import { COLORED, type Paint, PLAIN } from './colors.js';
import { failure } from './errors.js';
import { Journal } from './journal.js';
import { GitOutput } from './output.js';
import { Config, parseBoolean } from './store/config.js';

export class Session {
  readonly ctx: ToolContext;
  readonly vfs: VFS;
  readonly env: Record<string, string | undefined>;
  readonly journal: Journal;
  readonly output: GitOutput;
  cwd: string;
  /** The user's settings, and the repository's once it is open. */
  config: Config;
  /** Whether `--paginate` or `--no-pager` was given. */
  wantsPager: boolean | undefined;
  readonly locks: { dispose(): void }[] = [];

  constructor(ctx: ToolContext) {
    this.ctx = ctx;
    this.vfs = ctx.vfs;
    this.env = { ...ctx.env };
    this.cwd = ctx.vfs.realpath('.');
    this.journal = new Journal(ctx);
    this.output = new GitOutput(ctx);
    this.config = new Config(this);
  }

  write(data: string | Uint8Array): void {
    this.output.add(data, false);
  }

  print(line: string): void {
    this.output.add(`${line}\n`, false);
  }

  /** A line on stderr. */
  tell(line: string): void {
    this.output.add(`${line}\n`, true);
  }

  /** Prints a hint, unless the setting `advice.NAME` turns it off. */
  advise(name: string, text: string): void {
    if (this.config.boolean(`advice.${name}`) !== false) this.tell(text.replace(/^/gm, 'hint: '));
  }

  /** A path that the user typed, as an absolute one. */
  absolute(path: string): string {
    return resolve(this.cwd, path);
  }

  /** A path from a setting, which may start with `~/`. */
  expand(path: string, base: string): string {
    return path.startsWith('~/') ? `${this.env.HOME}${path.slice(1)}` : isAbsolute(path) ? path : resolve(base, path);
  }

  /** The text of a file, or nothing if no file is there. */
  readOptional(path: string): string | undefined {
    return this.vfs.tryStat(path)?.type === 'file' ? this.vfs.readFileString(path) : undefined;
  }

  /** All of a file that the user named, where `-` is stdin. */
  async readBytes(path: string): Promise<Uint8Array> {
    const input = this.ctx.openInput(path === '-' ? path : this.absolute(path));
    try {
      return await input.readAllBytes();
    } finally {
      input.close();
    }
  }

  async readText(path: string): Promise<string> {
    return decode(await this.readBytes(path));
  }

  /** Whether to colour, by `--color` or else the settings for that kind of output. */
  painter(kind: string, args?: Arguments): Paint {
    const given = args?.last('color');
    if (given?.value !== undefined && !/^(always|never|auto)$/.test(given.value)) {
      throw failure('option `color\' expects "always", "auto", or "never"', 129);
    }
    const setting = this.config.get(`color.${kind}`) ?? this.config.get('color.ui') ?? 'auto';
    const when = given ? (given.negated ? 'never' : (given.value ?? 'always')) : setting;
    if (when === 'always') return COLORED;
    return when !== 'never' && parseBoolean(when) !== false && this.ctx.stdout.isTTY && this.env.TERM !== 'dumb'
      ? COLORED
      : PLAIN;
  }

  /** Sends the output through the pager, if it goes to a terminal. */
  page(subcommand: string): void {
    const own = this.config.get(`pager.${subcommand}`);
    const isOn = own === undefined ? true : parseBoolean(own);
    if (!this.ctx.stdout.isTTY || !(this.wantsPager ?? isOn ?? true)) return;
    const command =
      this.env.GIT_PAGER ??
      (isOn === undefined ? own : undefined) ??
      this.config.get('core.pager') ??
      this.env.PAGER ??
      'less';
    if (command !== 'cat') this.output.pagerCommand = command;
  }

  /** Runs another program, after what has been printed so far. */
  async run(script: string | string[], options: ExecOptions = {}): Promise<number> {
    await this.output.flush();
    const status = await this.ctx.exec(script, { cwd: this.cwd, ...options, env: { ...this.env, ...options.env } });
    this.ctx.signal.throwIfAborted();
    return status;
  }

  /** Waits for other gits that are changing the repository. One that a hook starts shares its parent's turn. */
  async lock(directory: string, timeout?: number): Promise<void> {
    const held = this.env.DEFERSH_GIT_LOCKS ?? '';
    if (held.split('\n').includes(directory)) return;
    this.locks.push(await this.ctx.lock(directory, { timeout }));
    this.env.DEFERSH_GIT_LOCKS = `${held}\n${directory}`;
  }
}
