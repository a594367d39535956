import type { Process } from '../../kernel/process/process.js';
import type { Runtime } from '../../node/runtime/runtime.js';

/** `globalThis` as a package sees it: its own globals in front of the host's. */
function overlay(own: Record<string, unknown>): object {
  const isOwn = (name: PropertyKey): name is string => Object.hasOwn(own, name);
  const bound = new WeakMap<object, unknown>();
  return new Proxy(Object.create(null) as object, {
    get(_, name) {
      const value: unknown = isOwn(name) ? own[name] : Reflect.get(globalThis, name);
      // A browser's own functions, such as `atob`, refuse any `this` but the real global object.
      if (isOwn(name) || typeof value !== 'function' || Object.hasOwn(value, 'prototype') || !/^[a-z]/.test(value.name))
        return value;
      if (!bound.has(value)) bound.set(value, value.bind(globalThis));
      return bound.get(value);
    },
    set: (_, name, value) => Reflect.set(isOwn(name) ? own : globalThis, name, value),
    has: (_, name) => isOwn(name) || name in globalThis,
    ownKeys: () => [...new Set([...Object.keys(own), ...Reflect.ownKeys(globalThis)])],
    deleteProperty: (_, name) => Reflect.deleteProperty(globalThis, name),
    defineProperty(target, name, descriptor) {
      // A proxy may report a property as fixed only if its target has it so.
      if (descriptor.configurable === false) Reflect.defineProperty(target, name, descriptor);
      return Reflect.defineProperty(isOwn(name) ? own : globalThis, name, descriptor);
    },
    getOwnPropertyDescriptor(target, name) {
      const descriptor = Reflect.getOwnPropertyDescriptor(isOwn(name) ? own : globalThis, name);
      return Reflect.getOwnPropertyDescriptor(target, name) ?? (descriptor && { ...descriptor, configurable: true });
    },
  });
}

/** Two commands share the realm, so each module is handed its command's globals, and the host's are left alone. */
export function bindGlobals(runtime: Runtime, ownFetch: typeof fetch): void {
  const { scope } = runtime;
  runtime.provide('random', { crypto });
  for (const [name, make] of runtime.globals()) scope[name] = make();
  // A CDN's builds are made for browsers, and Node 20 has no `navigator`.
  if (!('navigator' in globalThis)) scope.navigator = { userAgent: 'Node.js/20', platform: 'linux', language: 'en-US' };
  scope.global = scope.globalThis = overlay(scope);
  scope.fetch = ownFetch;
}

/** The host's `fetch`, for as long as the process lasts. */
export function fetchFor(process: Process): typeof fetch {
  const ended = new AbortController();
  process.onExit(() => ended.abort());
  // What is still downloading at exit is cancelled. It is left unsettled, since a rejection might have no handler.
  return async (input: RequestInfo | URL, init?: RequestInit): Promise<Response> => {
    const given = init?.signal ?? (input instanceof Request ? input.signal : undefined);
    const signal = given ? AbortSignal.any([given, ended.signal]) : ended.signal;
    return fetch(input, { ...init, signal }).catch((error: unknown) =>
      process.revoked ? new Promise<never>(() => {}) : Promise.reject(error),
    );
  };
}
