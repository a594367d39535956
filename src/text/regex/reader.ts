import { byteToChar } from '../bytes.js';
import { anchorFor, type ANCHORS } from './anchors.js';
import { CharSet, escapeCode } from './char-set.js';
import { MAX_NESTING, type Node, sequence } from './tree.js';
import { RegexError, type RegexOptions } from './types.js';

export const CONTROL_ESCAPES: Readonly<Record<string, number | undefined>> = { a: 7, f: 12, n: 10, r: 13, t: 9, v: 11 };

/** Patterns share their leaves, and with them what has been worked out about each. */
const leaves = new Map<string, Node>();
const MOST_LEAVES = 2048;
const LONGEST_KEPT_LEAF = 200;

const fold = (text: string): string => text.toLowerCase();
const foldAscii = (text: string): string => text.replace(/[A-Z]+/g, fold);

/** What the parsers share: a cursor over one pattern at a time, and the making of leaves. */
export class Reader {
  groupCount = 0;
  protected readonly options: RegexOptions;
  protected pattern = '';
  protected at = 0;
  protected ignoreCase: boolean;
  /** The number of groups in earlier patterns, which a backreference skips. */
  protected groupBase = 0;

  constructor(options: RegexOptions) {
    this.options = options;
    this.ignoreCase = options.ignoreCase ?? false;
  }

  parse(pattern: string): Node {
    this.begin(pattern);
    return this.parseAll();
  }

  protected begin(pattern: string): void {
    // While it is parsed, a byte beyond ASCII is a stray byte, as it is when an escape names it.
    this.pattern = this.options.bytes
      ? pattern.replace(/[\x80-\xff]/g, (byte) => byteToChar(byte.charCodeAt(0)))
      : pattern;
    this.at = 0;
    this.groupBase = this.groupCount;
  }

  protected parseAll(): Node {
    return sequence(Array.from(this.pattern, (char) => this.literal(char.codePointAt(0) as number)));
  }

  protected get done(): boolean {
    return this.at >= this.pattern.length;
  }

  protected sees(text: string): boolean {
    return this.pattern.startsWith(text, this.at);
  }

  protected eat(text: string): boolean {
    if (!this.sees(text)) return false;
    this.at += text.length;
    return true;
  }

  /** Takes what a sticky expression matches here. */
  protected take(expression: RegExp): RegExpExecArray | null {
    expression.lastIndex = this.at;
    const match = expression.exec(this.pattern);
    if (match) this.at = expression.lastIndex;
    return match;
  }

  protected nextCode(): number {
    const code = this.pattern.codePointAt(this.at) as number;
    this.at += code > 0xffff ? 2 : 1;
    return code;
  }

  protected checkDepth(depth: number): void {
    if (depth > MAX_NESTING) throw new RegexError('Regular expression too big');
  }

  protected literal(code: number): Node {
    return code === 10 && this.options.withinLines ? this.#leaf('[]') : this.#leaf(escapeCode(code), code);
  }

  /** `members` is the inside of JavaScript brackets. */
  protected set(members: string, negated = false): Node {
    const { withinLines, wholeCharacters } = this.options;
    if (negated) return this.#leaf(`[^${withinLines ? '\\n' : ''}${wholeCharacters ? '\\p{Cs}' : ''}${members}]`);
    const source = `[${members}]`;
    const crossesLines = withinLines && new RegExp(source, 'u').test('\n');
    return this.#leaf(crossesLines ? `(?:(?!\\n)${source})` : source);
  }

  protected anchor(name: keyof typeof ANCHORS): Node {
    if (this.options.withinLines && name === 'textStart') return this.anchor('lineStart');
    if (this.options.withinLines && name === 'textEnd') return this.anchor('lineEnd');
    return { type: 'anchor', anchor: anchorFor(name, this.options.bytes) };
  }

  protected backreference(index: number): Node {
    return {
      type: 'backreference',
      index,
      fold: this.ignoreCase ? (this.options.bytes ? foldAscii : fold) : undefined,
    };
  }

  /** Narrows a pattern as `options.whole` asks. */
  enclose(node: Node): Node {
    const { whole } = this.options;
    if (whole === 'word') return sequence([this.anchor('noWordBefore'), node, this.anchor('noWordAfter')]);
    return whole ? sequence([this.anchor('textStart'), node, this.anchor('textEnd')]) : node;
  }

  #leaf(source: string, literal?: number): Node {
    const key = `${this.options.bytes ? 'b' : ' '}${this.ignoreCase ? 'i' : ' '}${source}`;
    const known = leaves.get(key);
    if (known) return known;
    const set = new CharSet(source, this.ignoreCase, literal);
    const leaf: Node = { type: 'set', set: this.options.bytes ? set.forBytes() : set };
    if (leaves.size === MOST_LEAVES) leaves.clear();
    if (source.length <= LONGEST_KEPT_LEAF) leaves.set(key, leaf);
    return leaf;
  }
}
