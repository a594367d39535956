import { LATE_IMPORT } from '../../runtime/contract.js';
import type { Runtime } from '../../runtime/runtime.js';

/** The globals that each file of ../web gives. */
const WEB_GLOBALS = {
  abort: ['AbortController', 'AbortSignal', 'Event', 'EventTarget'],
  clone: ['structuredClone'],
  fetch: ['fetch', 'Headers', 'Response'],
  intl: ['Intl'],
  random: ['crypto'],
  text: ['TextDecoder', 'TextEncoder'],
  urls: ['URL', 'URLSearchParams'],
};

/** QuickJS's own take no notice of a locale or options. */
const LOCALE_METHODS = [
  [String, 'localeCompare'],
  [Number, 'toLocaleString'],
  [BigInt, 'toLocaleString'],
  [Date, 'toLocaleString', 'toLocaleDateString', 'toLocaleTimeString'],
] as const;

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
  defineLazily(LATE_IMPORT, () => runtime.modules.importLate.bind(runtime.modules));
  for (const [{ name: type, prototype }, ...names] of LOCALE_METHODS) {
    for (const name of names) {
      Reflect.set(prototype as object, name, function (this: unknown, ...args: unknown[]) {
        const { methods } = runtime.builtin<{ methods: Record<string, (...args: unknown[]) => unknown> }>('intl');
        return methods[`${type}.${name}`](this, ...args);
      });
    }
  }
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
