import type { Subscribe } from '../../defer/emitter.js';
import type { Scratch } from './scratch.js';

export interface Persistence {
  /**
   * `saving` is the normal state. `failing`: the last save failed, and is tried again. `off`: the store is
   * unreadable, in use by another tab, or cleared, so changes stay in memory.
   */
  readonly state: 'saving' | 'failing' | 'off';
  /** Whether any change has yet to reach the disk. */
  readonly unsaved: boolean;
  /** Fires when `state` or `unsaved` has changed. */
  readonly onChange: Subscribe<void>;
  /** Saves now, and resolves once everything is on disk. It rejects if that cannot be done. */
  flush(): Promise<void>;
  /**
   * Deletes the store and stops saving. The files in memory stay until the sandbox is destroyed. It rejects while
   * another tab is using the store.
   */
  clear(): Promise<void>;
  /** @internal Hands what has changed to the browser now, in place of after the usual delay. */
  hurry(): void;
  /** @internal */
  readonly scratch: Scratch;
}
