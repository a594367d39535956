// The engine enforces a memory's declared maximum, so the cap is written into the module before it is compiled.
import { LimitError, type Limits } from '../kernel/limits.js';
import { concatBytes, decode } from '../text/bytes.js';
import { type MemoryImport, PAGE_BYTES } from './protocol.js';

const PREAMBLE_BYTES = 8;
const IMPORT_SECTION = 2;
const MEMORY_SECTION = 5;
const [TABLE, MEMORY, GLOBAL, TAG] = [1, 2, 3, 4];
const [HAS_MAXIMUM, SHARED] = [1, 2];
const TYPED_REFERENCES = [0x63, 0x64];
const MOST_PAGES = 65_536;

interface Bounds {
  flags: number;
  initial: number;
  maximum: number;
}

class Reader {
  at = PREAMBLE_BYTES;
  readonly #bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  byte(): number {
    if (this.at >= this.#bytes.length) throw new WebAssembly.CompileError('the file is cut short');
    return this.#bytes[this.at++];
  }

  integer(): number {
    for (let value = 0, scale = 1; scale < 2 ** 70; scale *= 128) {
      const byte = this.byte();
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
    throw new WebAssembly.CompileError('a number is too long');
  }

  name(): string {
    const length = this.integer();
    return decode(this.#bytes.subarray(this.at, (this.at += length)));
  }

  bounds(): Bounds {
    const flags = this.byte();
    return { flags, initial: this.integer(), maximum: flags & HAS_MAXIMUM ? this.integer() : Infinity };
  }

  skipType(): void {
    if (TYPED_REFERENCES.includes(this.byte())) this.integer();
  }

  each(read: () => void): void {
    for (let count = this.integer(); count > 0; count--) read();
  }
}

/** The module with its memories bounded, and the bounded memories that it must be given. */
export function capMemory(bytes: Uint8Array, limits: Limits): { bytes: Uint8Array; memories: MemoryImport[] } {
  const reader = new Reader(bytes);
  const imported: (Bounds & { module: string; name: string })[] = [];
  const defined: Bounds[] = [];
  let section: { start: number; end: number } | undefined;
  while (!section && reader.at < bytes.length) {
    const start = reader.at;
    const id = reader.byte();
    const end = reader.integer() + reader.at;
    if (id === IMPORT_SECTION) {
      reader.each(() => {
        const names = { module: reader.name(), name: reader.name() };
        const bounds = readImportType(reader);
        if (bounds) imported.push({ ...names, ...bounds });
      });
    } else if (id === MEMORY_SECTION) {
      reader.each(() => defined.push(reader.bounds()));
      section = { start, end };
    }
    reader.at = end;
  }

  const all = [...imported, ...defined];
  const spare = all.reduce((left, { initial }) => left - initial, Math.floor(limits.wasmMemoryBytes / PAGE_BYTES));
  if (spare < 0) throw new LimitError(limits, 'wasmMemoryBytes');
  const ceiling = ({ initial, maximum }: Bounds): number =>
    Math.min(maximum, initial + Math.floor(spare / all.length), MOST_PAGES);

  const memories = imported.map((memory) => ({
    module: memory.module,
    name: memory.name,
    descriptor: { initial: memory.initial, maximum: ceiling(memory), shared: (memory.flags & SHARED) !== 0 },
  }));
  if (!section) return { bytes, memories };
  const content = [
    ...leb128(defined.length),
    ...defined.flatMap((memory) => [memory.flags | HAS_MAXIMUM, ...leb128(memory.initial), ...leb128(ceiling(memory))]),
  ];
  const replacement = Uint8Array.from([MEMORY_SECTION, ...leb128(content.length), ...content]);
  return { bytes: concatBytes([bytes.subarray(0, section.start), replacement, bytes.subarray(section.end)]), memories };
}

/** Reads past an import's type, and gives its bounds if it is a memory. */
function readImportType(reader: Reader): Bounds | undefined {
  const kind = reader.byte();
  if (kind === MEMORY) return reader.bounds();
  if (kind === TABLE || kind === GLOBAL) reader.skipType();
  if (kind === TAG) reader.byte();
  if (kind === TABLE) reader.bounds();
  else reader.integer();
  return undefined;
}

function leb128(value: number): number[] {
  return value < 0x80 ? [value] : [(value % 0x80) | 0x80, ...leb128(Math.floor(value / 0x80))];
}
