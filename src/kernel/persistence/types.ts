export interface Persistence {
  /**
   * `saving` is the normal state. `failing`: the last save failed, and the next change tries again. `off`: the store
   * is unreadable, in use by another tab, or cleared, so changes stay in memory.
   */
  readonly state: 'saving' | 'failing' | 'off';
  /** Saves now. It rejects if that cannot be done. */
  flush(): Promise<void>;
  /**
   * Deletes the store and stops saving. The files in memory stay until the sandbox is destroyed. It rejects while
   * another tab is using the store.
   */
  clear(): Promise<void>;
}
