// What kill, killall and pkill share.
import { fsError } from '../../../kernel/errors.js';
import type { Process } from '../../../kernel/process/process.js';
import { parseSignal } from '../../../kernel/process/signals.js';
import { UsageError } from '../../failure.js';

export const SIGNAL_OPTION = { value: 'SIGNAL', default: 'TERM', help: 'send this signal instead of TERM' } as const;

/** Turns `-9` or `-KILL` into `--signal`. With `onlyFirst`, a later `-9` is left to be something else. */
export function rewriteSignal(args: string[], onlyFirst: boolean): string[] {
  const index = args.findIndex((arg) => /^-(\d+|\w{2,})$/.test(arg) && parseSignal(arg.slice(1)) !== undefined);
  return index < 0 || (onlyFirst && index > 0) ? args : args.with(index, `--signal=${args[index].slice(1)}`);
}

export function requireSignal(text: string): number {
  const signal = parseSignal(text);
  if (signal === undefined) throw new UsageError(`unknown signal: ${text}`);
  return signal;
}

/** Only root may signal another user's process, unless the sender's user started it. */
export function sendSignal(sender: Process, target: Process | undefined, signal: number): void {
  if (!target) throw fsError('ESRCH');
  if (!sender.privileged && sender.uid !== target.uid && target.parent?.uid !== sender.uid) throw fsError('EPERM');
  if (signal !== 0) target.kill(signal);
}
