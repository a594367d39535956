// Turns an ES module into the body of a generator, which declares its exports, yields, and then runs.
// Being a function, it can be given a command's own globals, and it needs no loader of the host's. Lines keep their numbers.
import type { AnyNode, Identifier, Literal, Program } from 'acorn';
import { LOADER, type ModuleRequest } from '../runtime/contract.js';
import { declaredNames, findReferences } from './references.js';

export interface Rewritten {
  code: string;
  requests: ModuleRequest[];
  awaits: boolean;
  /** Whether it has any syntax that only a module may have. */
  isModule: boolean;
}

const DEFAULT = `${LOADER}Default`;

function nameOf(node: Identifier | Literal): string {
  return node.type === 'Identifier' ? node.name : String(node.value);
}

/** The text in `new Function('name', 'return import(name)')` or an `eval`, by which CommonJS hides an import from compilers. */
function importingCode(node: AnyNode): AnyNode | undefined {
  if (node.type !== 'CallExpression' && node.type !== 'NewExpression') return undefined;
  const callee = node.callee.type === 'SequenceExpression' ? node.callee.expressions.at(-1) : node.callee;
  if (callee?.type !== 'Identifier' || (callee.name !== 'Function' && callee.name !== 'eval')) return undefined;
  const last = node.arguments.at(-1);
  const text = last?.type === 'TemplateLiteral' ? last.quasis[0].value.raw : last?.type === 'Literal' && last.value;
  return typeof text === 'string' && /\bimport\s*\(/.test(text) ? last : undefined;
}

class Rewriter {
  readonly #source: string;
  readonly #edits: { start: number; end: number; text: string }[] = [];
  readonly #requests: ModuleRequest[] = [];
  /** The expression that each imported name stands for. */
  readonly #imports = new Map<string, string>();
  readonly #exports = new Map<string, string>();
  /** Where an opening parenthesis could be taken to continue the line before. */
  readonly #statementStarts = new Set<number>();
  #awaits = false;
  #isModule = false;

  constructor(source: string) {
    this.#source = source;
  }

  rewrite({ body, sourceType }: Program): Rewritten {
    const code = body.flatMap((statement) => this.#declare(statement) ?? []);
    const names = new Set(this.#imports.keys());
    for (const statement of body) this.#statementStarts.add(statement.start);
    for (const statement of code) {
      findReferences(statement, names, {
        reference: (node, parent) => this.#redirect(node, parent),
        node: (node, insideFunction) => this.#notice(node, insideFunction),
      });
    }
    const prologue = sourceType === 'module' ? this.#prologue() : '';
    const isModule = this.#isModule || this.#awaits;
    return { code: prologue + this.#edited(), requests: this.#requests, awaits: this.#awaits, isModule };
  }

  #replace(start: number, end: number, text: string): void {
    this.#edits.push({ start, end, text: text + this.#source.slice(start, end).replace(/[^\n]/g, '') });
  }

  /** Gives how to spell one of the other module's exports, or with no name its namespace. */
  #request(source: Literal, star = false): (name?: string) => string {
    const request: ModuleRequest = { specifier: String(source.value), names: [], star };
    const namespace = `${LOADER}${this.#requests.push(request) - 1}`;
    return (name) => {
      if (name === undefined) return namespace;
      request.names.push(name);
      return /^[a-z_$][\w$]*$/i.test(name) ? `${namespace}.${name}` : `${namespace}[${JSON.stringify(name)}]`;
    };
  }

  /** Takes the import and export syntax out of a statement, and gives whatever code is left of it. */
  #declare(node: AnyNode): AnyNode | undefined {
    if (node.type === 'ImportDeclaration') {
      const member = this.#request(node.source);
      for (const item of node.specifiers) {
        const name = item.type === 'ImportSpecifier' ? nameOf(item.imported) : 'default';
        this.#imports.set(item.local.name, item.type === 'ImportNamespaceSpecifier' ? member() : member(name));
      }
    } else if (node.type === 'ExportAllDeclaration') {
      const member = this.#request(node.source, !node.exported);
      if (node.exported) this.#exports.set(nameOf(node.exported), member());
    } else if (node.type === 'ExportNamedDeclaration') {
      const member = node.source ? this.#request(node.source) : (name: string): string => name;
      for (const { exported, local } of node.specifiers) this.#exports.set(nameOf(exported), member(nameOf(local)));
      for (const name of declaredNames(node.declaration)) this.#exports.set(name, name);
    } else if (node.type !== 'ExportDefaultDeclaration') return node;

    this.#isModule = true;
    if (node.type === 'ExportDefaultDeclaration') return this.#declareDefault(node, node.declaration as AnyNode);
    const declaration = node.type === 'ExportNamedDeclaration' ? node.declaration : undefined;
    this.#replace(node.start, declaration?.start ?? node.end, ';');
    return declaration ?? undefined;
  }

  #declareDefault(node: AnyNode, value: AnyNode): AnyNode {
    const [name] = declaredNames(value);
    const after = (pattern: RegExp, from: number): number => {
      pattern.lastIndex = from;
      pattern.test(this.#source);
      return pattern.lastIndex;
    };
    const keywordsEnd = after(/export(?:\s|\/\*[^]*?\*\/|\/\/.*)*default/y, node.start);
    this.#exports.set('default', name ?? DEFAULT);
    if (name) this.#replace(node.start, keywordsEnd, ';');
    else if (value.type === 'FunctionDeclaration') {
      const parameters = after(/(?:\/\*[^]*?\*\/|\/\/.*|[^(])*/y, value.start);
      this.#replace(node.start, keywordsEnd, ';');
      this.#replace(parameters, parameters, ` ${DEFAULT}`);
    } else {
      // As a property's value, a nameless function or class gets the name `default`.
      const end = this.#source[node.end - 1] === ';' ? node.end - 1 : node.end;
      this.#replace(node.start, keywordsEnd, `;const ${DEFAULT}={default:`);
      this.#replace(end, node.end, '}.default;');
    }
    return node;
  }

  #notice(node: AnyNode, insideFunction: boolean): void {
    if (node.type === 'ImportExpression') this.#replace(node.start, node.start + 'import'.length, `${LOADER}.import`);
    else if (importingCode(node)) {
      const { start, end } = importingCode(node) as AnyNode;
      this.#replace(start, start, `${LOADER}.code(`);
      this.#replace(end, end, ')');
    } else if (node.type === 'MetaProperty' && node.meta.name === 'import') {
      this.#replace(node.start, node.end, `${LOADER}.meta`);
      this.#isModule = true;
    } else if (node.type === 'BlockStatement' || node.type === 'StaticBlock' || node.type === 'SwitchCase') {
      for (const { start } of node.type === 'SwitchCase' ? node.consequent : node.body)
        this.#statementStarts.add(start);
    } else if (!insideFunction) {
      this.#awaits ||=
        node.type === 'AwaitExpression' ||
        (node.type === 'ForOfStatement' && node.await) ||
        (node.type === 'VariableDeclaration' && node.kind === 'await using');
    }
  }

  /** An import is read from its module at each use, which keeps it live. */
  #redirect(node: Identifier, parent: AnyNode): void {
    let text = this.#imports.get(node.name) as string;
    const isCalled =
      (parent.type === 'CallExpression' && parent.callee === node) ||
      (parent.type === 'TaggedTemplateExpression' && parent.tag === node);
    if (isCalled) text = `${this.#statementStarts.has(node.start) ? ';' : ''}(0,${text})`;
    else if (parent.type === 'Property' && parent.shorthand) text = `${node.name}:${text}`;
    this.#replace(node.start, node.end, text);
  }

  #prologue(): string {
    const namespaces = this.#requests.map((_, index) => `${LOADER}${index}`);
    const getters = [...this.#exports].map(
      ([name, local]) => `[${JSON.stringify(name)},()=>${this.#imports.get(local) ?? local}]`,
    );
    return `"use strict";const[${namespaces.join()}]=${LOADER}.link([${getters.join()}]);yield;`;
  }

  #edited(): string {
    let code = '';
    let at = 0;
    for (const { start, end, text } of this.#edits.sort((a, b) => a.start - b.start || a.end - b.end)) {
      code += this.#source.slice(at, start) + text;
      at = end;
    }
    return code + this.#source.slice(at);
  }
}

/** Of a script, only `import()` changes. */
export function rewrite(source: string, program: Program): Rewritten {
  return new Rewriter(source).rewrite(program);
}
