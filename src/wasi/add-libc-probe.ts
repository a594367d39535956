// wasi-libc, under C, Rust and Python, believes that it is in `/`, and asks for both `a` and `/a` as `a`. So before a
// module is compiled, a few instructions go in front of the loop that drops the slash, to note how the path was spelled.
import { concatBytes } from '../text/bytes.js';
import { KIND, leb128, PREAMBLE_BYTES, Reader, SECTION, sized } from '../workers/wasm-binary.js';
import { inspectFunction } from './libc-patterns.js';
import { type DirectoryWords, HASH_MULTIPLIER, HASH_SEED, PROBE } from './libc-probe.js';

const [BLOCK, LOOP, NO_RESULT, END, BRANCH, BRANCH_IF] = [0x02, 0x03, 0x40, 0x0b, 0x0c, 0x0d];
const [GLOBAL_GET, GLOBAL_SET, LOAD_BYTE, CONSTANT] = [0x23, 0x24, 0x2d, 0x41];
const [IS_ZERO, ADD, MULTIPLY, XOR] = [0x45, 0x6a, 0x6c, 0x73];
const [I32, MUTABLE] = [0x7f, 1];
const NEW_GLOBAL = [I32, MUTABLE, CONSTANT, 0, END];
const SMALLEST_STACK = 8192;

interface Section {
  id: number;
  start: number;
  content: number;
  end: number;
}

/** The module with the probe. One that has no wasi-libc, or that cannot be read, comes back as it is. */
export function addLibcProbe(bytes: Uint8Array): Uint8Array {
  try {
    return new Edit(bytes).apply();
  } catch (error) {
    // The engine says better what is wrong with it.
    if (error instanceof WebAssembly.CompileError) return bytes;
    throw error;
  }
}

class Edit {
  readonly #bytes: Uint8Array;
  readonly #sections: Section[] = [];
  /** New content, by the section's id. */
  readonly #replaced = new Map<number, Uint8Array>();

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
    for (const reader = new Reader(bytes); reader.at < bytes.length; ) {
      const [start, id, size] = [reader.at, reader.byte(), reader.integer()];
      this.#sections.push({ id, start, content: reader.at, end: (reader.at += size) });
    }
  }

  apply(): Uint8Array {
    const globals = this.#open(SECTION.global);
    if (!globals || !this.#open(SECTION.export)) return this.#bytes;
    const imported = this.#importedGlobals();
    const defined = globals.integer();
    const stack = findStackPointer(globals, defined);
    const [latest, previous, cursor] = [0, 1, 2].map((index) => imported + defined + index);
    const { probed, words } = this.#editCode((address) => hashingCode(address, latest, previous, cursor));
    if (!probed && words.every((list) => list.length === 0)) return this.#bytes;

    const exported: [string, number][] = [];
    if (probed) exported.push([PROBE.latest, latest], [PROBE.previous, previous]);
    if (stack !== undefined) exported.push([PROBE.stack, imported + stack]);
    this.#append(SECTION.global, [NEW_GLOBAL, NEW_GLOBAL, NEW_GLOBAL]);
    this.#append(
      SECTION.export,
      exported.map(([name, index]) => [...sized(name), KIND.global, ...leb128(index)]),
    );
    const sections = this.#sections.flatMap(({ id, start, end }) => {
      const content = this.#replaced.get(id);
      return content ? [Uint8Array.of(id), content] : [this.#bytes.subarray(start, end)];
    });
    const note = [Uint8Array.of(SECTION.custom), sized(sized(PROBE.section), JSON.stringify(words))];
    return concatBytes([this.#bytes.subarray(0, PREAMBLE_BYTES), ...sections, ...note]);
  }

  #editCode(probe: (address: number[]) => number[]): { probed: boolean; words: DirectoryWords } {
    const words: DirectoryWords = [[], [], []];
    const reader = this.#open(SECTION.code);
    if (!reader) return { probed: false, words };
    const pieces: Uint8Array[] = [];
    let copied = reader.at;
    reader.each(() => {
      const [start, size] = [reader.at, reader.integer()];
      const body = this.#bytes.subarray(reader.at, (reader.at += size));
      const found = inspectFunction(body);
      if (found) words[found.fit] = [...new Set([...words[found.fit], ...found.words])];
      if (!found?.loop) return;
      const { offset, address } = found.loop;
      pieces.push(
        this.#bytes.subarray(copied, start),
        sized(body.subarray(0, offset), probe(address), body.subarray(offset)),
      );
      copied = reader.at;
    });
    if (pieces.length > 0) this.#replaced.set(SECTION.code, sized(...pieces, this.#bytes.subarray(copied, reader.at)));
    return { probed: pieces.length > 0, words };
  }

  #importedGlobals(): number {
    const reader = this.#open(SECTION.import);
    let count = 0;
    reader?.each(() => {
      reader.name();
      reader.name();
      if (reader.importType().kind === KIND.global) count++;
    });
    return count;
  }

  #append(id: number, entries: number[][]): void {
    const reader = this.#open(id) as Reader;
    const count = leb128(reader.integer() + entries.length);
    this.#replaced.set(id, sized(count, this.#bytes.subarray(reader.at, this.#find(id)?.end), ...entries));
  }

  #find(id: number): Section | undefined {
    return this.#sections.find((section) => section.id === id);
  }

  #open(id: number): Reader | undefined {
    const section = this.#find(id);
    return section && Object.assign(new Reader(this.#bytes), { at: section.content });
  }
}

/** The linker puts it first, but an optimiser may move globals that start at zero in front of it. */
function findStackPointer(reader: Reader, count: number): number | undefined {
  for (let index = 0; index < count; index++) {
    const [type, mutability, opcode] = [reader.byte(), reader.byte(), reader.byte()];
    const value = reader.integer();
    if (type !== I32 || opcode !== CONSTANT || reader.byte() !== END) return undefined;
    if (mutability === MUTABLE && value >= SMALLEST_STACK && value % 16 === 0) return index;
  }
  return undefined;
}

/** `hashPath` of the string at `address`. It works in globals, so that the function needs no more locals. */
function hashingCode(address: number[], latest: number, previous: number, cursor: number): number[] {
  const get = (global: number): number[] => [GLOBAL_GET, ...leb128(global)];
  const set = (global: number): number[] => [GLOBAL_SET, ...leb128(global)];
  const byte = [...get(cursor), LOAD_BYTE, 0, 0];
  return [
    [...get(latest), ...set(previous)],
    [CONSTANT, ...leb128(HASH_SEED), ...set(latest)],
    [...address, ...set(cursor)],
    [BLOCK, NO_RESULT, LOOP, NO_RESULT],
    [...byte, IS_ZERO, BRANCH_IF, 1],
    [...get(latest), ...byte, XOR, CONSTANT, ...leb128(HASH_MULTIPLIER), MULTIPLY, ...set(latest)],
    [...get(cursor), CONSTANT, 1, ADD, ...set(cursor)],
    [BRANCH, 0, END, END],
  ].flat();
}
