// A browser lets a hidden tab's timers fire once a second, and later once a minute. The host is hidden whenever a
// guest is in use, so the guest's `sleep` and `timeout` would crawl. A Worker's timers are not slowed.

const ALARM_CLOCK = `const timers = new Map();
onmessage = ({ data: [id, ms] }) => {
  clearTimeout(timers.get(id));
  timers.delete(id);
  if (ms !== undefined) timers.set(id, setTimeout(() => (timers.delete(id), postMessage(id)), ms));
};`;

let installed = false;

/** From now on, a timer that is set while the page is hidden and `isWatched` is kept by a Worker too. */
export function keepTimersPunctual(isWatched: () => boolean): void {
  if (installed) return;
  installed = true;
  const [set, clear] = [window.setTimeout.bind(window), window.clearTimeout.bind(window)];
  const due = new Map<number, () => void>();
  const worker = new Worker(URL.createObjectURL(new Blob([ALARM_CLOCK], { type: 'text/javascript' })));
  worker.onmessage = ({ data }: MessageEvent<number>) => due.get(data)?.();

  function clearTimeout(id: number): void {
    clear(id);
    if (due.delete(id)) worker.postMessage([id]);
  }

  function setTimeout(callback: TimerHandler, ms = 0, ...args: unknown[]): number {
    if (!document.hidden || !isWatched() || typeof callback === 'string') return set(callback, ms, ...args);
    const fire = (): void => {
      clearTimeout(id);
      callback(...args);
    };
    const id: number = set(fire as TimerHandler, ms);
    due.set(id, fire);
    worker.postMessage([id, ms]);
    return id;
  }

  Object.assign(window, { setTimeout, clearTimeout });
}
