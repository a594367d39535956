import type { Runtime } from '../../runtime/runtime.js';

/** The globals that each file of ../web gives. */
const WEB_GLOBALS = {
  abort: ['AbortController', 'AbortSignal', 'Event', 'EventTarget'],
  clone: ['structuredClone'],
  fetch: ['fetch', 'Headers', 'Response'],
  random: ['crypto'],
  text: ['TextDecoder', 'TextEncoder'],
  urls: ['URL', 'URLSearchParams'],
};

/** A global that is made when it is first read. */
export function defineLazily(name: string, make: () => unknown): void {
  const set = (value: unknown): unknown => {
    Object.defineProperty(globalThis, name, { value, writable: true, configurable: true });
    return value;
  };
  Object.defineProperty(globalThis, name, { get: () => set(make()), set, configurable: true });
}

export function installGlobals(runtime: Runtime): void {
  for (const [name, make] of runtime.globals()) defineLazily(name, make);
  for (const [module, names] of Object.entries(WEB_GLOBALS)) {
    for (const name of names) defineLazily(name, () => runtime.builtin<Record<string, unknown>>(module)[name]);
  }
  defineLazily('global', () => globalThis);
  // QuickJS's own stacks lack the heading that programs print and parse, and show this runtime's frames.
  Error.prepareStackTrace = (error, sites) => {
    const own = sites.filter((site) => !/^node:|^$/.test(site.getFileName() ?? ''));
    const frames = own.map((site) => {
      const place = `${site.getFileName()}:${site.getLineNumber()}:${site.getColumnNumber()}`;
      const name = site.getFunctionName();
      return `\n    at ${name && name !== '<eval>' ? `${name} (${place})` : place}`;
    });
    return Error.prototype.toString.call(error) + frames.join('');
  };
}
