import { EventEmitter } from 'node:events';
import { afterEach, expect, test, vi } from 'vitest';
import { Emitter, Event, runWithDefer } from '../../src/defer/index.js';

/** What `derive(event)` fires for `values`. It must let go of its source with its last listener. */
function through(derive, values) {
  const emitter = new Emitter();
  const seen = [];
  const subscription = derive(emitter.event)((value) => seen.push(value));
  for (const value of values) emitter.fire(value);
  subscription.dispose();
  expect(emitter.hasListeners).toBe(false);
  return seen;
}

const sum = (last = 0, value) => last + value;

afterEach(() => vi.useRealTimers());

test('a deferred subscription ends with its scope', () => {
  const emitter = new Emitter();
  const listener = vi.fn();
  runWithDefer((defer) => {
    defer(emitter.event(listener));
    emitter.fire(1);
  });
  emitter.fire(2);
  expect(listener.mock.calls).toEqual([[1]]);
});

test('an event takes a this and a list of disposables, and ends with its emitter', () => {
  const emitter = new Emitter();
  const [seen, disposables] = [[], []];
  const subscription = emitter.event(Array.prototype.push, seen, disposables);
  emitter.fire(1);
  emitter.dispose();
  emitter.fire(2);
  expect([seen, disposables]).toEqual([[1], [subscription]]);
});

test.each([
  ['None', () => Event.None, []],
  ['once', Event.once, [1]],
  ['snapshot', Event.snapshot, [1, 2, 2, 3]],
  ['signal', Event.signal, [1, 2, 2, 3]],
  ['map', (event) => Event.map(event, String), ['1', '2', '2', '3']],
  ['filter', (event) => Event.filter(event, (value) => value % 2), [1, 3]],
  ['forEach', (event) => Event.forEach(event, () => 0), [1, 2, 2, 3]],
  ['latch', (event) => Event.latch(event), [1, 2, 3]],
  ['reduce', (event) => Event.reduce(event, sum, 10), [11, 13, 15, 18]],
  ['any', (event) => Event.any(Event.once(event), Event.latch(event)), [1, 1, 2, 3]],
  ['chain', (event) => Event.chain(event, (steps) => steps.latch().reduce(sum).map(String)), ['1', '3', '6']],
  ['chain, ended with .event', (event) => Event.chain(event).filter((value) => value > 2).event, [3]],
])('%s', (_name, derive, expected) => {
  expect(through(derive, [1, 2, 2, 3])).toEqual(expected);
});

test('buffer keeps values for the first listener', () => {
  const emitter = new Emitter();
  const buffered = Event.buffer(emitter.event, false, [0]);
  emitter.fire(1);
  const seen = [];
  buffered((value) => seen.push(value));
  emitter.fire(2);
  expect(seen).toEqual([0, 1, 2]);
});

test.each([
  [false, [6, 4]],
  [true, [1, 5, 4]],
])('debounce merges a burst, with leading %s, and leaves no timer', (leading, expected) => {
  vi.useFakeTimers();
  const emitter = new Emitter();
  const seen = [];
  const subscription = Event.debounce(emitter.event, sum, 100, leading)((value) => seen.push(value));
  for (const burst of [[1, 2, 3], [4]]) {
    for (const value of burst) emitter.fire(value);
    vi.advanceTimersByTime(100);
  }
  expect(seen).toEqual(expected);
  emitter.fire(5);
  subscription.dispose();
  expect(vi.getTimerCount()).toBe(0);
});

test('stopwatch gives the time to the first firing', async () => {
  vi.useFakeTimers();
  const emitter = new Emitter();
  const elapsed = Event.toPromise(Event.stopwatch(emitter.event));
  vi.advanceTimersByTime(42);
  emitter.fire();
  expect(await elapsed).toBe(42);
});

test('fromPromise fires when the promise settles, either way', async () => {
  expect(await Event.toPromise(Event.fromPromise(Promise.resolve(1)))).toBe(1);
  expect(await Event.toPromise(Event.fromPromise(Promise.reject(new Error('no'))))).toBeUndefined();
});

test("Node's and the DOM's emitters are listened to only while needed", () => {
  const [node, dom] = [new EventEmitter(), new EventTarget()];
  const seen = [];
  const fireBoth = () => [node.emit('data', 1, 2), dom.dispatchEvent(new globalThis.Event('ping'))];
  runWithDefer((defer) => {
    defer(Event.fromNodeEventEmitter(node, 'data', sum)((value) => seen.push(value)));
    defer(Event.fromDOMEventEmitter(dom, 'ping')(({ type }) => seen.push(type)));
    fireBoth();
  });
  fireBoth();
  expect([seen, node.listenerCount('data')]).toEqual([[3, 'ping'], 0]);
});
