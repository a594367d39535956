/** Linux's signal names by number. Index 0 is the null signal, which shells call EXIT. */
export const SIGNAL_NAMES: readonly string[] = (
  'EXIT HUP INT QUIT ILL TRAP ABRT BUS FPE KILL USR1 SEGV USR2 PIPE ALRM TERM STKFLT CHLD CONT STOP TSTP TTIN TTOU ' +
  'URG XCPU XFSZ VTALRM PROF WINCH IO PWR SYS'
).split(' ');

export const SIGHUP = 1;
export const SIGINT = 2;
export const SIGQUIT = 3;
export const SIGKILL = 9;
export const SIGPIPE = 13;
export const SIGTERM = 15;
export const SIGCHLD = 17;
export const SIGCONT = 18;
export const SIGSTOP = 19;
export const SIGTSTP = 20;
export const SIGTTIN = 21;
const SIGTTOU = 22;
const SIGURG = 23;
export const SIGWINCH = 28;

export const TIMEOUT_STATUS = 124;

/** Reads `9`, `KILL`, `kill` or `SIGKILL`. */
export function parseSignal(spec: string): number | undefined {
  const signal = /^\d+$/.test(spec) ? Number(spec) : SIGNAL_NAMES.indexOf(spec.toUpperCase().replace(/^SIG/, ''));
  return signal >= 0 && signal < SIGNAL_NAMES.length ? signal : undefined;
}

export function defaultAction(signal: number): 'ignore' | 'stop' | 'terminate' {
  if (signal >= SIGSTOP && signal <= SIGTTOU) return 'stop';
  return [0, SIGCHLD, SIGCONT, SIGURG, SIGWINCH].includes(signal) ? 'ignore' : 'terminate';
}

/** Why a process is being ended. Waits reject with it, and it is the reason of `ctx.signal`. Never swallow it. */
export class Interrupt extends Error {
  override name = 'AbortError';
  readonly signal: number;
  readonly status: number;

  constructor(signal: number, status: number = 128 + signal, message = `interrupted by SIG${SIGNAL_NAMES[signal]}`) {
    super(message);
    this.signal = signal;
    this.status = status;
  }
}
