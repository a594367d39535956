// As much of WebAssembly's binary format as it takes to edit a module before it is compiled.
import { concatBytes, decode, encode } from '../text/bytes.js';

export const PREAMBLE_BYTES = 8;
export const SECTION = { custom: 0, import: 2, memory: 5, global: 6, export: 7, code: 10 } as const;
export const KIND = { table: 1, memory: 2, global: 3, tag: 4 } as const;
export const HAS_MAXIMUM = 1;

const TYPED_REFERENCES = [0x63, 0x64];

export interface Bounds {
  flags: number;
  initial: number;
  maximum: number;
}

export class Reader {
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

  /** Reads past an import's type. Only a memory's bounds are given. */
  importType(): { kind: number; bounds?: Bounds } {
    const kind = this.byte();
    if (kind === KIND.memory) return { kind, bounds: this.bounds() };
    if (kind === KIND.table || kind === KIND.global) this.skipType();
    if (kind === KIND.tag) this.byte();
    if (kind === KIND.table) this.bounds();
    else this.integer();
    return { kind };
  }

  each(read: () => void): void {
    for (let count = this.integer(); count > 0; count--) read();
  }
}

export function leb128(value: number): number[] {
  return value < 0x80 ? [value] : [(value % 0x80) | 0x80, ...leb128(Math.floor(value / 0x80))];
}

/** The parts after their total length, which is how a name, a function's body and a section's content are written. */
export function sized(...parts: (Uint8Array | number[] | string)[]): Uint8Array {
  const pieces = parts.map((part) =>
    typeof part === 'string' ? encode(part) : Array.isArray(part) ? Uint8Array.from(part) : part,
  );
  const size = pieces.reduce((sum, piece) => sum + piece.length, 0);
  return concatBytes([Uint8Array.from(leb128(size)), ...pieces]);
}
