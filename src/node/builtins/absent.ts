// Stand-ins for the modules that are not offered. Many a library loads one that it never uses, so only a use fails.
import { unsupported } from '../runtime/node-error.js';

const isIPv4 = (text: string): boolean => /^((25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(\.(?!$)|$)){4}$/.test(text);
const isIPv6 = (text: string): boolean => /^[\da-f:.]+$/i.test(text) && URL.canParse(`http://[${text}]`);

const WORKING: Record<string, object> = {
  net: { isIPv4, isIPv6, isIP: (text: string) => (isIPv4(text) ? 4 : isIPv6(text) ? 6 : 0) },
  cluster: { isPrimary: true, isMaster: true, isWorker: false },
  domain: { active: null },
  inspector: { url: () => undefined },
  worker_threads: { isMainThread: true, parentPort: null, workerData: null, threadId: 0 },
  v8: { startupSnapshot: { isBuildingSnapshot: () => false } },
  diagnostics_channel: {
    channel: (name: string) => ({ name, hasSubscribers: false, publish() {} }),
    tracingChannel: () => ({ hasSubscribers: false }),
  },
  async_hooks: {
    AsyncResource: class AsyncResource {
      runInAsyncScope(work: (...args: unknown[]) => unknown, self: unknown, ...args: unknown[]): unknown {
        return work.apply(self, args);
      }

      emitDestroy(): void {}
    },
  },
};

function standIn(module: string): object {
  return new Proxy<Record<PropertyKey, unknown>>(
    { ...WORKING[module] },
    {
      get(known, name) {
        // These are asked of any module, to tell what it is.
        if (name in known || typeof name === 'symbol' || /^(then|default|__esModule|toJSON)$/.test(name))
          return known[name];
        return (known[name] = unsupported(`${module}.${name}`));
      },
    },
  );
}

export default new Proxy<Record<string, object>>({}, { get: (made, name: string) => (made[name] ??= standIn(name)) });
