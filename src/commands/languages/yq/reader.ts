// Reads YAML into jq's values, and remembers the node that each came from. The library is told to take every scalar as
// text, so that what an edit does not touch keeps its spelling: 0755, 1.10, or an integer of any length.
import {
  Composer,
  type Document,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  type Node,
  type Pair,
  Parser,
  Scalar,
} from 'yaml';
import { CommandError } from '../../failure.js';
import type { ToolContext } from '../../tool-context.js';
import { parseNumber } from '../jq/json/numbers.js';
import type { JsonObject, Value } from '../jq/json/values.js';

/** An estimate of what the library's tokens and nodes take for each piece of the text. */
export const NODE_BYTES = 250;

export interface Source {
  readonly value: Value;
  /** Absent for JSON. */
  readonly document?: Document;
}

/** What text means when it is not in quotes. */
export function resolvePlain(text: string): Value {
  if (/^(~|null|Null|NULL|)$/.test(text)) return null;
  if (/^(true|True|TRUE|false|False|FALSE)$/.test(text)) return /^t/i.test(text);
  if (/^0(x[\da-fA-F]+|o[0-7]+)$/.test(text)) return parseNumber(BigInt(text).toString()) ?? text;
  if (/^[-+]?\.(inf|Inf|INF|nan|NaN|NAN)$/.test(text)) return parseNumber(text.replace('.', '')) ?? text;
  return /^[-+]?\.?\d/.test(text) ? (parseNumber(text) ?? text) : text;
}

export function isMerge({ key }: Pair): boolean {
  return isScalar(key) && key.value === '<<' && key.type === 'PLAIN';
}

export function keyOf({ key }: Pair): string {
  if (!isScalar(key)) throw new CommandError('keys that are not scalars are not supported');
  return String(key.value);
}

export class YamlReader {
  readonly values: WeakMap<Node, Value> = new WeakMap();
  /** Of each array and object. */
  readonly origins: WeakMap<object, Node> = new WeakMap();
  readonly #ctx: ToolContext;
  /** `undefined` while the node with that anchor is being read. */
  readonly #anchors = new Map<string, Value | undefined>();

  constructor(ctx: ToolContext) {
    this.#ctx = ctx;
  }

  async read(text: string): Promise<Source[]> {
    const lines = new LineCounter();
    lines.addNewLine(0);
    const parser = new Parser(lines.addNewLine);
    const composer = new Composer({ schema: 'failsafe', resolveKnownTags: false, uniqueKeys: false });
    const documents: Document[] = [];
    for (const lexeme of new Lexer().lex(text)) {
      this.#ctx.memory.take(NODE_BYTES + 2 * lexeme.length);
      for (const token of parser.next(lexeme)) documents.push(...composer.next(token));
      const pause = this.#ctx.tick();
      if (pause) await pause;
    }
    for (const token of parser.end()) documents.push(...composer.next(token));
    documents.push(...composer.end(true, text.length));
    return documents.map((document) => {
      const [error] = document.errors;
      if (error) throw new CommandError(`line ${lines.linePos(error.pos[0]).line}: ${error.message}`);
      const contents = (document.contents ??= Object.assign(new Scalar(''), {
        type: 'PLAIN',
        commentBefore: document.commentBefore,
      }));
      if (!contents.range) document.commentBefore = null;
      // A comment at the top is about the file, and must stay there when the first key moves or goes.
      const first = isMap(contents) && !contents.commentBefore && (contents.items[0]?.key as Node | undefined);
      if (first) [contents.commentBefore, first.commentBefore] = [first.commentBefore, undefined];
      return { document, value: this.#valueOf(contents) };
    });
  }

  #valueOf(node: Node | null): Value {
    if (!node) return null;
    const { anchor } = node;
    if (anchor) this.#anchors.set(anchor, undefined);
    const value = this.#convert(node);
    if (anchor) this.#anchors.set(anchor, value);
    if (isMap(node) || isSeq(node)) this.origins.set(value as object, node);
    this.values.set(node, value);
    return value;
  }

  #convert(node: Node): Value {
    if (isAlias(node)) {
      const value = this.#anchors.get(node.source);
      if (value === undefined)
        throw new CommandError(`alias *${node.source} has no anchor before it, or is inside that`);
      return value;
    }
    if (isSeq(node)) return node.items.map((item) => this.#valueOf(item as Node));
    if (isMap(node)) return this.#object(node.items);
    const isText = node.tag ? !/:(int|float|bool|null)$/.test(node.tag) : node.type !== 'PLAIN';
    return isText ? String(node.value) : resolvePlain(String(node.value));
  }

  #object(pairs: Pair[]): JsonObject {
    const object: JsonObject = new Map();
    const own = new Set<string>();
    for (const pair of pairs) {
      const [key, value] = [keyOf(pair), this.#valueOf(pair.value as Node | null)];
      if (isMerge(pair)) {
        for (const base of Array.isArray(value) ? value : [value]) {
          if (!(base instanceof Map)) throw new CommandError('<< can only merge maps');
          for (const [name, member] of base) if (!object.has(name)) object.set(name, member);
        }
      } else if (own.has(key)) throw new CommandError(`the key ‘${key}’ appears twice in one map`);
      else {
        own.add(key);
        object.set(key, value);
      }
    }
    return object;
  }
}
