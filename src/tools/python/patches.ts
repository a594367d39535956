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
  // Its standard library is mounted over /usr, which hides the sandbox's. This is its prefix.
  [6_294_644, encode('/usr/local\0'), encode('/.py/local\0')],
  // Its SQLite calls fchmod on each temp file, through a pointer that is null. This data segment held the name of a
  // call that is never used. It now points fchmod at `access`, which has the same type and changes nothing.
  [
    9_690_182,
    Uint8Array.of(0x94, 0xdc, 0x9f, 2, 0x0b, 3, 0x19, 0xff, 9),
    Uint8Array.of(0x8c, 0xdc, 0x9f, 2, 0x0b, 3, 0x3c, 0x15, 0),
  ],
  // The mount point of the standard library.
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
