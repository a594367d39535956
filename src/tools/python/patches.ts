// Faults of the published build, mended in memory before it is compiled. The offsets are those of the pinned version.
import { concatBytes, encode, sameBytes } from '../../text/bytes.js';
import { PAGE_BYTES } from '../../workers/protocol.js';
import { leb128, SECTION, sized } from '../../workers/wasm-binary.js';
import { PYTHON_PEER } from '../peer-wasm.js';

const OLD_PAGES = 160;
const OLD_STACK_TOP = 512 * 1024;
// Python counts its C recursion, and this holds the most that it allows.
const STACK_PAGES = 256;

/** The memory and global sections, which hold the initial size and the stack pointer. */
function layout(pages: number, stackTop: number): Uint8Array {
  const [i32, mutable, constant, end] = [0x7f, 1, 0x41, 0x0b];
  return concatBytes([
    Uint8Array.of(SECTION.memory),
    sized([1, 0], leb128(pages)),
    Uint8Array.of(SECTION.global),
    sized([1, i32, mutable, constant], leb128(stackTop), [end]),
  ]);
}

const PATCHES: [at: number, old: Uint8Array, replacement: Uint8Array][] = [
  // Its stack overflows when a cached function has called itself a hundred times. The new one lies in added pages.
  [14_123, layout(OLD_PAGES, OLD_STACK_TOP), layout(OLD_PAGES + STACK_PAGES, (OLD_PAGES + STACK_PAGES) * PAGE_BYTES)],
  // With room for it, the limit on C recursion can be that of Python on Linux.
  [2_292_467, Uint8Array.from(leb128(500)), Uint8Array.from(leb128(1500))],
  // Its standard library is mounted over /usr, which hides the sandbox's. These are the prefix and the mount point.
  [6_294_644, encode('/usr/local\0'), encode('/.py/local\0')],
  [9_704_136, encode('/usr\0'), encode('/.py\0')],
];

export function patched(wasm: Uint8Array): Uint8Array {
  const pieces: Uint8Array[] = [];
  let copied = 0;
  for (const [at, old, replacement] of PATCHES) {
    if (!sameBytes(wasm.subarray(at, at + old.length), old))
      throw new Error(`this is not the version of ${PYTHON_PEER} that defersh names as its peer`);
    pieces.push(wasm.subarray(copied, at), replacement);
    copied = at + old.length;
  }
  return concatBytes([...pieces, wasm.subarray(copied)]);
}
