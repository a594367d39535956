// What `addLibcProbe` puts into a module, and the Worker reads back.

/** The names of the custom section, and of the exported globals. */
export const PROBE = {
  section: 'defersh:probe',
  stack: 'defersh:stack',
  /** The hashes of the last two paths that libc looked up, as the program spelled them. */
  latest: 'defersh:latest',
  previous: 'defersh:previous',
} as const;

/** The content of the section: addresses that may be that of `__wasilibc_cwd`, by how well their readers fit. */
export type DirectoryWords = [suspect: number[], likely: number[], best: number[]];

// FNV-1a, with a seed whose signed and unsigned encodings are the same, as the multiplier's are.
export const HASH_SEED = 0x011c9dc5;
export const HASH_MULTIPLIER = 0x01000193;

export function hashPath(bytes: Uint8Array): number {
  return bytes.reduce((hash, byte) => Math.imul(hash ^ byte, HASH_MULTIPLIER), HASH_SEED);
}
