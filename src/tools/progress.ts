// The line that a person sees while a tool arrives. It goes to the terminal itself, so no pipe or file ever gets it.
import type { Process } from '../kernel/process/process.js';

// A load that is over sooner shows nothing.
const REDRAW_MS = 200;
const ERASE = '\r\x1b[K';

/** Waits for `loading`, interruptibly. `extent` says how far it has got, such as `40%`. */
export async function withProgress<T>(process: Process, loading: Promise<T>, extent = (): string => ''): Promise<T> {
  const { tty } = process;
  let shown = false;
  const draw = (): void => {
    // While there is a prompt, this is a background job.
    if (!tty || tty.editor) return;
    if (!shown) tty.startLine();
    shown = true;
    tty.paint(ERASE + `Loading ${process.name}… ${extent()}`.slice(0, tty.columns - 1));
  };
  const timer = tty && setInterval(draw, REDRAW_MS);
  try {
    return await process.waitFor(loading);
  } finally {
    clearInterval(timer);
    if (shown && !tty?.editor) tty?.paint(ERASE);
  }
}
