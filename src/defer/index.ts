export type { Subscription } from './disposable.js';
export { Emitter, type EmitterOptions } from './emitter.js';
export { type Chain, Event } from './event.js';
export { runWithDefer, withDefer } from './scope.js';
export { DeferStack } from './stack.js';
export type { Cleanup, CleanupOptions, Defer, DeferHandle, Outcome, PendingCleanup, ScopeOptions } from './types.js';
