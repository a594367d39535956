import { afterEach, describe, expect, test, vi } from 'vitest';
import { DeferStack, runWithDefer, withDefer } from '../../src/defer/index.js';

const never = () => new Promise(() => {});
const thrower = (error) => () => {
  throw error;
};
const [bodyError, first, second] = ['body', 'first', 'second'].map((name) => new Error(name));

function caught(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error('nothing was thrown');
}

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

describe('order', () => {
  test('a synchronous scope unwinds newest first and returns synchronously', () => {
    const log = [];
    const result = runWithDefer((defer) => {
      for (const step of [1, 2, 3]) defer(() => log.push(step));
      return 'value';
    });
    expect([result, log]).toEqual(['value', [3, 2, 1]]);
  });

  test('each cleanup is awaited before the next, unless it has noWait', async () => {
    const log = [];
    const slow = (name) => async () => {
      log.push(`${name} starts`);
      await new Promise((resolve) => setTimeout(resolve));
      log.push(`${name} ends`);
    };
    await runWithDefer(async (defer) => {
      defer(() => log.push('last'));
      defer(() => (log.push('unawaited'), never()), { noWait: true });
      defer(slow('b'));
      defer(slow('a'));
    });
    expect(log).toEqual(['a starts', 'a ends', 'b starts', 'b ends', 'unawaited', 'last']);
  });

  test('a defer made while unwinding runs next, and one made afterwards at once', () => {
    const log = [];
    const escaped = runWithDefer((defer) => {
      defer(() => log.push('outer'));
      defer(() => defer(() => log.push('nested')));
      return defer;
    });
    escaped(() => log.push('late'));
    expect(log).toEqual(['nested', 'outer', 'late']);
  });

  test('a handle cancels its cleanup, or runs it early and only once', () => {
    const log = [];
    runWithDefer((defer) => {
      defer(() => log.push('cancelled')).cancel();
      const early = defer(() => log.push('early'));
      void early.run();
      void early.run();
      log.push('body');
    });
    expect(log).toEqual(['early', 'body']);
  });

  test('invoke captures its arguments now', () => {
    const seen = vi.fn();
    runWithDefer((defer) => {
      for (var index = 0; index < 2; index++) defer.invoke(seen, index);
    });
    expect(seen.mock.calls).toEqual([[1], [0]]);
  });

  test('withDefer keeps this, and gives each call its own stack', () => {
    const counter = {
      log: [],
      count: withDefer(function (defer, n) {
        defer(() => this.log.push(n));
        if (n > 0) this.count(n - 1);
      }),
    };
    counter.count(2);
    expect(counter.log).toEqual([0, 1, 2]);
  });
});

describe('what can be deferred', () => {
  test('promises and every kind of disposable', async () => {
    const log = [];
    const resource = (key) => ({
      name: String(key),
      [key]() {
        log.push(this.name);
      },
    });
    await runWithDefer(async (defer) => {
      for (const key of [Symbol.asyncDispose, Symbol.dispose, 'dispose']) defer(resource(key));
      defer(new Promise((resolve) => setTimeout(() => resolve(log.push('promise')))));
    });
    expect(log).toEqual(['promise', 'dispose', String(Symbol.dispose), String(Symbol.asyncDispose)]);
  });

  test.each([undefined, null, 1, 'rm', {}, { dispose: 1 }])('%j is a TypeError at the call', (value) => {
    runWithDefer((defer) => expect(() => defer(value)).toThrow(TypeError));
  });

  test('a DeferStack works with await using', async () => {
    const log = [];
    {
      await using stack = new DeferStack();
      stack.defer(() => log.push(1), { label: 'one' });
      stack.defer.onFailure(() => log.push('failure'), { label: 'undo' });
      stack.defer(async () => log.push(2), { label: 'two' });
      expect(stack.pending.map(({ label }) => label)).toEqual(['two', 'undo', 'one']);
    }
    expect(log).toEqual([2, 1]);
  });
});

describe('outcomes', () => {
  const conditions = (log, defer) => {
    defer.onSuccess(() => log.push('onSuccess'));
    defer.onFailure(() => log.push('onFailure'));
    defer(({ status, value, error }) => log.push([status, value, error]));
  };

  test('success', () => {
    const log = [];
    runWithDefer((defer) => (conditions(log, defer), 7));
    expect(log).toEqual([['success', 7, undefined], 'onSuccess']);
  });

  test("a body's error is rethrown as it is", () => {
    const log = [];
    expect(caught(() => runWithDefer((defer) => (conditions(log, defer), thrower(bodyError)())))).toBe(bodyError);
    expect(log).toEqual([['failure', undefined, bodyError], 'onFailure']);
  });

  test('an abort does not wait for the body, and cannot be recovered', async () => {
    const log = [];
    const controller = new AbortController();
    const body = (defer) => (conditions(log, defer), defer(({ recover }) => recover(1)), never());
    const result = runWithDefer(body, { signal: controller.signal });
    controller.abort(bodyError);
    await expect(result).rejects.toBe(bodyError);
    expect(log).toEqual([['aborted', undefined, bodyError], 'onFailure']);
  });

  test('a scope that is already aborted never starts', async () => {
    const body = vi.fn();
    await expect(runWithDefer(async () => body(), { signal: AbortSignal.abort(first) })).rejects.toBe(first);
    expect(body).not.toHaveBeenCalled();
  });

  test('recover clears the error for later cleanups, and replaces a result', () => {
    const log = [];
    const result = runWithDefer((defer) => {
      conditions(log, defer);
      defer(({ value, recover }) => recover(value + 1));
      defer(({ recover }) => recover(1));
      throw bodyError;
    });
    expect([result, log]).toEqual([2, [['success', 2, undefined], 'onSuccess']]);
  });
});

describe('failing cleanups', () => {
  const failing = (log) => (defer) => {
    defer(() => log.push('ran'));
    defer(thrower(second), { label: 'second' });
    defer(thrower(new Error('dropped')), { noThrow: true });
    defer(thrower(first), { label: 'first' });
    throw bodyError;
  };

  test("never stop the others, and follow the body's error", () => {
    const log = [];
    const error = caught(() => runWithDefer(failing(log)));
    expect(error).toBeInstanceOf(AggregateError);
    expect([error.errors, log]).toEqual([[bodyError, first, second], ['ran']]);
  });

  test('go to onError alone with throwOnError: false', () => {
    const onError = vi.fn();
    expect(caught(() => runWithDefer(failing([]), { onError, throwOnError: false }))).toBe(bodyError);
    expect(onError.mock.calls).toEqual([
      [first, 'first'],
      [second, 'second'],
    ]);
  });

  test('stop at the first with failFast', () => {
    const log = [];
    expect([caught(() => runWithDefer(failing(log), { failFast: true })), log]).toEqual([first, []]);
  });

  test("time out by their own limit or the scope's, which fires their signal and leaves no timer", async () => {
    vi.useFakeTimers();
    const log = [];
    const hang = ({ signal }) => (signal.addEventListener('abort', () => log.push(signal.reason.message)), never());
    const body = async (defer) => {
      defer(async () => log.push('ran'));
      defer(hang, { label: 'b' });
      defer(hang, { label: 'a', timeout: 10 });
    };
    const result = runWithDefer(body, { timeout: 50 }).catch((error) => error);
    await vi.advanceTimersByTimeAsync(60);
    expect((await result).errors.map(({ name }) => name)).toEqual(['TimeoutError', 'TimeoutError']);
    expect([log, vi.getTimerCount()]).toEqual([['a timed out after 10 ms', 'b timed out after 50 ms', 'ran'], 0]);
  });
});

test('debug logs each cleanup', () => {
  const debug = vi.spyOn(console, 'debug').mockImplementation(() => {});
  runWithDefer((defer) => defer(() => {}, { label: 'close' }), { debug: true });
  expect(debug.mock.calls.flat()).toEqual(['registered', 'started', 'done'].map((phase) => `defer: close ${phase}`));
});
