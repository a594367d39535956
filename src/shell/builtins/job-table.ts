// The builtins that list jobs, and move them between foreground and background.
import { andThen } from '../../kernel/maybe-async.js';
import { SIGCONT } from '../../kernel/process/signals.js';
import { BuiltinError } from '../errors.js';
import { describeJob, waitInForeground } from '../interp/job-control.js';
import type { Job } from '../state/jobs.js';
import type { Shell } from '../state/shell.js';
import { type Builtin, eachOperand, parseFlags, print, withoutDashes } from './builtin.js';
import { findJob } from './jobs.js';

export const jobs: Builtin = (shell, args) => {
  const { flags, operands } = parseFlags(args, 'lnprs');
  const table = shell.visibleJobs;
  const chosen = operands.length === 0 ? table.all.toSorted((a, b) => a.id - b.id) : [];
  const done = eachOperand(shell, 'jobs', operands, (spec) => chosen.push(findJob(table, spec)));
  return andThen(done, (status) => {
    const shown = chosen.filter((job) => {
      if (flags.has('r')) return job.status === undefined && !job.stopped;
      return flags.has('s') ? job.stopped : !flags.has('n') || job.status !== undefined;
    });
    const text = shown.map((job) =>
      flags.has('p') ? `${job.processes[0].pid}\n` : describeJob(table, job, flags.has('l')),
    );
    if (table === shell.jobs) for (const job of shown) if (job.status !== undefined) table.remove(job);
    return print(shell, text.join(''), status);
  });
};

function resumable(shell: Shell, spec: string | undefined): Job {
  if (!shell.options.monitor) throw new BuiltinError('no job control');
  const job = findJob(shell.jobs, spec);
  if (job.status !== undefined) throw new BuiltinError('job has terminated');
  return job;
}

export const fg: Builtin = async (shell, args) => {
  const job = resumable(shell, withoutDashes(args)[0]);
  const { process } = shell;
  shell.jobs.remove(job);
  await print(shell, `${job.describe()}\n`);
  if (process.tty && job.ttyMode) process.tty.mode = job.ttyMode;
  for (const member of job.processes) process.adopt(member);
  const ended = waitInForeground(shell, job.processes, job.ended, job);
  for (const member of job.processes) member.job.signalForeground(SIGCONT);
  return ended;
};

export const bg: Builtin = (shell, args) => {
  const job = resumable(shell, withoutDashes(args)[0]);
  for (const member of job.processes) member.job.signalForeground(SIGCONT);
  return print(shell, `[${job.id}]${shell.jobs.marker(job)} ${job.describe()} &\n`);
};

export const disown: Builtin = (shell, args) => {
  const { flags, operands } = parseFlags(args, 'ahr');
  const table = shell.jobs;
  const every =
    flags.has('a') || flags.has('r') ? table.all.filter((job) => !flags.has('r') || !job.stopped) : undefined;
  const specs = operands.length > 0 ? operands : (every?.map(({ id }) => `%${id}`) ?? ['%+']);
  return eachOperand(shell, 'disown', specs, (spec) => {
    const job = table.all.find(({ pid }) => String(pid) === spec) ?? findJob(table, spec);
    for (const member of job.processes) member.job.attachment = 'detached';
    if (flags.has('h')) return;
    table.remove(job);
    table.statuses.delete(job.pid);
  });
};
