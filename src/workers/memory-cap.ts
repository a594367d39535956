// The engine enforces a memory's declared maximum, so the cap is written into the module before it is compiled.
import { LimitError, type Limits } from '../kernel/limits.js';
import { concatBytes } from '../text/bytes.js';
import { type MemoryImport, PAGE_BYTES } from './protocol.js';
import { type Bounds, HAS_MAXIMUM, leb128, Reader, SECTION } from './wasm-binary.js';

const SHARED = 2;
const MOST_PAGES = 65_536;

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
    if (id === SECTION.import) {
      reader.each(() => {
        const names = { module: reader.name(), name: reader.name() };
        const { bounds } = reader.importType();
        if (bounds) imported.push({ ...names, ...bounds });
      });
    } else if (id === SECTION.memory) {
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
  const replacement = Uint8Array.from([SECTION.memory, ...leb128(content.length), ...content]);
  return { bytes: concatBytes([bytes.subarray(0, section.start), replacement, bytes.subarray(section.end)]), memories };
}
