// Turns a name into a file, and a file into running code: a registered command, WebAssembly, or a script.
import { decode } from '../../text/bytes.js';
import { childPath } from '../../text/path.js';
import type { Command } from './command.js';
import { fsError } from '../errors.js';
import type { MaybeAsync } from '../maybe-async.js';
import type { Process } from './process.js';
import { COMMAND_SHEBANG, CommandInode } from '../system/bin.js';
import { EXECUTE } from '../vfs/types.js';
import type { VFS } from '../vfs/vfs.js';

export const CANNOT_EXECUTE = 126;
export const NOT_FOUND = 127;
export const DEFAULT_PATH = '/usr/local/bin:/usr/bin:/bin';

const MAX_INTERPRETERS = 4;
const HEAD_BYTES = 256;

/** A `.wasm` file needs no execute bit, because files that are dropped in or downloaded have none. */
export function isProgram(vfs: VFS, path: string): boolean {
  const inode = vfs.probe(path);
  return inode?.type === 'file' && (path.endsWith('.wasm') || inode.permits(vfs.actor, EXECUTE));
}

/** Every program that `name` could mean, best first. `tool` also finds `tool.wasm`. */
export function* programsNamed(vfs: VFS, name: string, searchList: string = DEFAULT_PATH): Generator<string> {
  if (name === '') return;
  for (const directory of searchList.split(':')) {
    const path = childPath(directory || '.', name);
    if (isProgram(vfs, path)) yield path;
    else if (isProgram(vfs, `${path}.wasm`)) yield `${path}.wasm`;
  }
}

/** As `execvp` does it: failing a program, a file that cannot be executed is chosen, to be reported as such. */
export function searchPath(vfs: VFS, name: string, searchList: string = DEFAULT_PATH): string | undefined {
  if (name.includes('/')) return name;
  for (const path of programsNamed(vfs, name, searchList)) return path;
  const candidates = name === '' ? [] : searchList.split(':').map((directory) => childPath(directory || '.', name));
  return candidates.find((path) => vfs.probe(path)?.type === 'file');
}

/** What to add to the message that there is no program `name`: how to install it, if the host has said. */
export function adviceFor({ kernel }: Process, name: string): string {
  return kernel.commands.advice.get(name.replace(/^(\/usr)?\/bin\//, '')) ?? '';
}

export class MissingInterpreter extends Error {}

function registered({ kernel: { commands } }: Process, name: string): MaybeAsync<Command> {
  if (!commands.has(name)) throw fsError('ENOENT');
  return (
    commands.loaded(name) ??
    commands.resolve(name).then((command) => {
      if (!command) throw fsError('ENOENT');
      return command;
    })
  );
}

function readHead(vfs: VFS, path: string): string {
  const file = vfs.open(path, { read: true });
  try {
    return decode(file.read(HEAD_BYTES) ?? new Uint8Array(0)).replace(/^\ufeff/, '');
  } finally {
    file.release();
  }
}

/** The command that runs the file at `path`. For a script, the interpreter is put at the front of `process.argv`. */
export function loadProgram(process: Process, path: string, interpreters = 0): MaybeAsync<Command> {
  const { vfs, kernel } = process;
  const inode = vfs.probe(path);
  if (inode instanceof CommandInode) return registered(process, inode.command);
  if (vfs.stat(path).type === 'directory') throw fsError('EISDIR');
  if (!isProgram(vfs, path)) throw fsError('EACCES');

  const loading = vfs.whenLoaded(path);
  if (loading) return loading.then(() => loadProgram(process, path, interpreters));
  const head = readHead(vfs, path);
  if (head.startsWith('\0asm') || path.endsWith('.wasm')) {
    if (!kernel.loadWasm) throw fsError('ENOEXEC');
    return kernel.loadWasm(path);
  }
  const [firstLine] = head.split(/\r?\n/, 1);
  if (firstLine.startsWith(COMMAND_SHEBANG)) return registered(process, firstLine.slice(COMMAND_SHEBANG.length));

  const [, interpreter = '/bin/bash', argument] = /^#![ \t]*(\S+)[ \t]*(.*?)[ \t]*$/.exec(firstLine) ?? [];
  if (interpreters === MAX_INTERPRETERS) throw fsError('ELOOP');
  if (!vfs.exists(interpreter))
    throw new MissingInterpreter(
      `cannot execute: ${interpreter}: required file not found${adviceFor(process, interpreter)}`,
    );
  process.argv = [interpreter, ...(argument ? [argument] : []), path, ...process.argv.slice(1)];
  return loadProgram(process, interpreter, interpreters + 1);
}
