import { encode } from '../../text/bytes.js';
import type { CommandSource } from '../kernel.js';
import { GENERATED_DEVICE, type Listing } from '../vfs/generated.js';
import { Inode } from '../vfs/inode.js';
import { ROOT_ID } from '../vfs/types.js';

/** The first line of a command's file names it, so that a copy of the file runs the same command. */
export const COMMAND_SHEBANG = '#!defersh-command ';

export class CommandInode extends Inode {
  readonly command: string;

  constructor(command: string) {
    super('file', 0o755, ROOT_ID, ROOT_ID);
    this.command = command;
    this.dev = GENERATED_DEVICE;
    this.nlink = 1;
    this.writeAt(encode(`${COMMAND_SHEBANG}${command}\n`), 0);
  }
}

/** The registered commands, as the files of /bin and /usr/bin. */
export function commandListing(commands: CommandSource): Listing {
  const inodes = new Map<string, CommandInode>();
  return {
    names: () => commands.list(),
    lookup(name) {
      if (!commands.has(name)) return undefined;
      if (!inodes.has(name)) inodes.set(name, new CommandInode(name));
      return inodes.get(name);
    },
  };
}
