import type { Limits } from '../kernel/limits.js';
import { compileModule, compileOnce } from '../workers/compile.js';
import type { Program } from '../workers/protocol.js';
import { addLibcProbe } from './add-libc-probe.js';

const MAGIC = [0x00, 0x61, 0x73, 0x6d];
const LAYER_OFFSET = 6;

/** Takes a core module or a component. `source` is needed only until this returns. */
export function compileProgram(source: Uint8Array, limits: Limits): Promise<Program> {
  return compileOnce(source, limits, compile);
}

async function compile(bytes: Uint8Array, limits: Limits): Promise<Program> {
  if (MAGIC.some((byte, index) => bytes[index] !== byte)) throw new Error('not a WebAssembly file');
  if (bytes[LAYER_OFFSET] !== 1) return compileModule(addLibcProbe(bytes), limits);
  const { compileComponent } = await import('./component.js');
  return compileComponent(bytes, limits);
}
