// Finds any number of words in one pass over a text (Aho and Corasick's automaton). A node is the start of some word,
// and node 0 the empty one. It is all typed arrays, since there may be millions of nodes.

const CHARACTERS_PER_STEP = 1 << 14;

/** What it takes for each character of its words, at most. */
export const BYTES_PER_CHARACTER = 38;

/** A table of every move is made only up to this many entries. */
const LARGEST_TABLE = 1 << 21;
const TABLED_CODES = 0x100;

export class WordFinder {
  /** For each word, the node at which it ends. */
  readonly ends: Int32Array;
  readonly #parent: Int32Array;
  readonly #code: Uint16Array;
  readonly #depth: Int32Array;
  /** The longest shorter ending of the node that is also a node. */
  readonly #fallback: Int32Array;
  /** The longest ending of the node, itself included, that is a whole word. Or 0. */
  readonly #word: Int32Array;
  /** A hash table of nodes, by their parent and code. */
  readonly #edges: Int32Array;
  readonly #shift: number;
  readonly #first = new Int32Array(0x10000);
  readonly #fold: ((code: number) => number) | undefined;
  /** A row for each node, which says where each column's characters lead. The complement marks the end of a word. */
  #moves: Int32Array | undefined;
  #rowShift = 0;
  /** The column of each character in Latin-1. Those that are in no word share column 0. */
  readonly #columns = new Uint16Array(TABLED_CODES);

  private constructor(words: readonly string[], fold?: (code: number) => number) {
    const size = words.reduce((total, word) => total + word.length, 1);
    this.ends = new Int32Array(words.length);
    this.#parent = new Int32Array(size);
    this.#code = new Uint16Array(size);
    this.#depth = new Int32Array(size);
    this.#fallback = new Int32Array(size);
    this.#word = new Int32Array(size);
    this.#shift = Math.clz32(size) - 1;
    this.#edges = new Int32Array(2 ** (32 - this.#shift));
    this.#fold = fold;
  }

  /** No word may be empty. `fold` gives the one code that stands for all that are to match each other. */
  static *build(
    words: readonly string[],
    take: (bytes: number) => void,
    fold?: (code: number) => number,
  ): Generator<void, WordFinder> {
    const finder = new WordFinder(words, fold);
    const unfinished = Int32Array.from(words.keys());
    let nodes = 1;
    let work = 0;
    // One character of every word at a time, so that whatever a new node falls back on is complete.
    for (let depth = 0, left = words.length; left > 0; depth++) {
      const count = left;
      left = 0;
      for (let position = 0; position < count; position++) {
        const index = unfinished[position];
        const node = (finder.ends[index] = finder.#add(finder.ends[index], words[index].charCodeAt(depth), nodes));
        if (node === nodes) nodes++;
        if (words[index].length === depth + 1) finder.#word[node] = node;
        else unfinished[left++] = index;
        if (++work % CHARACTERS_PER_STEP === 0) yield;
      }
    }
    yield* finder.#tabulate(nodes, take);
    return finder;
  }

  *#tabulate(nodes: number, take: (bytes: number) => void): Generator<void> {
    if (nodes > LARGEST_TABLE / 2) return;
    const columnOf = new Map([...new Set(this.#code.subarray(1, nodes))].map((code, index) => [code, index + 1]));
    const shift = 32 - Math.clz32(columnOf.size);
    if (nodes * 2 ** shift > LARGEST_TABLE) return;
    take(4 * (nodes << shift));
    const moves = new Int32Array(nodes << shift);
    // Nodes are numbered by depth, so a node's fallback comes before it.
    for (let node = 1; node < nodes; node++) {
      moves[(this.#parent[node] << shift) + (columnOf.get(this.#code[node]) as number)] =
        this.#word[node] === 0 ? node << shift : ~(node << shift);
    }
    for (let node = 1; node < nodes; node++) {
      const fallback = this.#fallback[node] << shift;
      for (let column = 1; column <= columnOf.size; column++)
        moves[(node << shift) + column] ||= moves[fallback + column];
      if (node % CHARACTERS_PER_STEP === 0) yield;
    }
    for (let code = 0; code < TABLED_CODES; code++) this.#columns[code] = columnOf.get(this.#fold?.(code) ?? code) ?? 0;
    this.#rowShift = shift;
    this.#moves = moves;
  }

  /** The offset of the last character of the first word to end, or -1. */
  search(text: string, from: number): number {
    const [moves, columns, shift] = [this.#moves, this.#columns, this.#rowShift];
    for (let at = from, row = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (moves && code < TABLED_CODES) {
        if ((row = moves[row + columns[code]]) < 0) return at;
      } else {
        const node = this.next(row >> shift, code);
        if (this.#word[node] !== 0) return at;
        row = node << shift;
      }
    }
    return -1;
  }

  /** The node after one more character of the text. */
  next(from: number, character: number): number {
    if (this.#moves && character < TABLED_CODES) {
      const row = this.#moves[(from << this.#rowShift) + this.#columns[character]];
      return (row < 0 ? ~row : row) >> this.#rowShift;
    }
    const code = this.#fold ? this.#fold(character) : character;
    for (let node = from; node !== 0; node = this.#fallback[node]) {
      const child = this.#edges[this.#slot(node, code)];
      if (child !== 0) return child;
    }
    return this.#first[code];
  }

  /** The longest word that has just ended, as its node, or 0. */
  longestWord(node: number): number {
    return this.#word[node];
  }

  /** The next shorter word that ends with this one, or 0. */
  shorterWord(word: number): number {
    return this.#word[this.#fallback[word]];
  }

  lengthOf(node: number): number {
    return this.#depth[node];
  }

  #slot(parent: number, code: number): number {
    const edges = this.#edges;
    let slot = Math.imul(Math.imul(parent, 0x10001) + code, 0x9e3779b1) >>> this.#shift;
    for (let node; (node = edges[slot]) !== 0 && (this.#parent[node] !== parent || this.#code[node] !== code); ) {
      slot = (slot + 1) & (edges.length - 1);
    }
    return slot;
  }

  /** The child of `parent`, which becomes `fresh` if there is none. */
  #add(parent: number, character: number, fresh: number): number {
    const code = this.#fold ? this.#fold(character) : character;
    const table = parent === 0 ? this.#first : this.#edges;
    const slot = parent === 0 ? code : this.#slot(parent, code);
    if (table[slot] !== 0) return table[slot];
    this.#fallback[fresh] = parent === 0 ? 0 : this.next(this.#fallback[parent], character);
    this.#word[fresh] = this.#word[this.#fallback[fresh]];
    this.#parent[fresh] = parent;
    this.#code[fresh] = code;
    this.#depth[fresh] = this.#depth[parent] + 1;
    return (table[slot] = fresh);
  }
}
