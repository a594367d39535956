// Busy work yields to the event loop on a time budget, so that Ctrl-C, timeouts and painting work at any load.

const SLICE_MS = 8;

const waiting: (() => void)[] = [];
let sliceEnd = 0;
let channel: MessageChannel | undefined;

// `setTimeout` is clamped to 4 ms in browsers. Node gets `setImmediate`, because an open port would keep it alive.
function scheduleTurn(): void {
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
  resume?.();
}

export function sliceIsSpent(): boolean {
  return performance.now() > sliceEnd;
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
