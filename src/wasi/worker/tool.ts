import type { Launch } from '../../workers/protocol.js';
import type { Channel } from '../../workers/channel.js';
import { Libc } from './libc.js';
import { GuestMemory } from './memory.js';

/** The program cannot be started. */
export class Unlinkable extends Error {}

export function missingImports(names: string[]): Unlinkable {
  return new Unlinkable(`missing ${names.length === 1 ? 'import' : 'imports'} ${names.join(', ')}`);
}

/** One run of a program. */
export class Tool {
  readonly launch: Launch;
  readonly channel: Channel;
  readonly memory: GuestMemory = new GuestMemory();
  readonly libc: Libc = new Libc();
  /** Set by the first `exit`, which holds even if the guest catches what that throws. */
  exitCode: number | undefined;

  constructor(launch: Launch, channel: Channel) {
    this.launch = launch;
    this.channel = channel;
  }

  exit(code: number): never {
    this.exitCode ??= code;
    throw new Error('the tool has exited');
  }
}
