// The `mock` of `node:test`: functions that record their calls.
import { unsupported } from '../../runtime/node-error.js';

type AnyFunction = (this: unknown, ...args: unknown[]) => unknown;

export function mockTracker(): { reset(): void } & Record<string, unknown> {
  const restorers: (() => void)[] = [];

  function fn(original: AnyFunction = () => {}, implementation = original, onRestore?: () => void): AnyFunction {
    const calls: object[] = [];
    let next: AnyFunction | undefined;
    function mocked(this: unknown, ...args: unknown[]): unknown {
      const [call, chosen] = [
        { arguments: args, this: this, result: undefined as unknown, error: undefined as unknown },
        next,
      ];
      next = undefined;
      try {
        return (call.result = (chosen ?? implementation).apply(this, args));
      } catch (error) {
        call.error = error;
        throw error;
      } finally {
        calls.push(call);
      }
    }
    const restore = (): void => {
      implementation = original;
      onRestore?.();
    };
    restorers.push(restore);
    const mock = {
      calls,
      restore,
      callCount: () => calls.length,
      resetCalls: () => void (calls.length = 0),
      mockImplementation: (given: AnyFunction) => void (implementation = given),
      mockImplementationOnce: (given: AnyFunction) => void (next = given),
    };
    return Object.assign(mocked, { mock });
  }

  function reset(): void {
    for (const restore of restorers.splice(0).reverse()) restore();
  }

  return {
    fn: (original?: AnyFunction, implementation?: AnyFunction) => fn(original, implementation),
    method(owner: Record<string, AnyFunction>, name: string, implementation?: AnyFunction) {
      const original = owner[name];
      return (owner[name] = fn(original, implementation, () => (owner[name] = original)));
    },
    reset,
    restoreAll: reset,
    timers: { enable: unsupported('mock.timers') },
  };
}
