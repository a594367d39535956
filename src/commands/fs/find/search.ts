import type { MaybeAsync } from '../../../kernel/maybe-async.js';
import type { Output } from '../../../kernel/io/output.js';
import { CHUNK_BYTES } from '../../../kernel/io/open-file.js';
import type { ToolContext } from '../../tool-context.js';
import { OwnerNames } from '../lib/file-status.js';
import type { Dereference, TreeEntry } from '../lib/walk-tree.js';

export type Predicate = (entry: TreeEntry) => MaybeAsync<boolean>;

/** Reads a primary's arguments with `next`, and gives its predicate. An option gives none, and is always true. */
export type Primary = (search: Search, next: () => string, name: string) => Predicate | void;

/** The state of one run of find, which its expression sets up and then acts on. */
export class Search {
  readonly ctx: ToolContext;
  readonly owners: OwnerNames;
  dereference: Dereference = 'never';
  minDepth = 0;
  maxDepth: number = Infinity;
  depthFirst = false;
  oneFileSystem = false;
  regexType = 'emacs';
  /** The file that names the starting points, if the operands do not. */
  rootsFile: string | undefined;
  /** What ages are counted from. */
  origin: number = Date.now();
  /** The primaries that the expression uses. */
  readonly used: Set<string> = new Set();
  /** Commands that still hold names when the walk ends. */
  readonly unfinished: (() => Promise<void>)[] = [];
  /** The starting point that is being walked. */
  root = '';
  status = 0;
  quit = false;
  readonly #files = new Map<string, Output>();
  #batch = '';

  constructor(ctx: ToolContext) {
    this.ctx = ctx;
    this.owners = new OwnerNames(ctx.vfs);
  }

  get isBatchFull(): boolean {
    return this.#batch.length >= CHUNK_BYTES;
  }

  print(text: string): void {
    this.#batch += text;
  }

  /** Called before anything else can write, so that output stays in order. */
  flush(): void {
    const batch = this.#batch;
    this.#batch = '';
    this.ctx.stdout.write(batch);
  }

  /** Primaries that name the same file share it. */
  outputTo(path: string): Output {
    const output = this.#files.get(path) ?? this.ctx.openOutput(path);
    this.#files.set(path, output);
    return output;
  }

  fail(what: string, error: unknown): void {
    this.flush();
    this.status = this.ctx.report(what, error);
  }

  warn(message: string): void {
    this.flush();
    this.ctx.warn(message);
  }
}
