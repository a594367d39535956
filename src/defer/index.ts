// Deferred cleanup: a stack that unwinds last in first out however its scope ends, and events whose subscriptions are
// disposable. It imports nothing, and is published by itself as `defersh/defer`.
export type { Subscription } from './disposable.js';
export { Emitter, type EmitterOptions } from './emitter.js';
export { type Chain, Event } from './event.js';
export { runWithDefer, withDefer } from './scope.js';
export { DeferStack } from './stack.js';
export type { Cleanup, CleanupOptions, Defer, DeferHandle, Outcome, PendingCleanup, ScopeOptions } from './types.js';
