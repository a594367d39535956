/** Node's threads, reached with no import for a bundler to trip over. A browser has none. */
export const nodeThreads: typeof import('node:worker_threads') | undefined =
  globalThis.process?.getBuiltinModule?.('node:worker_threads');
