import EventEmitter from 'events/events.js';
import { abortError } from '../runtime/node-error.js';

/** Listens from the call, not from the first `next`, so that no event is missed in between. */
function on(
  emitter: EventEmitter,
  name: string,
  options: { signal?: AbortSignal; close?: string[] } = {},
): AsyncGenerator<unknown[]> {
  const queue: unknown[][] = [];
  let ending: { error?: unknown } | undefined;
  let wake: (() => void) | undefined;
  const end = (how: { error?: unknown }): void => {
    ending ??= how;
    wake?.();
  };
  const receive = (...args: unknown[]): void => {
    queue.push(args);
    wake?.();
  };
  const listeners: [string, (...args: unknown[]) => void][] = [
    [name, receive],
    ['error', (error) => end({ error })],
    ...(options.close ?? []).map((event): [string, () => void] => [event, () => end({})]),
  ];
  for (const [event, listener] of listeners) emitter.on(event, listener);
  options.signal?.addEventListener('abort', () => end({ error: abortError(options.signal?.reason) }));

  return (async function* () {
    try {
      while (queue.length > 0 || !ending) {
        if (queue.length > 0) yield queue.shift() as unknown[];
        else await new Promise<void>((resolve) => (wake = resolve));
      }
      if ('error' in ending) throw ending.error;
    } finally {
      for (const [event, listener] of listeners) emitter.off(event, listener);
    }
  })();
}

export default Object.assign(EventEmitter, {
  on,
  getEventListeners: (emitter: EventEmitter, name: string) => emitter.listeners(name),
  getMaxListeners: (emitter: Partial<EventEmitter>) => emitter.getMaxListeners?.() ?? EventEmitter.defaultMaxListeners,
  setMaxListeners(count: number, ...emitters: Partial<EventEmitter>[]) {
    if (emitters.length === 0) EventEmitter.defaultMaxListeners = count;
    for (const emitter of emitters) emitter.setMaxListeners?.(count);
  },
});
