import type { Process } from '../../kernel/process/process.js';
import { startTimer } from '../../kernel/process/scheduler.js';
import { parseSignal, SIGCONT, SIGKILL, SIGNAL_NAMES, TIMEOUT_STATUS } from '../../kernel/process/signals.js';
import { defineCommand } from '../define.js';
import { UsageError } from '../failure.js';
import { parseDuration } from './lib/duration.js';
import { launch } from './lib/launch.js';

/** A process that the signal ends takes its children with it. One that lives on has them signalled too. */
function signalTree(process: Process, signal: number): void {
  const children = [...process.children];
  process.kill(signal);
  if (!process.aborted) for (const child of children) signalTree(child, signal);
}

export default defineCommand({
  name: 'timeout',
  summary: 'run a command with a time limit',
  usage: '[OPTION]... DURATION COMMAND [ARG]...',
  description:
    "DURATION is written as for sleep, and 0 means no limit. The exit code is 124 if the time runs out.\nThe command's deferred cleanups run whatever the signal.",
  options: {
    preserveStatus: { help: "exit with the command's code even when the time runs out" },
    foreground: { help: 'signal only the command, and not its children' },
    killAfter: { short: 'k', value: 'DURATION', help: 'send KILL if it still runs this long after the first signal' },
    signal: { short: 's', value: 'SIGNAL', default: 'TERM', help: 'send this signal instead of TERM' },
    verbose: { short: 'v', help: 'report each signal that is sent' },
  },
  optionsAt: 'first',
  operands: { min: 2 },
  failureStatus: 125,
  async run(ctx, { options, operands: [duration, ...argv] }) {
    const signal = parseSignal(options.signal);
    if (signal === undefined) throw new UsageError(`‘${options.signal}’: invalid signal`);
    const limit = parseDuration(duration);
    const patience = parseDuration(options.killAfter ?? '0');
    let lastSent: number | undefined;
    const sendAfter = (child: Process, ms: number, sent: number): void => {
      if (ms === 0) return;
      const send = (): void => {
        if (options.verbose) ctx.warn(`sending signal ${SIGNAL_NAMES[sent]} to command ‘${argv[0]}’`);
        if (lastSent === undefined) sendAfter(child, patience, SIGKILL);
        lastSent = sent;
        if (options.foreground) child.kill(sent);
        else signalTree(child, sent);
        if (child.job.stopped) child.kill(SIGCONT);
      };
      child.onExit(startTimer(ms, send));
    };
    const status = await launch(ctx, argv, `failed to run command ‘${argv[0]}’`, {
      prepare: (child) => sendAfter(child, limit, signal),
    });
    return lastSent === undefined || options.preserveStatus || status === 128 + SIGKILL ? status : TIMEOUT_STATUS;
  },
});
