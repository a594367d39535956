// Busy work yields to the event loop on a time budget, so that Ctrl-C, timeouts and painting work at any load.

const SLICE_MS = 8;

const waiting: (() => void)[] = [];
let sliceEnd = 0;
let channel: MessageChannel | undefined;

// Cloudflare's workerd runs no timer while messages or immediates keep coming. Its clock also stands still until a
// timer or I/O, so there a slice is measured in looks at the clock as well.
const IS_WORKERD = globalThis.navigator?.userAgent === 'Cloudflare-Workers';
const LOOKS_PER_SLICE = 256;
let looks = 0;
let longWork = false;

// `setTimeout` is clamped to 4 ms in browsers. Node gets `setImmediate`, because an open port would keep it alive.
function scheduleTurn(): void {
  if (IS_WORKERD) {
    // With no delay at all, that clock would never reach a timeout.
    setTimeout(takeTurn, 1);
    return;
  }
  if (typeof setImmediate === 'function') {
    setImmediate(takeTurn);
    return;
  }
  if (!channel) {
    channel = new MessageChannel();
    channel.port1.onmessage = takeTurn;
  }
  channel.port2.postMessage(undefined);
}

// One waiter a turn: with many busy processes the event loop still runs every slice.
function takeTurn(): void {
  const resume = waiting.shift();
  if (waiting.length > 0) scheduleTurn();
  sliceEnd = performance.now() + SLICE_MS;
  looks = 0;
  resume?.();
}

export function sliceIsSpent(): boolean {
  return performance.now() > sliceEnd || (IS_WORKERD && ++looks > LOOKS_PER_SLICE);
}

/** Tight loops read the clock only now and then. This has the next one read it at once. */
export function expectLongWork(): void {
  longWork = true;
}

/** Whether `expectLongWork` has been called since this last was. */
export function didLongWork(): boolean {
  if (!longWork) return false;
  longWork = false;
  return true;
}

/** Calls `resume` in a later turn of the event loop, with a fresh slice. */
export function nextSlice(resume: () => void): void {
  if (waiting.push(resume) === 1) scheduleTurn();
}

// `setTimeout` fires at once for any longer delay.
const LONGEST_TIMER = 2 ** 31 - 1;

/** A timer for any delay, `Infinity` included. Returns its canceller. */
export function startTimer(ms: number, fire: () => void): () => void {
  let timer: ReturnType<typeof setTimeout>;
  const arm = (left: number): void => {
    timer = setTimeout(left > LONGEST_TIMER ? () => arm(left - LONGEST_TIMER) : fire, Math.min(left, LONGEST_TIMER));
  };
  arm(ms);
  return () => clearTimeout(timer);
}
