import { decode, leadLength } from '../bytes.js';
import type { ANCHORS } from './anchors.js';
import { escapeCode, namedClass, WORD_MEMBERS } from './char-set.js';
import { CONTROL_ESCAPES, Reader } from './reader.js';
import { type Node, sequence, unorderedChoice } from './tree.js';
import { RegexError } from './types.js';

const MAX_REPEAT = 32767;
const UNMATCHED_BRACKET = 'Unmatched [, [^, [:, [., or [=';

const ESCAPED_ANCHORS: Record<string, keyof typeof ANCHORS | undefined> = {
  '<': 'wordStart',
  '>': 'wordEnd',
  b: 'boundary',
  B: 'notBoundary',
  '`': 'textStart',
  "'": 'textEnd',
};

/** Basic and extended patterns, with GNU's additions and messages. */
export class PosixParser extends Reader {
  readonly #basic = this.options.syntax === 'basic';
  readonly #awk = this.options.syntax === 'awk';
  /** What makes an operator of `( ) | { } + ?`. */
  readonly #prefix = this.#basic ? '\\' : '';
  readonly #closedGroups = new Set<number>();

  protected override parseAll(): Node {
    return this.#choice(0);
  }

  /** The parts of a pattern between its outermost bars. One with a backreference must stay whole. */
  alternatives(pattern: string): string[] {
    if (/\\\d/.test(pattern)) return [pattern];
    this.begin(pattern);
    const parts: string[] = [];
    do {
      const start = this.at;
      this.#branch(0);
      parts.push(pattern.slice(start, this.at));
    } while (this.eat(`${this.#prefix}|`));
    return parts;
  }

  #choice(depth: number): Node {
    this.checkDepth(depth);
    const branches = [this.#branch(depth)];
    while (this.eat(`${this.#prefix}|`)) branches.push(this.#branch(depth));
    return unorderedChoice(branches);
  }

  #atBranchEnd(depth: number): boolean {
    return this.done || this.sees(`${this.#prefix}|`) || (depth > 0 && this.sees(`${this.#prefix})`));
  }

  #branch(depth: number): Node {
    const items: Node[] = [];
    while (!this.#atBranchEnd(depth)) {
      const startsLine = this.sees('^') && (!this.#basic || items.length === 0);
      let item = this.#atom(depth, items.length === 0);
      // In a basic pattern, a `*` after the opening `^` is a character.
      for (let stacked = depth, bounds; !(startsLine && (this.#basic || this.#awk)) && (bounds = this.#bounds()); ) {
        this.checkDepth(++stacked);
        item = { type: 'repeat', body: item, min: bounds[0], max: bounds[1] };
      }
      items.push(item);
    }
    return sequence(items);
  }

  #bounds(): [number, number] | undefined {
    if (this.eat('*')) return [0, Infinity];
    if (this.eat(`${this.#prefix}+`)) return [1, Infinity];
    if (this.eat(`${this.#prefix}?`)) return [0, 1];
    if (!this.sees(`${this.#prefix}{`)) return undefined;
    const interval = this.take(this.#basic ? /\\\{(?=[\d,])(\d*)(,?)(\d*)\\\}/y : /\{(?=[\d,])(\d*)(,?)(\d*)\}/y);
    if (!interval) {
      if (this.#awk || (!this.#basic && this.options.lenient && !this.sees('{}'))) return undefined;
      const closed = this.pattern.includes(`${this.#prefix}}`, this.at);
      throw new RegexError(closed ? 'Invalid content of \\{\\}' : 'Unmatched \\{');
    }
    const min = Number(interval[1]);
    const max = interval[2] ? Number(interval[3] || Infinity) : min;
    if (min > max) throw new RegexError('Invalid content of \\{\\}');
    if ((max === Infinity ? min : max) > MAX_REPEAT) throw new RegexError('Regular expression too big');
    return [min, max];
  }

  #atom(depth: number, first: boolean): Node {
    const { multiline, lenient } = this.options;
    if (this.eat(`${this.#prefix}(`)) return this.#group(depth);
    if (this.sees(`${this.#prefix})`) && (this.#basic || this.options.characterEscapes)) {
      throw new RegexError('Unmatched ) or \\)');
    }
    if (!this.#basic && !this.#awk && '*+?{'.includes(this.pattern[this.at])) {
      if (!lenient) throw new RegexError('Invalid preceding regular expression');
      if (this.#bounds()) return sequence([]);
    }
    if (this.eat('.')) return this.set(multiline ? '\\n' : '', true);
    if (this.eat('[')) return this.#bracket();
    if ((first || !this.#basic) && this.eat('^')) return this.anchor(multiline ? 'lineStart' : 'textStart');
    if (this.eat('$')) {
      const isAnchor = !this.#basic || this.#atBranchEnd(depth);
      return isAnchor ? this.anchor(multiline ? 'lineEnd' : 'textEnd') : this.literal(0x24);
    }
    return this.eat('\\') ? this.#escape() : this.literal(this.nextCode());
  }

  #group(depth: number): Node {
    const index = ++this.groupCount;
    const body = this.#choice(depth + 1);
    if (!this.eat(`${this.#prefix})`)) throw new RegexError('Unmatched ( or \\(');
    this.#closedGroups.add(index);
    return { type: 'group', body, index };
  }

  #escape(): Node {
    if (this.done) throw new RegexError('Trailing backslash');
    const escaped = this.#characterEscape();
    if (escaped !== undefined) return this.literal(escaped);
    const code = this.nextCode();
    const char = String.fromCodePoint(code);
    const anchor = this.#awk && char === 'y' ? 'boundary' : ESCAPED_ANCHORS[char];
    if (anchor) return this.anchor(anchor);
    if (char === 'w' || char === 'W') return this.set(WORD_MEMBERS, char === 'W');
    if (char === 's' || char === 'S') return this.set(namedClass('space'), char === 'S');
    if (char < '1' || char > '9' || this.#awk) return this.literal(code);
    const index = this.groupBase + Number(char);
    if (!this.#closedGroups.has(index)) throw new RegexError('Invalid back reference');
    return this.backreference(index);
  }

  /** The character named after a backslash, in the dialects that have such names. */
  #characterEscape(): number | undefined {
    if (!this.#awk && !this.options.characterEscapes) return undefined;
    const control = this.#awk && this.sees('b') ? 8 : CONTROL_ESCAPES[this.pattern[this.at]];
    if (control !== undefined) {
      this.at++;
      return control;
    }
    const caret = !this.#awk && this.take(/c(?:\\(?=\\))?([ -~])/y);
    if (caret) return caret[1].toUpperCase().charCodeAt(0) ^ 0x40;
    const lead = this.#numericEscape();
    if (lead === undefined || lead < 0x80) return lead;
    // Escaped bytes that spell one character stand for it, as the text holds it whole.
    const { at } = this;
    const bytes = [lead];
    while (!this.options.bytes && bytes.length < leadLength(lead) && this.eat('\\'))
      bytes.push(this.#numericEscape() ?? 0);
    const characters = [...decode(Uint8Array.from(bytes))];
    if (characters.length > 1) this.at = at;
    return characters[0].codePointAt(0);
  }

  #numericEscape(): number | undefined {
    const number = this.take(
      this.#awk ? /x([\da-fA-F]{1,2})|([0-7]{1,3})/y : /x([\da-fA-F]{1,2})|o([0-7]{1,3})|d(\d{1,3})/y,
    );
    if (!number) return undefined;
    return (number[1] ? parseInt(number[1], 16) : number[2] ? parseInt(number[2], 8) : Number(number[3])) & 0xff;
  }

  #bracket(): Node {
    const negated = this.eat('^');
    const start = this.at;
    let members = negated && this.options.multiline ? '\\n' : '';
    while (this.at === start || !this.eat(']')) {
      const named = this.take(/\[:([^\]]*):\]/y);
      if (named) {
        members += namedClass(named[1]);
        continue;
      }
      const low = this.#member();
      members += escapeCode(low);
      if (!this.take(/-(?!\])/y)) continue;
      const high = this.#member();
      if (high < low || (!this.#awk && this.take(/-(?!\])/y))) throw new RegexError('Invalid range end');
      members += `-${escapeCode(high)}`;
    }
    const isBareClass = /^:[^:-]+:\]$/.test(this.pattern.slice(start, this.at));
    if (isBareClass && (this.options.lenient || this.options.characterEscapes)) {
      throw new RegexError('character class syntax is [[:space:]], not [:space:]');
    }
    return this.set(members, negated);
  }

  #member(): number {
    if (this.done || this.sees('[:')) throw new RegexError(UNMATCHED_BRACKET);
    if (this.sees('[.') || this.sees('[=')) {
      const element = this.take(/\[([.=])(.+?)\1\]/suy);
      if (!element) throw new RegexError(UNMATCHED_BRACKET);
      if ([...element[2]].length > 1) throw new RegexError('Invalid collation character');
      return element[2].codePointAt(0) as number;
    }
    if (!this.eat('\\')) return this.nextCode();
    if (this.options.characterEscapes && this.eat('\\')) return 0x5c;
    return this.#characterEscape() ?? (this.#awk && !this.done ? this.nextCode() : 0x5c);
  }
}
