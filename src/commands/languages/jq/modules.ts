import { LimitError } from '../../../kernel/limits.js';
import { basename, dirname, resolve } from '../../../text/path.js';
import type { ToolContext } from '../../tool-context.js';
import { Compiler } from './engine/compiler.js';
import { raise } from './engine/errors.js';
import type { Filter } from './engine/machine.js';
import { buildObject } from './engine/operators.js';
import { Scope } from './engine/scope.js';
import { parseAll } from './json/reader.js';
import { type JsonObject, objectOf, type Value } from './json/values.js';
import { parseProgram } from './syntax/parser.js';
import { CompileError, type Definition, type Import, type Node, type Program } from './syntax/tree.js';

function constantOf(node: Node): Value {
  if (node.type === 'literal') return node.value;
  if (node.type === 'object') return buildObject(node.keysAndValues.map(constantOf));
  if (node.type === 'array') return (node.body.type === 'comma' ? node.body.items : [node.body]).map(constantOf);
  throw new CompileError('Module metadata must be constant');
}

function metadataOf(node: Node | undefined): JsonObject {
  const metadata = node ? constantOf(node) : new Map();
  if (!(metadata instanceof Map)) throw new CompileError('Module metadata must be an object');
  return metadata;
}

const definitionsOf = ({ body }: Program): Definition[] => (body.type === 'define' ? body.definitions : []);

/** Compiles a program along with the modules and data that it imports. */
export class Linker {
  readonly searchList: string[];
  readonly #ctx: ToolContext;
  readonly #compiler: Compiler;
  readonly #globals: Scope;
  readonly #modules = new Map<string, ReturnType<Scope['definedSince']> | 'loading'>();

  constructor(ctx: ToolContext, searchList: string[], variables: JsonObject) {
    this.searchList = searchList.length > 0 ? searchList : ['~/.jq', '$ORIGIN/../lib/jq', '$ORIGIN/../lib'];
    this.#ctx = ctx;
    this.#compiler = new Compiler(ctx.limits);
    this.#globals = [...variables].reduce(
      (scope, [name, value]) => scope.define(`$${name}`, { kind: 'constant', value }),
      new Scope(),
    );
  }

  compile(text: string): Filter {
    const program = parseProgram(text, this.#ctx.limits);
    const personal = this.#expand('~/.jq', '.');
    const base =
      this.#ctx.vfs.tryStat(personal)?.type === 'file' ? this.#withModule(this.#globals, personal, '') : this.#globals;
    return this.#compiler.compile(program.body, this.#withImports(base, program, '.'));
  }

  describe(name: string): Value {
    const program = this.#parse(this.#find(name, '.jq', []) ?? raise(`module not found: ${name}`));
    const deps = program.imports.map(({ path, alias, metadata }) => {
      const named = alias ? objectOf({ as: alias.replace('$', '') }) : [];
      return new Map([...metadataOf(metadata), ...named, ...objectOf({ is_data: alias?.[0] === '$', relpath: path })]);
    });
    const defs = definitionsOf(program).map(({ name: defined, parameters }) => `${defined}/${parameters.length}`);
    return metadataOf(program.metadata).set('deps', deps).set('defs', defs);
  }

  #parse(path: string): Program {
    return parseProgram(this.#ctx.vfs.readFileString(path), this.#ctx.limits, path);
  }

  #expand(directory: string, origin: string): string {
    const { cwd, env } = this.#ctx;
    return resolve(
      cwd,
      origin,
      directory.replace(/^~(?=\/|$)/, () => env.HOME ?? '/').replace(/^\$ORIGIN/, '/usr/bin'),
    );
  }

  #find(name: string, extension: string, firstPlaces: string[]): string | undefined {
    return [...firstPlaces, ...this.searchList.map((directory) => this.#expand(directory, '.'))]
      .flatMap((directory) => [
        `${directory}/${name}${extension}`,
        `${directory}/${name}/${basename(name)}${extension}`,
      ])
      .find((path) => this.#ctx.vfs.tryStat(path)?.type === 'file');
  }

  #withImports(base: Scope, { imports }: Program, origin: string): Scope {
    return imports.reduce((scope: Scope, { path: name, alias, metadata }: Import) => {
      const settings = metadataOf(metadata);
      const places = [settings.get('search') ?? '.'].flat().filter((place) => typeof place === 'string');
      const isData = alias?.startsWith('$');
      const path = this.#find(
        name,
        isData ? '.json' : '.jq',
        places.map((place) => this.#expand(place, origin)),
      );
      if (path === undefined && settings.get('optional') === true) return scope;
      if (path === undefined) throw new CompileError(`module not found: ${name}`);
      if (!alias || !isData) return this.#withModule(scope, resolve('/', path), alias ? `${alias}::` : '');
      const text = this.#ctx.vfs.readFileString(path);
      const meaning = { kind: 'constant', value: settings.get('raw') === true ? text : parseAll(text) } as const;
      return scope.define(alias, meaning).define(`${alias}::${alias.slice(1)}`, meaning);
    }, base);
  }

  #withModule(scope: Scope, path: string, prefix: string): Scope {
    let exported = this.#modules.get(path);
    if (exported === 'loading') throw new CompileError(`circular import of ${path}`);
    if (!exported) {
      if (this.#modules.size > this.#ctx.limits.parseDepth) throw new LimitError(this.#ctx.limits, 'parseDepth');
      this.#modules.set(path, 'loading');
      const program = this.#parse(path);
      const imported = this.#withImports(this.#globals, program, dirname(path));
      exported = this.#compiler.define(definitionsOf(program), imported).definedSince(imported);
      this.#modules.set(path, exported);
    }
    return exported.reduce((within, [name, meaning]) => within.define(prefix + name, meaning), scope);
  }
}
