import type { Limits } from '../kernel/limits.js';
import { sameBytes } from '../text/bytes.js';
import { capMemory } from './memory-cap.js';
import type { CoreModule, Program } from './protocol.js';

const CACHED_BYTES = 128 * 1024 * 1024;
const CACHED_PROGRAMS = 64;

interface Cached {
  bytes: Uint8Array;
  memoryCap: number;
  program: Promise<Program>;
}

// Least recently used first. It is keyed by content, so sandboxes share it and an edited file never runs stale code.
const cache = new Set<Cached>();

type Compiler = (bytes: Uint8Array, limits: Limits) => Promise<Program>;

/** `source` is needed only until this returns. */
export function compileOnce(source: Uint8Array, limits: Limits, compile: Compiler = compileModule): Promise<Program> {
  const memoryCap = limits.wasmMemoryBytes;
  const entry = [...cache].find((other) => other.memoryCap === memoryCap && sameBytes(other.bytes, source));
  if (entry) {
    cache.delete(entry);
    cache.add(entry);
    return entry.program;
  }
  const bytes = new Uint8Array(source);
  const added = { bytes, memoryCap, program: compile(bytes, limits) };
  added.program.catch(() => cache.delete(added));
  let size = [...cache].reduce((sum, other) => sum + other.bytes.length, bytes.length);
  for (const oldest of cache) {
    if (size <= CACHED_BYTES && cache.size < CACHED_PROGRAMS) break;
    size -= oldest.bytes.length;
    cache.delete(oldest);
  }
  cache.add(added);
  return added.program;
}

export async function compileModule(original: Uint8Array, limits: Limits): Promise<CoreModule> {
  try {
    const { bytes, memories } = capMemory(original, limits);
    return { kind: 'module', module: await WebAssembly.compile(bytes as Uint8Array<ArrayBuffer>), memories };
  } catch (error) {
    if (!(error instanceof WebAssembly.CompileError)) throw error;
    throw new Error(`invalid WebAssembly: ${error.message.replace(/^WebAssembly\.\w+\(\): /, '')}`, { cause: error });
  }
}
