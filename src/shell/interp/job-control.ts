import { COOKED } from '../../kernel/io/tty.js';
import type { MaybeAsync } from '../../kernel/maybe-async.js';
import type { Process } from '../../kernel/process/process.js';
import { SIGINT, SIGPIPE, SIGTERM, SIGTSTP } from '../../kernel/process/signals.js';
import type { Job, JobTable } from '../state/jobs.js';
import { Flow, type Shell } from '../state/shell.js';
import { printCommand } from '../syntax/printer.js';

const SIGNAL_WORDS: Record<number, string> = {
  1: 'Hangup',
  2: 'Interrupt',
  3: 'Quit',
  6: 'Aborted',
  9: 'Killed',
  10: 'User defined signal 1',
  11: 'Segmentation fault',
  12: 'User defined signal 2',
  13: 'Broken pipe',
  14: 'Alarm clock',
  15: 'Terminated',
};

/** Tells that a signal ended a job that was waited for, unless it is one that people send on purpose. */
export function reportKilled(shell: Shell, { aborted, pid }: Process, describe: () => string): void {
  if (!aborted || [SIGINT, SIGPIPE, SIGTERM].includes(aborted.signal)) return;
  shell.complain(`${String(pid).padStart(5)} ${(SIGNAL_WORDS[aborted.signal] ?? 'Killed').padEnd(24)}${describe()}`);
}

function describeEnding(status: number): string {
  return status === 0 ? 'Done' : (SIGNAL_WORDS[status - 128] ?? `Exit ${status}`);
}

/** One line of `jobs`. */
export function describeJob(jobs: JobTable, job: Job, withPid = false): string {
  const { status, stopped } = job;
  const state = status === undefined ? (stopped ? 'Stopped' : 'Running') : describeEnding(status);
  const suffix = state === 'Running' ? ' &' : '';
  return `[${job.id}]${jobs.marker(job)} ${withPid ? job.pid : ''} ${state.padEnd(24)}${job.describe()}${suffix}\n`;
}

/** Tells of the jobs that have ended, as a prompt does, and forgets them. */
export function takeFinishedJobs({ jobs }: Shell): string {
  const finished = jobs.all.filter(({ status }) => status !== undefined);
  const report = finished.map((job) => describeJob(jobs, job)).join('');
  for (const job of finished) jobs.remove(job);
  return report;
}

/** Waits for `ended`. Under job control, Ctrl-Z cuts the wait short and makes the processes a stopped job. */
export function waitInForeground(
  shell: Shell,
  processes: readonly Process[],
  ended: MaybeAsync<number>,
  resumed?: Job,
): MaybeAsync<number> {
  const { tty } = shell.process;
  if (typeof ended === 'number' || !shell.options.monitor || !tty) return ended;
  const { current, jobs } = shell;
  const describe = resumed?.describe ?? (() => (typeof current === 'string' ? current : printCommand(current)));
  return new Promise((resolve, reject) => {
    const watch = (onStop: (() => void) | undefined): void => {
      for (const process of processes) process.job.onStop = onStop;
    };
    const suspend = (): void => {
      for (const process of processes) process.job.attachment = 'detached';
      const job = jobs.add(processes, describe, ended, resumed?.id);
      job.ttyMode = tty.mode;
      tty.mode = COOKED;
      shell.process.warn(`\n${describeJob(jobs, job)}`);
      // As in bash, a loop ends when its command is stopped: it would only start the next one.
      if (shell.loopDepth > 0) Object.assign(shell, { flow: Flow.Break, flowLevels: shell.loopDepth });
      resolve(128 + SIGTSTP);
    };
    watch(() => {
      watch(undefined);
      // The signal has yet to reach the rest of the pipeline.
      queueMicrotask(suspend);
    });
    ended.then(resolve, reject);
  });
}
