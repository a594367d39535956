import { VFSError } from '../../../kernel/errors.js';
import type { Output } from '../../../kernel/io/output.js';
import { formatPermissions } from '../../../text/file-mode.js';
import { escapeUnprintable } from '../../../text/quote.js';
import { strftime } from '../../../text/strftime.js';
import type { ToolContext } from '../../tool-context.js';
import type { TarHeader } from '../lib/formats/tar.js';
import type { Selection } from './names.js';
import type { TarOptions } from './options.js';
import { compileTransforms, type NameKind } from './transform.js';

const TYPE_LETTERS = { file: '-', link: 'h', symlink: 'l', character: 'c', block: 'b', directory: 'd', fifo: 'p' };
const escaped = (name: string): string => escapeUnprintable(name.replaceAll('\\', '\\\\'));

/** What every operation of tar shares: its settings, its listing and its failures. */
export class TarJob {
  readonly ctx: ToolContext;
  readonly options: TarOptions;
  readonly isExcluded: (name: string) => boolean;
  readonly rename: (name: string, kind?: NameKind) => string;
  failed = false;
  readonly #verbosity: number;
  readonly #listing: Output;
  readonly #warned = new Set<string>();
  /** Of the owner and size together. It only grows, so that later lines stay aligned. */
  #width = 19;

  constructor(ctx: ToolContext, options: TarOptions, verbosity: number, isExcluded: (name: string) => boolean) {
    this.ctx = ctx;
    this.options = options;
    this.isExcluded = isExcluded;
    this.rename = compileTransforms(options.transform, ctx.limits);
    this.#verbosity = verbosity;
    this.#listing = (options.create && options.file === '-') || options.toStdout ? ctx.stderr : ctx.stdout;
  }

  fail(what: string, error?: unknown): void {
    if (error !== undefined && !(error instanceof VFSError)) throw error;
    this.ctx.warn(error ? `${what}: ${error.description}` : what);
    this.failed = true;
  }

  reportMissing({ missing }: Selection): void {
    for (const { name } of missing) this.fail(`${name}: Not found in archive`);
  }

  /** Drops what would lead outside the directory of extraction from the start of a name. */
  relative(name: string, unsafe: RegExp): string {
    const prefix = unsafe.exec(name)?.[0];
    if (!prefix) return name;
    if (!this.#warned.has(prefix)) this.ctx.warn(`Removing leading \`${prefix}' from member names`);
    this.#warned.add(prefix);
    return name.slice(prefix.length) || '.';
  }

  show(header: TarHeader, size: number): void {
    if (this.#verbosity === 0) return;
    this.#listing.write(`${this.#verbosity > 1 ? this.#details(header, size) : escaped(header.name)}\n`);
  }

  #details({ name, type, mode, mtime, uid, gid, user, group, target = '' }: TarHeader, size: number): string {
    const { numericOwner, fullTime, utc } = this.options;
    const owner = `${(!numericOwner && user) || uid}/${(!numericOwner && group) || gid}`;
    this.#width = Math.max(this.#width, `${owner} ${size}`.length);
    const time = strftime(fullTime ? '%F %T' : '%F %R', mtime, utc ? 'UTC' : this.ctx.env.TZ);
    const link = type === 'symlink' ? ` -> ${escaped(target)}` : type === 'link' ? ` link to ${escaped(target)}` : '';
    return `${TYPE_LETTERS[type]}${formatPermissions(mode)} ${owner}${String(size).padStart(this.#width - owner.length)} ${time} ${escaped(name)}${link}`;
  }
}
