// Gathers a program from its sources, and from the libraries and extensions that they and the options name.
import { join } from '../../../text/path.js';
import { CommandError } from '../../failure.js';
import { readProgram } from '../../text/lib/read-program.js';
import type { ToolContext } from '../../tool-context.js';
import type { Source } from './lexer.js';
import { emptyProgram, parseInto } from './parser.js';
import { EXTENSIONS, type Program } from './syntax.js';

export function searchPath({ env }: ToolContext): string {
  return env.AWKPATH || '.:/usr/share/awk';
}

export class ProgramLoader {
  readonly program: Program = emptyProgram();
  editsInPlace = false;
  readonly #ctx: ToolContext;
  readonly #included = new Set<string>();

  constructor(ctx: ToolContext) {
    this.#ctx = ctx;
  }

  async add(source: Source): Promise<void> {
    for (const { kind, name } of parseInto(this.program, source, this.#ctx)) {
      if (kind === '@load') this.load(name);
      else await this.include(name);
    }
  }

  async addFile(name: string): Promise<void> {
    const what = `fatal: cannot open source file \`${name}' for reading`;
    const path = name === '-' ? name : this.#find(name);
    if (path === undefined) throw new CommandError(`${what}: No such file or directory`);
    await this.add({ name, text: await readProgram(this.#ctx, path, what) });
  }

  /** As `addFile`, but only once for each library. */
  async include(name: string): Promise<void> {
    if (/^inplace(\.awk)?$/.test(name)) return void (this.editsInPlace = true);
    const found = this.#find(name);
    const path = found === undefined ? name : this.#ctx.vfs.realpath(found);
    if (this.#included.has(path)) return;
    this.#included.add(path);
    await this.addFile(name);
  }

  load(name: string): void {
    const functions = EXTENSIONS.get(name.replace(/\.so$/, ''));
    if (!functions) {
      const known = [...EXTENSIONS.keys()].join(', ');
      throw new CommandError(`error: cannot open shared library \`${name}': only these are built in: ${known}`, 1);
    }
    for (const each of functions) this.program.loaded.add(each);
  }

  #find(name: string): string | undefined {
    if (name.includes('/'))
      return this.#ctx.vfs.exists(name) || !this.#ctx.vfs.exists(`${name}.awk`) ? name : `${name}.awk`;
    const places = searchPath(this.#ctx)
      .split(':')
      .map((directory) => join(directory || '.', name));
    return [...places, ...places.map((path) => `${path}.awk`)].find((path) => this.#ctx.vfs.exists(path));
  }
}
