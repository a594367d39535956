import { join } from '../../../text/path.js';
import type { ToolContext } from '../../tool-context.js';
import { readProgram } from '../../text/lib/read-program.js';
import type { Source } from './lexer.js';

// No string or regex can span lines unescaped, so at the start of one this can only be the directive.
const INCLUDE = /(?<!\\\n)^[ \t]*@include[ \t]*"([^"\n]+)"/gm;

/** The sources, with the libraries of `-i` and `@include` in their places. Each is read once. */
export async function withLibraries(
  ctx: ToolContext,
  names: readonly string[],
  sources: readonly Source[],
): Promise<{ all: Source[]; editsInPlace: boolean }> {
  const all: Source[] = [];
  const seen = new Set<string>();

  async function include(name: string): Promise<void> {
    if (name === 'inplace') return void seen.add(name);
    const places = name.includes('/') ? [name] : (ctx.env.AWKPATH || '.').split(':').map((dir) => join(dir, name));
    const found = places.flatMap((path) => [path, `${path}.awk`]).find((path) => ctx.vfs.exists(path));
    const path = found === undefined ? `./${name}` : ctx.vfs.realpath(found);
    if (seen.has(path)) return;
    seen.add(path);
    await add({
      name,
      text: await readProgram(ctx, found ?? name, `fatal: cannot open source file \`${name}' for reading`),
    });
  }

  async function add({ name, text }: Source): Promise<void> {
    let lines = '';
    for (const [index, part] of text.split(INCLUDE).entries()) {
      if (index % 2 === 1) await include(part);
      else {
        all.push({ name, text: lines + part });
        // So that messages about the next part give the right line.
        lines += part.replace(/[^\n]+/g, '');
      }
    }
  }
  for (const name of names) await include(name);
  for (const source of sources) await add(source);
  return { all, editsInPlace: seen.has('inplace') };
}
