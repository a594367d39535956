import { encode } from '../../text/bytes.js';
import { CWD, type Place, ROOT, ROOT_OR_CWD } from '../../workers/protocol.js';
import { type DirectoryWords, hashPath, PROBE } from '../libc-probe.js';
import type { GuestMemory } from './memory.js';

const MOST_LEADING_SLASHES = 8;
const STACK_ALIGNMENT = 16;
const SLASH = 0x2f;

/** A running tool's wasi-libc, as seen through the probe that `addLibcProbe` put into it. */
export class Libc {
  #latest: WebAssembly.Global | undefined;
  #previous: WebAssembly.Global | undefined;

  /** Call it before the instance runs. It tells libc the working directory, if the program has any use for that. */
  attach(module: WebAssembly.Module, exports: WebAssembly.Exports, memory: GuestMemory, cwd: string): void {
    const [note] = WebAssembly.Module.customSections(module, PROBE.section);
    if (!note || cwd === '/') return;
    const global = (name: string): WebAssembly.Global | undefined => exports[name] as WebAssembly.Global | undefined;
    const words = (JSON.parse(new TextDecoder().decode(note)) as DirectoryWords).map((addresses) =>
      addresses.filter((address) => pointsAtRoot(memory, address)),
    );
    const [, likely, best] = words;
    const [word, rival] = best.length > 0 ? best : likely;
    const stack = global(PROBE.stack);
    if (word !== undefined && rival === undefined && stack) memory.setUint32(word, push(memory, stack, cwd));
    // Such a libc may join every path to the wrong directory, and then all of them would look absolute.
    else if (words.some((addresses) => addresses.length > 0)) return;
    this.#latest ??= global(PROBE.latest);
    this.#previous ??= global(PROBE.previous);
  }

  /** Says where a path starts, if libc has just looked it up. */
  settle(place: Place): Place {
    return spelledAs(place, this.#latest);
  }

  /** As `settle`, for the two paths of a rename or a link, which libc looks up in order. */
  settleBoth(from: Place, to: Place): [Place, Place] {
    return [spelledAs(from, to[0] === ROOT_OR_CWD ? this.#previous : this.#latest), this.settle(to)];
  }
}

function spelledAs(place: Place, lookup: WebAssembly.Global | undefined): Place {
  const [directory, path] = place;
  if (directory !== ROOT_OR_CWD || !lookup) return place;
  const hash: unknown = lookup.value;
  // When nothing follows the slashes, libc asks for `.`.
  const rests = path === '.' ? [path, ''] : [path];
  for (let slashes = 0; slashes <= MOST_LEADING_SLASHES; slashes++) {
    const rest = rests.find((text) => hashPath(encode('/'.repeat(slashes) + text)) === hash);
    if (rest !== undefined) return slashes === 0 ? [CWD, rest] : [ROOT, path];
  }
  return place;
}

function pointsAtRoot(memory: GuestMemory, address: number): boolean {
  if (address + 4 > memory.size) return false;
  const target = memory.view(address, 4).getUint32(0, true);
  return target + 2 <= memory.size && memory.view(target, 2).getUint16(0, true) === SLASH;
}

/** The top of the stack is the one place that no allocator will take for its own. */
function push(memory: GuestMemory, stack: WebAssembly.Global, text: string): number {
  const bytes = encode(`${text}\0`);
  const address = ((stack.value as number) >>> 0) - Math.ceil(bytes.length / STACK_ALIGNMENT) * STACK_ALIGNMENT;
  memory.bytes(address, bytes.length).set(bytes);
  stack.value = address;
  return address;
}
