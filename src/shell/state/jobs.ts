import type { TtyMode } from '../../kernel/io/tty.js';
import type { Process } from '../../kernel/process/process.js';

export class Job {
  readonly id: number;
  readonly processes: readonly Process[];
  readonly describe: () => string;
  /** Settles with `status`. */
  readonly ended: Promise<number>;
  status: number | undefined;
  /** The terminal's mode when the job was stopped. */
  ttyMode: TtyMode | undefined;

  constructor(id: number, processes: readonly Process[], describe: () => string, ended: Promise<number>) {
    this.id = id;
    this.processes = processes;
    this.describe = describe;
    this.ended = ended.then((status) => (this.status = status));
  }

  get pid(): number {
    return this.processes[this.processes.length - 1].pid;
  }

  get stopped(): boolean {
    return this.status === undefined && this.processes.some(({ job }) => job.stopped);
  }
}

// Enough for any script that waits for its jobs late, while one that never does stays in bounded memory.
const REMEMBERED = 4096;

export class JobTable {
  /** Oldest first. The last is the current job, `%+`. */
  all: Job[] = [];
  /** What `wait PID` may ask about, which includes jobs no longer listed and process substitutions. */
  readonly statuses: Map<number, Promise<number>> = new Map();

  add(processes: readonly Process[], describe: () => string, ended: Promise<number>, id?: number): Job {
    if (this.all.length >= REMEMBERED) this.all = this.all.filter(({ status }) => status === undefined);
    const job = new Job(id ?? Math.max(0, ...this.all.map((other) => other.id)) + 1, processes, describe, ended);
    this.all.push(job);
    this.remember(job.pid, job.ended);
    return job;
  }

  remember(pid: number, ended: Promise<number>): void {
    if (this.statuses.size >= REMEMBERED) this.statuses.delete(this.statuses.keys().next().value as number);
    this.statuses.set(pid, ended);
  }

  remove(job: Job): void {
    this.all = this.all.filter((other) => other !== job);
  }

  marker(job: Job): string {
    return job === this.all.at(-1) ? '+' : job === this.all.at(-2) ? '-' : ' ';
  }

  /** By `%1`, `%%`, `%+`, `%-`, `%name` or `%?text`. */
  find(spec: string): Job | undefined {
    const wanted = spec.replace(/^%/, '');
    if (wanted === '' || wanted === '%' || wanted === '+') return this.all.at(-1);
    if (wanted === '-') return this.all.at(-2) ?? this.all.at(-1);
    if (/^\d+$/.test(wanted)) return this.all.find(({ id }) => id === Number(wanted));
    return this.all.findLast((job) =>
      wanted[0] === '?' ? job.describe().includes(wanted.slice(1)) : job.describe().startsWith(wanted),
    );
  }
}
