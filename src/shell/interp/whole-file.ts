import { FileInput } from '../../kernel/io/input.js';
import type { Shell } from '../state/shell.js';
import { FIRST_PRIVATE_FD } from './processes.js';

/** Reads a whole file, which may be a pipe. */
export async function readWholeFile({ process }: Shell, path: string): Promise<Uint8Array> {
  const file = process.vfs.open(path, { read: true });
  const fd = process.fds.add(file, FIRST_PRIVATE_FD);
  const input = new FileInput(process, file);
  try {
    return await input.readAllBytes();
  } finally {
    input.releaseMemory();
    process.fds.set(fd, undefined);
  }
}
