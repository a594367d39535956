// The kernel is what a shell and its commands need of an operating system: processes (process/), files (vfs/, mounts/),
// undoing changes to them (history/), pipes and terminals (io/), storage (persistence/), and /dev, /proc and /bin
// (system/). It knows nothing of the shell's language, or of any one command.
import type { CleanupLedger } from './process/cleanups.js';
import type { Command } from './process/command.js';
import { KernelEvents } from './events.js';
import { LimitError, type Limits } from './limits.js';
import { LockTable } from './process/locks.js';
import { MemoryBudget } from './memory.js';
import { Network } from './network.js';
import type { Persistence } from './persistence/types.js';
import { Process, type SpawnOptions } from './process/process.js';
import { Interrupt, SIGKILL, SIGTERM } from './process/signals.js';
import { UnwindBudgets } from './process/unwind-budgets.js';
import type { Volume } from './vfs/volume.js';

/** One spelling of an option, for completion. A long option that needs a value ends in `=`. */
export interface OptionHint {
  name: string;
  help: string;
  takesValue: boolean;
  choices?: readonly string[];
}

/** The commands that appear in /bin. */
export interface CommandSource {
  /** What to add to "command not found", for the names of commands that could be installed. */
  readonly advice: ReadonlyMap<string, string>;
  has(name: string): boolean;
  list(): string[];
  /** The command, if it needs no loading. */
  loaded(name: string): Command | undefined;
  resolve(name: string): Promise<Command | undefined>;
  optionHints(name: string): Promise<OptionHint[]>;
}

/** Gives the command that runs the WebAssembly file at `path`. */
export type WasmLoader = (path: string) => Promise<Command>;

// Pid 1 is nobody: it is the parent that sessions and orphans report.
export const INIT_PID = 1;

/** One sandbox's processes, and what they share. */
export class Kernel {
  readonly volume: Volume;
  readonly limits: Limits;
  readonly memory: MemoryBudget;
  readonly commands: CommandSource;
  readonly events: KernelEvents = new KernelEvents();
  readonly processes: Map<number, Process> = new Map();
  readonly locks: LockTable = new LockTable(this.processes);
  /** Those that have cleanups pending. */
  readonly ledgers: Set<CleanupLedger> = new Set();
  readonly unwinding: UnwindBudgets;
  readonly bootTime: number = Date.now();
  /** It allows nothing until it is replaced. */
  network: Network = new Network();
  loadWasm: WasmLoader | undefined;
  persistence: Persistence | undefined;
  /** Counts installs and removals, after which shells forget where they found commands. */
  packageChanges = 0;
  /** Releases what packages have kept between their runs. */
  releasePackages: (() => Promise<void>) | undefined;
  #lastPid = INIT_PID;

  constructor(volume: Volume, commands: CommandSource) {
    this.volume = volume;
    this.limits = volume.limits;
    this.memory = new MemoryBudget(this.limits);
    this.commands = commands;
    this.unwinding = new UnwindBudgets(this.limits, this.processes);
    volume.onDirectoryMoved = (from, to) => {
      for (const process of this.processes.values()) {
        if (`${process.cwd}/`.startsWith(`${from}/`)) process.cwd = to + process.cwd.slice(from.length);
      }
    };
  }

  /** A process that never runs. It holds a session's pid, user and directory until its first turn. */
  prototypeProcess(parent: Process | undefined): Process {
    const process = new Process(this, ++this.#lastPid, parent, { argv: ['bash'] });
    parent?.children.delete(process);
    process.fds.closeAll(() => {});
    return process;
  }

  /** A process that inherits from `parent`. The caller adjusts its descriptors and the rest, then must `run` it. */
  spawn(parent: Process | undefined, options: SpawnOptions): Process {
    if (parent?.interruption) throw parent.interruption;
    if (parent && this.processes.size >= this.limits.processes) this.#overrun(parent);
    const process = new Process(this, options.pid ?? ++this.#lastPid, parent, options);
    this.processes.set(process.pid, process);
    return process;
  }

  notify(message: string): void {
    const { notice, unheard } = this.events;
    if (notice.hasListeners) notice.fire(message);
    else unheard.push(message);
  }

  started({ pid, parent, argv }: Process): void {
    const { processStart } = this.events;
    if (processStart.hasListeners) processStart.fire({ pid, ppid: parent?.pid ?? INIT_PID, argv });
  }

  exited({ pid, parent, argv, aborted, startedAt }: Process, exitCode: number): void {
    this.processes.delete(pid);
    const { processExit } = this.events;
    if (!processExit.hasListeners) return;
    const duration = Date.now() - startedAt;
    processExit.fire({ pid, ppid: parent?.pid ?? INIT_PID, argv, exitCode, aborted: !!aborted, duration });
  }

  /** Aborts every process, those that cleanups leave running included, and waits for them to unwind. */
  async shutdown(): Promise<void> {
    const reason = new Interrupt(SIGTERM, undefined, 'the sandbox was destroyed');
    while (this.processes.size > 0) {
      const roots = [...this.processes.values()].filter(({ parent, job }) => !parent || job.attachment !== 'child');
      for (const process of roots) process.abort(reason);
      await Promise.all(roots.map((process) => process.exited()));
    }
  }

  // Refusing one process would let a fork bomb refill the table for ever, so all that its run started ends.
  #overrun(parent: Process): void {
    const { message } = new LimitError(this.limits, 'processes');
    const { family } = parent;
    if (parent.isCleaning && this.processes.size < this.limits.processes * 2) return;
    if (!family.overran) parent.warn(`${parent.name}: fork: ${message}\n`);
    family.overran = true;
    const reason = new Interrupt(SIGKILL, 1, message);
    for (const process of [...this.processes.values()]) if (process.family === family) process.abort(reason);
    throw parent.interruption ?? reason;
  }
}
