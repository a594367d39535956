import { byteToChar } from '../bytes.js';
import { escapeCode, namedClass } from './char-set.js';
import { CONTROL_ESCAPES, Reader } from './reader.js';
import { contains, type Node, sequence, widthOf } from './tree.js';
import { RegexError } from './types.js';

const MAX_REPEAT = 65535;
const QUANTIFIER = /([*+?])|\{(\d+)(,?)(\d*)\}/y;

/** As in PCRE, these know only ASCII. A capital letter is the complement. */
const CLASS_ESCAPES: Record<string, string | undefined> = {
  d: '0-9',
  D: '\\0-\\x2f\\x3a-\\u{10ffff}',
  w: '0-9A-Z_a-z',
  W: '\\0-\\x2f\\x3a-\\x40\\x5b-\\x5e\\x60\\x7b-\\u017e\\u0180-\\u2129\\u212b-\\u{10ffff}',
  s: '\\t-\\r ',
  S: '\\0-\\x08\\x0e-\\x1f\\x21-\\u{10ffff}',
  h: '\\t\\p{Zs}',
  H: '\\0-\\x08\\n-\\x1f\\x21-\\x9f\\xa1-\\u1fff\\u200b-\\u2fff\\u3001-\\u{10ffff}',
  v: '\\n-\\r\\x85\\u2028\\u2029',
  V: '\\0-\\t\\x0e-\\x84\\x86-\\u2027\\u202a-\\u{10ffff}',
};

/** Perl's syntax, with PCRE's messages. Recursion, conditions and most verbs are refused. */
export class PerlParser extends Reader {
  #flags = '';
  #quoting = false;
  readonly #names = new Map<string, number>();
  #highestReference = 0;

  protected override parseAll(): Node {
    this.#setFlags(`${this.options.ignoreCase ? 'i' : ''}${this.options.multiline ? 'm' : ''}`);
    const node = this.#choice(0);
    if (!this.done) throw new RegexError('unmatched closing parenthesis');
    if (this.#highestReference > this.groupCount) throw new RegexError('reference to non-existent subpattern');
    return node;
  }

  override enclose(node: Node): Node {
    if (this.options.whole !== 'word') return super.enclose(node);
    return sequence([this.anchor('noAsciiWordBefore'), node, this.anchor('noAsciiWordAfter')]);
  }

  #setFlags(flags: string): void {
    this.#flags = flags;
    this.ignoreCase = flags.includes('i');
  }

  #choice(depth: number): Node {
    this.checkDepth(depth);
    const items = [this.#branch(depth)];
    while (this.eat('|')) items.push(this.#branch(depth));
    return items.length === 1 ? items[0] : { type: 'choice', items };
  }

  #skipIgnored(): void {
    for (;;) {
      if (this.eat('\\E')) this.#quoting = false;
      else if (this.#quoting) return;
      else if (this.eat('\\Q')) this.#quoting = true;
      else if (!this.take(this.#flags.includes('x') ? /\s+|#.*|\(\?#[^)]*\)/y : /\(\?#[^)]*\)/y)) return;
    }
  }

  #branch(depth: number): Node {
    const items: Node[] = [];
    this.#skipIgnored();
    while (!this.done && (this.#quoting || !(this.sees('|') || this.sees(')')))) {
      const atom = this.#quoting ? this.literal(this.nextCode()) : this.#atom(depth);
      this.#skipIgnored();
      items.push(this.#quoting ? atom : this.#quantify(atom));
      this.#skipIgnored();
    }
    return sequence(items);
  }

  #quantify(body: Node): Node {
    const quantifier = this.take(QUANTIFIER);
    if (!quantifier) return body;
    const [, symbol, low, comma, high] = quantifier;
    const min = symbol ? Number(symbol === '+') : Number(low);
    const max = symbol === '?' ? 1 : symbol || comma ? Number(high || Infinity) : min;
    if (min > max) throw new RegexError('numbers out of order in {} quantifier');
    if ((max === Infinity ? min : max) > MAX_REPEAT) throw new RegexError('number too big in {} quantifier');
    if (this.eat('+')) return { type: 'atomic', body: { type: 'repeat', body, min, max } };
    return { type: 'repeat', body, min, max, lazy: this.eat('?') !== this.#flags.includes('U') };
  }

  #atom(depth: number): Node {
    if (this.take(QUANTIFIER)) throw new RegexError('quantifier does not follow a repeatable item');
    if (this.eat('(')) return this.#group(depth);
    if (this.eat('[')) return this.#bracket();
    if (this.eat('.')) return this.set(this.#flags.includes('s') ? '' : '\\n', true);
    if (this.eat('^')) return this.anchor(this.#flags.includes('m') ? 'lineStart' : 'textStart');
    if (this.eat('$')) return this.#flags.includes('m') ? this.anchor('lineEnd') : this.#endOrFinalNewline();
    return this.eat('\\') ? this.#escape() : this.literal(this.nextCode());
  }

  #endOrFinalNewline(): Node {
    const end = this.anchor('textEnd');
    if (this.options.withinLines) return end;
    const body = sequence([{ type: 'repeat', body: this.literal(10), min: 0, max: 1 }, end]);
    return { type: 'look', body, behind: false, negated: false };
  }

  #group(depth: number): Node {
    if (this.take(/\*F(AIL)?\)/y)) return this.set('');
    if (this.eat('*SKIP)')) return { type: 'skip' };
    if (this.take(/\*|\?(?:[R&(|]|[-+]?\d|P>)/y))
      throw new RegexError('recursion, conditions and verbs but SKIP and FAIL are not supported');
    const outer = this.#flags;
    const inside = (): Node => {
      const body = this.#choice(depth + 1);
      if (!this.eat(')')) throw new RegexError('missing closing parenthesis');
      this.#setFlags(outer);
      return body;
    };
    const committed = (): Node => {
      const body = inside();
      if (contains(body, ({ type }) => type === 'skip'))
        throw new RegexError('(*SKIP) is not supported in an assertion or atomic group');
      return body;
    };
    const look = this.take(/\?(<?)([=!])/y);
    if (look) {
      const body = committed();
      if (look[1] && widthOf(body)[1] > 255) throw new RegexError('lookbehind assertion is not fixed length');
      return { type: 'look', body, behind: look[1] === '<', negated: look[2] === '!' };
    }
    if (this.eat('?>')) return { type: 'atomic', body: committed() };
    const flags = this.take(/\?([imsxU]*)(?:-([imsxU]*))?([:)])/y);
    if (flags) {
      this.#setFlags([...new Set(outer + flags[1])].filter((flag) => !flags[2]?.includes(flag)).join(''));
      return flags[3] === ':' ? inside() : sequence([]);
    }
    const reference = this.take(/\?P=(\w+)\)/y);
    if (reference) return this.#reference(reference[1]);
    const named = this.take(/\?(?:P?<|')(\w+)[>']/y);
    if (!named && this.sees('?')) throw new RegexError('unrecognized character after (? or (?-');
    const index = ++this.groupCount;
    if (named) this.#names.set(named[1], index);
    return { type: 'group', index, body: inside() };
  }

  #reference(name: string): Node {
    const number = Number(name);
    const index = this.#names.get(name) ?? (number < 0 ? this.groupCount + 1 + number : this.groupBase + number);
    if (!(index > 0)) throw new RegexError('reference to non-existent subpattern');
    this.#highestReference = Math.max(this.#highestReference, index);
    return this.backreference(index);
  }

  #escape(): Node {
    if (this.eat('b')) return this.anchor(this.options.unicodeBoundaries ? 'boundary' : 'asciiBoundary');
    if (this.eat('B')) return this.anchor(this.options.unicodeBoundaries ? 'notBoundary' : 'notAsciiBoundary');
    if (this.eat('A')) return this.anchor('textStart');
    if (this.eat('z')) return this.anchor('textEnd');
    if (this.eat('Z')) return this.#endOrFinalNewline();
    if (this.eat('G')) return { type: 'searchStart' };
    if (this.eat('K')) return { type: 'keep' };
    if (this.eat('N')) return this.set('\\n', true);
    if (this.eat('R')) {
      return { type: 'choice', items: [sequence([this.literal(13), this.literal(10)]), this.set('\\n-\\r\\x85')] };
    }
    const reference = this.take(/([1-9])(?!\d\d)|g(-?\d+)|[gk][{<'](-?\w+)[}>']/y);
    if (reference) return this.#reference(reference[1] ?? reference[2] ?? reference[3]);
    const member = this.#escapedMember();
    return typeof member === 'string' ? this.set(member) : this.literal(member);
  }

  /** A character's code, or the members of a class. */
  #escapedMember(): number | string {
    if (this.done) throw new RegexError('\\ at end of pattern');
    const property = this.take(/([pP])(?:\{(\^?)([\w&]+)\}|(\w))/y);
    if (property) return unicodeProperty(property[3] ?? property[4], (property[1] === 'P') !== (property[2] === '^'));
    const number = this.take(/x\{([\da-fA-F]+)\}|x([\da-fA-F]{0,2})|o\{([0-7]+)\}|([0-7]{1,3})/y);
    if (number) {
      const hex = number[1] ?? number[2];
      const code = hex === undefined ? parseInt(number[3] ?? number[4], 8) : parseInt(`0${hex}`, 16);
      if (code > 0x10ffff) throw new RegexError('character code point value in \\x{} or \\o{} is too large');
      return this.options.bytes && code <= 0xff ? byteToChar(code).charCodeAt(0) : code;
    }
    const caret = this.take(/c([ -~])/y);
    if (caret) return caret[1].toUpperCase().charCodeAt(0) ^ 0x40;
    const code = this.nextCode();
    const char = String.fromCodePoint(code);
    const known = CLASS_ESCAPES[char] ?? CONTROL_ESCAPES[char] ?? { e: 27, b: 8 }[char];
    if (known === undefined && /[a-zA-Z]/.test(char)) throw new RegexError('unrecognized character follows \\');
    return known ?? code;
  }

  #bracket(): Node {
    const negated = this.eat('^');
    const start = this.at;
    let members = '';
    while (this.at === start || !this.eat(']')) {
      const low = this.#member();
      members += typeof low === 'string' ? low : escapeCode(low);
      if (typeof low === 'string' || !this.take(/-(?!\])/y)) continue;
      const high = this.#member();
      if (typeof high === 'string') throw new RegexError('invalid range in character class');
      if (high < low) throw new RegexError('range out of order in character class');
      members += `-${escapeCode(high)}`;
    }
    return this.set(members, negated);
  }

  #member(): number | string {
    if (this.done) throw new RegexError('missing terminating ] for character class');
    const named = this.take(/\[:(\^?)(\w+):\]/y);
    if (named) return asciiClass(named[2], named[1] === '^');
    return this.eat('\\') ? this.#escapedMember() : this.nextCode();
  }
}

function asciiClass(name: string, negated: boolean): string {
  const members = name === 'ascii' ? '\\0-\\x7f' : name === 'word' ? '\\w' : namedClass(name);
  const expression = new RegExp(`[${members}]`, 'u');
  const codes = Array.from({ length: 0x80 }, (_, code) => code);
  const kept = codes.filter((code) => expression.test(String.fromCharCode(code)) !== negated);
  return kept.map(escapeCode).join('') + (negated ? '\\x80-\\u{10ffff}' : '');
}

function unicodeProperty(name: string, negated: boolean): string {
  for (const spelling of [name === 'L&' ? 'LC' : name, `Script=${name}`]) {
    const members = `\\${negated ? 'P' : 'p'}{${spelling}}`;
    try {
      return new RegExp(members, 'u').source;
    } catch {
      // The platform does not know it by this spelling.
    }
  }
  throw new RegexError('unknown property after \\P or \\p');
}
