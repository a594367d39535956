import type { DeferStack } from '../../defer/stack.js';
import type { DeferHandle } from '../../defer/types.js';
import type { DeferEvent } from '../../kernel/events.js';
import { LimitError, type Limits } from '../../kernel/limits.js';
import type { MaybeAsync } from '../../kernel/maybe-async.js';
import type { MemoryAccount } from '../../kernel/memory.js';
import type { Process } from '../../kernel/process/process.js';
import type { Interrupt } from '../../kernel/process/signals.js';
import type { CompletionSpec } from '../completion/spec.js';
import type { Keymap } from '../editor/keymap.js';
import { BuiltinError, type ShellError } from '../errors.js';
import type { Command } from '../syntax/ast.js';
import type { Interpreter } from './interpreter.js';
import { JobTable } from './jobs.js';
import { DEFAULT_SHOPTS, SetOptions } from './options.js';
import { SharedMap } from './shared-map.js';
import { Variables } from './variables.js';
import { weighShell } from './weight.js';

/** A compiled command. It allocates a promise only if it has to wait. */
export type Run = (shell: Shell) => MaybeAsync<number>;

/** Compiles a command. The compiler of a compound command is given it, for the commands inside. */
export type Compile = (command: Command) => Run;

export interface ShellFunction {
  name: string;
  body: Command;
  run: Run;
  source: string;
  line: number;
  /** Where its body opens, which is where traps see it enter and leave. */
  bodyLine: number;
  /** Roughly what its tree takes. */
  bytes?: number;
  exported?: boolean;
  readonly?: boolean;
  traced?: boolean;
}

/** What a function call, subshell, script or run has deferred. */
export interface DeferScope {
  stack: DeferStack;
  handles: DeferHandle[];
  failed: boolean;
}

/** A call of a function, or a sourced file. */
export interface Call {
  readonly name: string;
  /** The file that the called code is in. */
  readonly source: string;
  readonly args: readonly string[];
  /** What BASH_ARGV shows for it, if anything. */
  readonly listed?: readonly string[];
  readonly callerLine: number;
  readonly caller: Call | undefined;
}

/** A call, some variables or some redirections that the shell has left, kept for a trap to go back into. */
export interface SiteLayer {
  /** Puts it back in force, and gives how to leave it again. */
  enter(): () => void;
  /** Lets go of its files. */
  release?(): void;
}

/** Leaving a loop or function sets a flag, which is far cheaper than a throw. */
export const Flow = { Normal: 0, Break: 1, Continue: 2, Return: 3 } as const;

/** Everything that one shell or subshell knows. */
export class Shell {
  /** A session's shell has a new process for each run. */
  process: Process;
  readonly interpreter: Interpreter;
  readonly limits: Limits;
  /** Whatever stores text in the shell calls `take` first. Nothing need say when it is dropped. */
  readonly memory: MemoryAccount;
  readonly variables: Variables;
  readonly functions: SharedMap<ShellFunction>;
  exportsFunctions: boolean;
  readonly aliases: SharedMap<string>;
  /** Where commands were found, while PATH stays `hashedFor` and the kernel's `packageChanges` `hashedAfter`. */
  readonly hashed: SharedMap<{ path: string; hits: number }>;
  hashedFor: string | undefined;
  hashedAfter: number;
  readonly options: SetOptions;
  /** Replaced whole on a change, so that subshells can share these. */
  shopts: ReadonlySet<string>;
  disabledBuiltins: ReadonlySet<string>;
  completions: ReadonlyMap<string, CompletionSpec> | undefined;
  traps: ReadonlyMap<string, string>;
  /** A subshell's `trap` shows its parent's traps, until it sets one. */
  displayedTraps: ReadonlyMap<string, string> | undefined;
  /** The positional parameters, of which `shift` has passed over the first `shifted`. */
  unshifted: readonly string[];
  shifted: number;
  /** `set` has replaced them outside a function, which outlasts a sourced file's own arguments. */
  argumentsWereSet = false;
  /** The bottom of BASH_ARGV: the positional parameters as they were when it was first needed. */
  firstArguments: readonly string[] | undefined;
  directoryStack: readonly string[];
  /** The directory as the user reached it, symlinks and all. */
  directory: string;
  directoryChanges = 0;

  /** `$0` */
  name: string;
  /** `$$` */
  readonly pid: number;
  readonly subshellDepth: number;
  interactive: boolean;
  /** `set -r` */
  restricted: boolean;
  /** The signals that were ignored when the shell started, which `trap` cannot change. */
  ignoredOnEntry: readonly string[] | undefined;
  /** Where the commands come from: `c` for a string, `s` for stdin, and empty for a file. */
  inputFlag: string;
  /** The file whose code is running, for messages. */
  source: string | undefined;
  line: number;
  /** What is running, for `BASH_COMMAND`. */
  current: Command | string;
  lastArgument: string;
  status: number;
  /** Unset when the last pipeline was one command, whose status is `pipeStatusAlone`. */
  pipeStatus: number[] | undefined;
  pipeStatusAlone: number;
  /** The status of the latest command substitution, which an assignment takes for its own. */
  substitutionStatus = 0;

  flow: number = Flow.Normal;
  /** How many loops a `break` or `continue` has yet to leave. */
  flowLevels = 0;
  loopDepth = 0;
  /** Above 0 while the status is being tested, when a failure triggers neither `set -e` nor the ERR trap. */
  conditionDepth: number;
  callDepth: number;
  /** The `callDepth` of the command that `!` is about to negate. */
  negatedDepth = -1;
  traceDepth: number;
  call: Call | undefined;
  /** Holds the defers of the innermost function, or else of this shell. */
  scope: { defers?: DeferScope; savedOptions?: Shell['options']; savedOptionOffset?: number } = {};
  /** The one command that this subshell exists to run. A program may take over the process for it. */
  tailCommand: Command | undefined = undefined;

  pendingSignals: number[] | undefined = undefined;
  /** Set by a builtin that a trapped signal should wake. */
  onSignal: (() => void) | undefined = undefined;
  /** The traps that are running now, and so do not fire. */
  runningTraps: readonly string[] = [];
  /** `$?` as it was when the running trap began. */
  statusBeforeTrap: number | undefined = undefined;
  /** The call that the running trap interrupted, in which a bare `return` gives that status. */
  trappedCall: Call | undefined = undefined;
  /** `$?` as it was before the latest `return`, which is what the RETURN trap sees. */
  statusBeforeReturn = 0;
  hasDebugTrap = false;
  /** The command for which this subshell's parent has already run the DEBUG trap. */
  announcedCommand: Command | undefined = undefined;
  /** What an `exit` or an abort has left on its way out, innermost first. */
  exitSite: SiteLayer[] | undefined = undefined;
  /** The abort whose signal has had its trap. */
  trappedAbort: Interrupt | undefined = undefined;

  #jobs: JobTable | undefined;
  readonly #parentJobs: JobTable | undefined;
  lastBackgroundPid: number | undefined;
  /** The descriptors of process substitutions, until the command that named them ends. */
  readonly substitutionFds: number[] = [];
  /** The position of `getopts` within a group of letters. */
  optionOffset: number;
  secondsOrigin: number;
  randomSeed: number | undefined = undefined;
  readonly history: string[];
  /** The line that is running is the last entry of history. */
  lineIsRemembered: boolean;
  /** What `bind` and ~/.inputrc have changed. It is replaced whole, so that subshells can share it. */
  keymap: Keymap | undefined;
  /** The completion in progress, for `compopt`. */
  completing: { command: string; options: Set<string> } | undefined = undefined;

  constructor(process: Process, interpreter: Interpreter, parent?: Shell) {
    this.process = process;
    this.interpreter = interpreter;
    this.limits = process.kernel.limits;
    this.memory = process.openMemoryAccount((counted) => weighShell(this, counted));
    this.variables = new Variables(parent?.variables);
    this.functions = new SharedMap(parent?.functions);
    this.exportsFunctions = parent?.exportsFunctions ?? false;
    this.aliases = new SharedMap(parent?.aliases);
    this.hashed = new SharedMap(parent?.hashed);
    this.hashedFor = parent?.hashedFor;
    this.hashedAfter = parent?.hashedAfter ?? 0;
    this.options = Object.assign(new SetOptions(), parent?.options);
    this.options.monitor = false;
    this.shopts = parent?.shopts ?? DEFAULT_SHOPTS;
    this.disabledBuiltins = parent?.disabledBuiltins ?? new Set();
    this.completions = parent?.completions;
    this.traps = parent?.traps ?? new Map();
    this.displayedTraps = parent && (parent.displayedTraps ?? parent.traps);
    this.unshifted = parent?.unshifted ?? [];
    this.shifted = parent?.shifted ?? 0;
    this.firstArguments = parent?.firstArguments;
    this.restricted = parent?.restricted ?? false;
    this.ignoredOnEntry = parent?.ignoredOnEntry;
    this.directoryStack = parent?.directoryStack ?? [];
    this.directory = parent?.directory ?? process.cwd;
    this.name = parent?.name ?? 'bash';
    this.pid = parent?.pid ?? process.pid;
    this.subshellDepth = parent ? parent.subshellDepth + 1 : 0;
    this.interactive = parent?.interactive ?? false;
    this.inputFlag = parent?.inputFlag ?? '';
    this.source = parent?.source;
    this.line = parent?.line ?? 0;
    this.current = parent?.current ?? '';
    this.lastArgument = parent?.lastArgument ?? '/bin/bash';
    this.status = parent?.status ?? 0;
    this.pipeStatus = parent ? parent.pipeStatus : [];
    this.pipeStatusAlone = parent?.pipeStatusAlone ?? 0;
    this.conditionDepth = parent?.conditionDepth ?? 0;
    this.callDepth = parent?.callDepth ?? 0;
    this.traceDepth = parent?.traceDepth ?? 1;
    this.call = parent?.call;
    this.#parentJobs = parent && (parent.#jobs ?? parent.#parentJobs);
    this.lastBackgroundPid = parent?.lastBackgroundPid;
    this.optionOffset = parent?.optionOffset ?? 0;
    this.secondsOrigin = parent?.secondsOrigin ?? Date.now();
    this.history = parent?.history ?? [];
    this.lineIsRemembered = parent?.lineIsRemembered ?? false;
    this.keymap = parent?.keymap;
  }

  get positional(): readonly string[] {
    if (this.shifted > 0) this.positional = this.unshifted.slice(this.shifted);
    return this.unshifted;
  }

  set positional(words: readonly string[]) {
    this.unshifted = words;
    this.shifted = 0;
  }

  /** `$#` */
  get positionalCount(): number {
    return this.unshifted.length - this.shifted;
  }

  get jobs(): JobTable {
    return (this.#jobs ??= new JobTable());
  }

  /** A subshell with no jobs of its own lists its parent's, so that `$(jobs -p)` works. */
  get visibleJobs(): JobTable {
    return this.#jobs?.all.length ? this.#jobs : (this.#parentJobs ?? this.jobs);
  }

  /** How messages begin: with the script and line, except at a prompt. */
  get location(): string {
    if (this.interactive && this.source === undefined) return 'bash';
    return `${this.source ?? this.name}: line ${this.line}`;
  }

  complain(message: string): void {
    this.process.warn(`${this.location}: ${message}\n`);
  }

  report(error: ShellError): void {
    if (!error.reported) this.complain(error.message);
    error.reported = true;
  }

  /** Newest first. A subshell with none of its own lists its parent's, so that `defer -l | grep` works. */
  pendingDefers(): DeferEvent[] {
    let { process } = this;
    for (let depth = this.subshellDepth; depth > 0 && process.parent && process.ledger.pending.length === 0; depth--) {
      process = process.parent;
    }
    return process.ledger.pending;
  }

  /** Refuses what a restricted shell may not do. */
  checkUnrestricted(what?: string): void {
    if (this.restricted) throw new BuiltinError(what === undefined ? 'restricted' : `${what}: restricted`);
  }

  setShopt(name: string, on: boolean): void {
    if (name === 'extdebug') this.options.functrace = this.options.errtrace = on;
    if (name === 'extdebug' && on) this.firstArguments ??= this.positional;
    const shopts = new Set(this.shopts);
    if (on) shopts.add(name);
    else shopts.delete(name);
    this.shopts = shopts;
  }

  checkLength(length: number): void {
    if (length > this.limits.stringLength) throw new LimitError(this.limits, 'stringLength');
  }

  checkItems(count: number): void {
    if (count > this.limits.arrayLength) throw new LimitError(this.limits, 'arrayLength');
  }

  checkLimit(name: keyof Limits, amount: number): void {
    if (amount > this.limits[name]) throw new LimitError(this.limits, name);
  }
}
