// Writes jq's values as YAML. Wherever a value still matches the node that it came from, that node is used, and with it
// its comments, quotes and anchors.
import {
  Document,
  isCollection,
  isMap,
  isScalar,
  isSeq,
  type Node,
  Pair,
  Scalar,
  type ToStringOptions,
  visit,
  YAMLMap,
  YAMLSeq,
} from 'yaml';
import type { MemoryAccount } from '../../../kernel/memory.js';
import { isContainer, type JsonObject, kindOf, numberOf, type Value } from '../jq/json/values.js';
import { toJson } from '../jq/json/writer.js';
import { isMerge, keyOf, NODE_BYTES, resolvePlain, type YamlReader } from './reader.js';

export interface YamlStyle extends ToStringOptions {
  /** Use block style, and no quotes that are not needed. */
  pretty: boolean;
  /** Write out what aliases stand for. */
  explodes: boolean;
}

/** Older parsers take these for booleans, so they keep quotes that they have. */
const OLD_BOOLEAN = /^(y|n|yes|no|on|off)$/i;

export function scalarText(value: Value): string {
  const number = numberOf(value) ?? 0;
  if (!Number.isFinite(number)) return Number.isNaN(number) ? '.nan' : number < 0 ? '-.inf' : '.inf';
  return typeof value === 'string' ? value : toJson(value, Infinity);
}

const needsQuotes = (text: string): boolean =>
  resolvePlain(text) !== text || /^(<<$|\d{4}-\d\d-\d\d|[-+]?\d[\d_]*$)/.test(text);

/** A shallow copy, since several results may come from one node. */
const copyOf = <T extends Node>(node: T): T =>
  Object.create(Object.getPrototypeOf(node), Object.getOwnPropertyDescriptors(node));

function newScalar(value: Value, old?: Node): Scalar {
  const scalar = new Scalar(scalarText(value));
  if (typeof value !== 'string') scalar.type = 'PLAIN';
  // The library loses leading blanks from some blocks.
  else if (value.includes('\n')) scalar.type = /^\s/.test(value) ? 'QUOTE_DOUBLE' : 'BLOCK_LITERAL';
  else if (isScalar(old) && old.type?.startsWith('QUOTE')) scalar.type = old.type;
  else if (needsQuotes(value)) scalar.type = 'QUOTE_DOUBLE';
  return scalar;
}

/** The node at `path` in a document, unless an alias or a merge is on the way. */
export function nodeAt(document: Document | undefined, path: Value): Node | undefined {
  if (!Array.isArray(path)) return undefined;
  let node: unknown = document?.contents;
  for (const step of path) {
    if (isSeq(node) && typeof step === 'number') node = node.items.at(step);
    else node = isMap(node) ? node.items.find((pair) => keyOf(pair) === step)?.value : undefined;
  }
  return (node as Node | null) ?? undefined;
}

export class YamlWriter {
  readonly #reader: YamlReader;
  readonly #style: YamlStyle;
  readonly #memory: MemoryAccount;

  constructor(reader: YamlReader, style: YamlStyle, memory: MemoryAccount) {
    this.#reader = reader;
    this.#style = style;
    this.#memory = memory;
  }

  /** `frame` is the document whose directives and outer comments go around it. */
  write(value: Value, old: Node | undefined, frame: Document | undefined, marksStart: boolean): string {
    const document = new Document(undefined, { schema: 'failsafe' });
    document.contents = this.#node(value, old);
    if (frame)
      Object.assign(document, {
        commentBefore: frame.commentBefore,
        comment: frame.comment,
        directives: frame.directives?.clone(),
      });
    if (document.directives) document.directives.docStart = marksStart || null;
    if (this.#style.pretty) visit(document, (_, node) => this.#tidy(node));
    let text = document.toString({ lineWidth: 0, flowCollectionPadding: false, ...this.#style });
    if (value === null) text = text.replace(/\n+$/, '\n');
    this.#memory.hold(0);
    return text;
  }

  #tidy(node: unknown): void {
    if (isCollection(node)) node.flow = node.items.length === 0;
    if (!isScalar<string>(node) || !node.type?.startsWith('QUOTE')) return;
    if (!/^\s/.test(node.value) && !needsQuotes(node.value) && !OLD_BOOLEAN.test(node.value)) node.type = undefined;
  }

  #node(value: Value, old: Node | undefined): Node {
    const { values, origins } = this.#reader;
    const { explodes } = this.#style;
    if (old && !explodes && values.get(old) === value) return old;
    this.#memory.take(NODE_BYTES);
    const model = (isContainer(value) && origins.get(value)) || old;
    let node: Node;
    if (Array.isArray(value)) node = this.#sequence(value, isSeq(model) ? model : new YAMLSeq());
    else if (value instanceof Map) node = this.#map(value, isMap(model) ? model : new YAMLMap());
    else node = isScalar(old) && values.get(old) === value ? copyOf(old) : newScalar(value, old);
    // `[]` and `{}` are the only ways to write an empty one, so they show no liking for that style.
    if (isCollection(node) && isCollection(model) && model.items.length === 0) node.flow = false;
    node.anchor = explodes ? undefined : old?.anchor;
    if (!old) return node;
    const keepsTag = old.tag?.startsWith('!') || kindOf(values.get(old) ?? null) === kindOf(value);
    const { commentBefore = node.commentBefore, comment = node.comment, spaceBefore } = old;
    return Object.assign(node, { commentBefore, comment, spaceBefore, tag: (keepsTag && old.tag) || node.tag });
  }

  /** An item that has only moved takes its comments along. One that has changed keeps those of its place. */
  #sequence(items: Value[], old: YAMLSeq): YAMLSeq {
    const oldItems = old.items as Node[];
    const byValue = new Map<Value | undefined, Node[]>();
    for (const node of oldItems.toReversed()) {
      const value = this.#reader.values.get(node);
      if (!byValue.get(value)?.push(node)) byValue.set(value, [node]);
    }
    const unchanged = items.map((item) => byValue.get(item)?.pop());
    const used = new Set(unchanged);
    const left = oldItems.filter((node) => !used.has(node));
    const arePaired = left.length === unchanged.filter((node) => !node).length;
    left.reverse();
    const modelAt = (index: number): Node | undefined =>
      unchanged[index] ?? (arePaired ? left.pop() : used.has(oldItems[index]) ? undefined : oldItems[index]);
    return Object.assign(copyOf(old), { items: items.map((item, index) => this.#node(item, modelAt(index))) });
  }

  #map(object: JsonObject, old: YAMLMap): YAMLMap {
    const before = (this.#reader.values.get(old) ?? new Map()) as JsonObject;
    const own = new Map(old.items.filter((pair) => !isMerge(pair)).map((pair) => [keyOf(pair), pair]));
    // A merge cannot stay once a key that it might bring is gone.
    const merges = old.items.filter(isMerge);
    const bases = merges.flatMap(({ value }) => this.#reader.values.get(value as Node)) as JsonObject[];
    const keepsMerges =
      !this.#style.explodes && bases.every((base) => [...base.keys()].every((key) => object.has(key)));
    const items: Pair[] = [];
    for (const [key, value] of object) {
      const pair = own.get(key);
      if (!pair && keepsMerges && before.get(key) === value) continue;
      items.push(new Pair(pair?.key ?? newScalar(key), this.#node(value, (pair?.value as Node | null) ?? undefined)));
    }
    if (keepsMerges) for (const merge of merges) items.splice(old.items.indexOf(merge), 0, merge);
    return Object.assign(copyOf(old), { items });
  }
}
