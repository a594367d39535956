import { andThen } from '../../kernel/maybe-async.js';
import { describeError, fsError } from '../../kernel/errors.js';
import type { Process } from '../../kernel/process/process.js';
import { NOT_FOUND } from '../../kernel/process/programs.js';
import { defaultAction, parseSignal, SIGCONT, SIGNAL_NAMES, SIGTERM } from '../../kernel/process/signals.js';
import { BuiltinError } from '../errors.js';
import { reportKilled } from '../interp/job-control.js';
import { assignScalar, unsetVariable } from '../state/assign.js';
import type { Job, JobTable } from '../state/jobs.js';
import type { Shell } from '../state/shell.js';
import { type Builtin, eachOperand, parseFlags, print, printLines, usageError, withoutDashes } from './builtin.js';
import { signalTable } from './trap.js';

export function findJob(table: JobTable, spec: string | undefined): Job {
  const job = table.find(spec ?? '%+');
  if (!job) throw new BuiltinError(`${spec ?? 'current'}: no such job`);
  return job;
}

/** Waits for `ended`. A trapped signal cuts that short, with the result that `interrupted` makes of it. */
function waitOrSignal<T>(shell: Shell, ended: Promise<T>, interrupted: (status: number) => T): Promise<T> {
  return shell.process
    .wait<T>((resolve) => {
      shell.onSignal = () => resolve(interrupted(128 + (shell.pendingSignals?.[0] ?? 0)));
      // One may have come while this builtin was loading.
      if (shell.pendingSignals && !shell.process.isCleaning) shell.onSignal();
      void ended.then(resolve);
    })
    .finally(() => (shell.onSignal = undefined));
}

function findWaitable(shell: Shell, spec: string): { pid: number; ended: Promise<number> } | number {
  const pid = spec[0] === '%' ? shell.jobs.find(spec)?.pid : Number(spec);
  const ended = shell.jobs.statuses.get(pid ?? 0);
  if (spec[0] !== '%' && !/^\d+$/.test(spec)) {
    shell.complain(`wait: \`${spec}': not a pid or valid job spec`);
    return 1;
  }
  if (pid !== undefined && ended) return { pid, ended };
  shell.complain(spec[0] === '%' ? `wait: ${spec}: no such job` : `wait: pid ${spec} is not a child of this shell`);
  return NOT_FOUND;
}

export const wait: Builtin = async (shell, args) => {
  const { flags, operands } = parseFlags(args, 'fnp:');
  const table = shell.jobs;
  const variable = flags.get('p');
  if (variable) unsetVariable(shell, variable);
  const first = async (candidates: { pid: number; ended: Promise<number> }[]): Promise<number> => {
    const race = Promise.race(candidates.map(({ pid, ended }) => ended.then((status) => [status, pid])));
    const [status, pid] = await waitOrSignal(shell, race, (code) => [code, 0]);
    const job = table.all.find((candidate) => candidate.pid === pid);
    if (job) {
      table.remove(job);
      reportKilled(shell, job.processes[0], job.describe);
    }
    if (variable && pid) assignScalar(shell, variable, String(pid));
    return status;
  };
  const targets: ReturnType<typeof findWaitable>[] = [];
  const found = eachOperand(shell, 'wait', operands, (spec) => targets.push(findWaitable(shell, spec)));
  if (found instanceof Promise) await found;
  if (flags.has('n')) {
    const candidates = table.all.filter(
      ({ pid }) => operands.length === 0 || targets.some((target) => typeof target === 'object' && target.pid === pid),
    );
    return candidates.length > 0 ? first(candidates) : NOT_FOUND;
  }
  let status = 0;
  for (const target of targets) {
    status = typeof target === 'number' ? target : await first([target]);
    if (shell.pendingSignals) return status;
  }
  if (operands.length > 0) return status;
  const running = table.all.filter(({ stopped }) => !stopped).map(({ ended }) => ended);
  const all = Promise.all(
    [...running, table.statuses.get(shell.lastBackgroundPid ?? 0)].map((ended) => Promise.resolve(ended)),
  );
  status = await waitOrSignal(
    shell,
    all.then(() => 0),
    (code) => code,
  );
  table.all = table.all.filter((job) => job.status === undefined);
  return status;
};

function listSignals(shell: Shell, specs: string[]): ReturnType<Builtin> {
  if (specs.length === 0) return print(shell, signalTable());
  const lines: string[] = [];
  const done = eachOperand(shell, 'kill', specs, (spec) => {
    const isNumber = /^\d+$/.test(spec);
    const signal = parseSignal(isNumber && Number(spec) > 128 ? String(Number(spec) - 128) : spec);
    if (signal === undefined) throw new BuiltinError(`${spec}: invalid signal specification`);
    lines.push(isNumber ? SIGNAL_NAMES[signal] : String(signal));
  });
  return andThen(done, (status) => printLines(shell, lines, status));
}

function targetsOf(shell: Shell, spec: string): readonly Process[] {
  if (spec[0] === '%') return findJob(shell.visibleJobs, spec).processes;
  if (!/^-?\d+$/.test(spec)) throw new BuiltinError(`${spec}: arguments must be process or job IDs`);
  const { process: self } = shell;
  const target = self.kernel.processes.get(Math.abs(Number(spec)) || shell.pid);
  const problem = !target ? 'ESRCH' : self.privileged || target.uid === self.uid ? undefined : 'EPERM';
  if (problem) throw new BuiltinError(`(${spec}) - ${describeError(fsError(problem))}`);
  return [target as Process];
}

export const kill: Builtin = (shell, args) => {
  const operands = [...args];
  if (operands[0] === '-l' || operands[0] === '-L') return listSignals(shell, withoutDashes(operands.slice(1)));
  let spec: string | undefined = String(SIGTERM);
  if (/^-[^-]/.test(operands[0] ?? '')) {
    const option = operands.shift() as string;
    spec = option === '-s' || option === '-n' ? operands.shift() : option.slice(1);
  }
  if (spec === undefined) throw new BuiltinError('option requires an argument');
  const signal = parseSignal(spec) ?? parseSignal(spec.replace(/^[sn]/, ''));
  if (signal === undefined) throw new BuiltinError(`${spec}: invalid signal specification`);
  const targets = withoutDashes(operands);
  if (targets.length === 0)
    throw usageError('usage: kill [-s sigspec | -n signum | -sigspec] pid | jobspec ... or kill -l [sigspec]');
  return eachOperand(shell, 'kill', targets, (target) => {
    // A job, a negative number or 0 names a process group, which here is a process with its descendants.
    const wholeGroup = /^(%|-|0$)/.test(target) || signal === SIGCONT || defaultAction(signal) === 'stop';
    for (const process of targetsOf(shell, target)) {
      if (wholeGroup) process.job.killTree(signal);
      else process.kill(signal);
    }
  });
};
