const MIB = 1024 * 1024;

export interface Limits {
  /** The sum of what variables, arrays and the working data of commands hold. */
  memoryBytes: number;
  /** Bytes of file content in the filesystem. */
  fileSystemBytes: number;
  /** Files, directories and symlinks in the filesystem. */
  files: number;
  /** Bytes that `run` captures from each of stdout and stderr. */
  outputBytes: number;
  /** Bytes waiting in a pipe whose writer never drains. */
  pipeBytes: number;
  /** Length of one variable, word or line. */
  stringLength: number;
  /** Elements of one array, or fields of one expansion. */
  arrayLength: number;
  /** Words from one brace expansion. */
  braceWords: number;
  /** Nested function calls, `eval`s and `source`s. */
  callDepth: number;
  /** Nesting of syntax. */
  parseDepth: number;
  processes: number;
  /** Descriptors of one process. */
  descriptors: number;
  /** Pending defers of one shell or `.wasm` tool. */
  cleanups: number;
  /** Bytes that one terminal keeps so that `undo` can take its lines back. */
  undoBytes: number;
  /** Bytes that one archive may expand to. */
  archiveBytes: number;
  /** Linear memory of one `.wasm` tool, and the heap of one `node`. */
  wasmMemoryBytes: number;
  /** How long an aborted command has to return before it is abandoned. */
  graceMs: number;
  /** How long each cleanup may take. */
  cleanupMs: number;
  /** How long all the cleanups of one aborted run, or of `destroy()`, may take together. */
  unwindMs: number;
}

interface HeapReporter {
  process?: { getBuiltinModule?(name: string): { getHeapStatistics(): { heap_size_limit: number } } | undefined };
  performance: { memory?: { jsHeapSizeLimit: number } };
}

/** The most that the engine's heap may grow to, where Node or Chromium says. */
function heapLimit(): number | undefined {
  const { process, performance } = globalThis as unknown as HeapReporter;
  try {
    return (
      performance.memory?.jsHeapSizeLimit ?? process?.getBuiltinModule?.('v8')?.getHeapStatistics().heap_size_limit
    );
  } catch {
    // Some runtimes imitate Node with modules that only throw.
    return undefined;
  }
}

export const DEFAULT_LIMITS: Readonly<Limits> = {
  memoryBytes: Math.floor((heapLimit() || 2048 * MIB) / 2),
  fileSystemBytes: 1024 * MIB,
  files: 200_000,
  outputBytes: 64 * MIB,
  pipeBytes: 128 * MIB,
  stringLength: 64 * MIB,
  arrayLength: 4_000_000,
  braceWords: 2_000_000,
  callDepth: 5000,
  parseDepth: 200,
  processes: 1024,
  descriptors: 1024,
  cleanups: 50_000,
  undoBytes: 256 * MIB,
  archiveBytes: 1024 * MIB,
  wasmMemoryBytes: 1024 * MIB,
  graceMs: 250,
  cleanupMs: 5000,
  unwindMs: 30_000,
};

export function resolveLimits(overrides: Partial<Limits> = {}): Limits {
  const limits = { ...DEFAULT_LIMITS };
  for (const [name, value] of Object.entries(overrides)) {
    if (!Object.hasOwn(limits, name)) {
      throw new TypeError(`unknown limit '${name}'; the limits are ${Object.keys(limits).join(', ')}`);
    }
    if (value === undefined) continue;
    if (typeof value !== 'number' || !(value >= 0)) throw new TypeError(`limits.${name} must be a number, 0 or more`);
    limits[name as keyof Limits] = value;
  }
  return limits;
}

export function describeLimit(limits: Limits, name: keyof Limits): string {
  return `limits.${name} of ${limits[name]} exceeded`;
}

export class LimitError extends Error {
  override name = 'LimitError';

  constructor(limits: Limits, name: keyof Limits) {
    super(describeLimit(limits, name));
  }
}
