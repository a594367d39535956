// The constructs that start subshells: `( )`, pipelines, `&` and `coproc`.
import { createPipe } from '../../kernel/io/pipe.js';
import type { OpenFile } from '../../kernel/io/open-file.js';
import { andThen, eachInTurn, ensuring, type MaybeAsync } from '../../kernel/maybe-async.js';
import type { Attachment } from '../../kernel/process/job-control.js';
import { nextSlice } from '../../kernel/process/scheduler.js';
import { openNull } from '../../kernel/system/devices.js';
import { assignScalar, assignValues } from '../state/assign.js';
import { type Compile, type Run, Shell } from '../state/shell.js';
import { type Command, type CommandOf, opensProcess } from '../syntax/ast.js';
import { printCommand } from '../syntax/printer.js';
import { runToExit } from './exit.js';
import { waitInForeground } from './job-control.js';
import { announced, settle, settleWhenDone } from './status.js';
import { inheritsTrap, replaceTraps, setTrap } from './traps.js';

/** Descriptors for the ends of pipes that the shell keeps, clear of those that scripts use. */
export const FIRST_PRIVATE_FD = 60;

/** Keeps the end of a pipe where bash would: at the highest free descriptor up to 63. */
export function addPipeEnd({ process: { fds }, limits }: Shell, file: OpenFile, highest = 63): number {
  let fd = Math.min(highest, limits.descriptors - 1);
  while (fd > 10 && fds.get(fd)) fd--;
  return fds.add(file, fd);
}

/** A subshell that has yet to start, so that its descriptors can be changed. */
export function fork(shell: Shell, argv: readonly string[], attachment?: Attachment): Shell {
  const process = shell.process.kernel.spawn(shell.process, { argv, attachment, cooperative: true });
  const subshell = new Shell(process, shell.interpreter, shell);
  if (shell.traps.size > 0) {
    replaceTraps(
      subshell,
      new Map([...shell.traps].filter(([name, action]) => action === '' || inheritsTrap(shell, name))),
    );
  }
  return subshell;
}

export function start(subshell: Shell, body: Run): MaybeAsync<number> {
  return subshell.process.run(() =>
    andThen(runToExit(subshell, body), (status) => {
      subshell.variables.end();
      return status;
    }),
  );
}

export function runSubshell(shell: Shell, argv: readonly string[], body: Run): MaybeAsync<number> {
  const subshell = fork(shell, argv);
  return waitInForeground(shell, [subshell.process], start(subshell, body));
}

/** A command compiled to be all that a subshell does, with the words that `ps` shows for it. */
export interface Forkable {
  argv: readonly string[];
  run: Run;
}

/** A simple command that is a `job`, or part of one, leaves the ERR trap to the shell that waits for it. */
export function compileForkable(command: Command, compile: Compile, job = false): Forkable {
  const run = compile(command);
  const tail = command.type === 'redirected' ? command.command : command;
  if (tail.type !== 'simple') return { argv: ['bash'], run };
  const argv = tail.words.length > 0 ? tail.words.map(({ raw }) => raw) : ['bash'];
  const outer = command.type === 'redirected' ? command.redirects : [];
  const hasProcesses = [
    ...tail.assignments,
    ...tail.words,
    ...[...tail.redirects, ...outer].map(({ target }) => target),
  ].some(opensProcess);
  return {
    argv,
    run(subshell) {
      if (job) subshell.announcedCommand = command;
      if (hasProcesses) return run(subshell);
      if (job && subshell.traps.has('ERR') && !subshell.functions.get(argv[0])) setTrap(subshell, 'ERR', undefined);
      if (!subshell.traps.get('ERR')) subshell.tailCommand = tail;
      return run(subshell);
    },
  };
}

export function compileSubshell(command: CommandOf<'subshell'>, compile: Compile): Run {
  const { argv, run } = compileForkable(command.body, compile);
  return (shell) => {
    shell.line = command.line;
    if (shell.statusBeforeTrap === undefined) shell.current = command;
    return settleWhenDone(shell, runSubshell(shell, argv, run));
  };
}

export function compilePipeline(command: CommandOf<'pipeline'>, compile: Compile): Run {
  const stages = command.commands.map((stage) => compileForkable(stage, compile, true));
  const announcements = command.commands.flatMap((stage) =>
    stage.type === 'simple' ? [announced(stage, stage.line, () => 0)] : [],
  );
  let lastInShell: Run | undefined;

  /** `shopt -s lastpipe` */
  function runLastStage(shell: Shell, input: OpenFile | undefined): MaybeAsync<number> {
    const { fds } = shell.process;
    const previous = fds.swap(0, input);
    const run = (lastInShell ??= compile(command.commands[stages.length - 1]));
    return ensuring(
      () => run(shell),
      () => fds.set(0, previous),
    );
  }

  const run: Run = (shell) => {
    const forked = shell.shopts.has('lastpipe') && !shell.options.monitor ? stages.slice(0, -1) : stages;
    const subshells: Shell[] = [];
    const results: MaybeAsync<number>[] = [];
    let input: OpenFile | undefined;
    shell.line = command.line;
    if (shell.statusBeforeTrap === undefined) shell.current = command;
    for (const [index, stage] of forked.entries()) {
      const subshell = fork(shell, stage.argv);
      const { fds } = subshell.process;
      if (input) fds.set(0, input);
      if (index < stages.length - 1) {
        const { reader, writer } = createPipe(shell.limits);
        fds.set(1, writer);
        input = reader;
      }
      subshells.push(subshell);
      results.push(start(subshell, stage.run));
    }
    if (forked !== stages) results.push(runLastStage(shell, input));

    let statuses: number[] | undefined;
    const combine = (all: number[]): number => {
      statuses = all;
      return shell.options.pipefail ? (all.findLast((status) => status !== 0) ?? 0) : all[all.length - 1];
    };
    const ended = results.every((result) => typeof result === 'number')
      ? combine(results)
      : Promise.all(results.map((result) => Promise.resolve(result))).then(combine);
    const processes = subshells.map(({ process }) => process);
    return andThen(waitInForeground(shell, processes, ended), (status) => {
      if (shell.statusBeforeTrap === undefined) shell.current = command.commands[stages.length - 1];
      return settle(shell, status, statuses);
    });
  };
  return (shell) => {
    if (!shell.hasDebugTrap) return run(shell);
    return andThen(
      eachInTurn(announcements, (announce) => announce(shell)),
      () => run(shell),
    );
  };
}

function startJob(shell: Shell, subshell: Shell, run: Run, command: Command): void {
  const { process } = subshell;
  // It starts in a later turn, so that the parent gets ahead of it as it does in bash.
  const ended = start(subshell, () => process.wait<void>(nextSlice).then(() => run(subshell)));
  const job = shell.jobs.add([process], () => printCommand(command), Promise.resolve(ended));
  shell.lastBackgroundPid = process.pid;
  if (shell.interactive && shell.options.monitor) shell.process.warn(`[${job.id}] ${process.pid}\n`);
}

/** The body of `( )`, with any redirections around it. A job is a subshell already, so it needs no second one. */
function withoutSubshell(command: Command): Command | undefined {
  if (command.type === 'subshell') return command.body;
  const isRedirected = command.type === 'redirected' && command.command.type === 'subshell';
  return isRedirected ? { ...command, command: withoutSubshell(command.command) as Command } : undefined;
}

export function compileBackground(command: Command, compile: Compile): Run {
  const body = withoutSubshell(command);
  const { argv, run } = compileForkable(body ?? command, compile, !body);
  const launch: Run = (shell) => {
    const { monitor } = shell.options;
    const subshell = fork(shell, argv, monitor ? 'detached' : 'background');
    if (!monitor) subshell.process.fds.set(0, openNull());
    startJob(shell, subshell, run, command);
    return settle(shell, 0);
  };
  return command.type === 'simple' ? announced(command, command.line, launch) : launch;
}

export function compileCoproc({ name, command }: CommandOf<'coproc'>, compile: Compile): Run {
  const { argv, run } = compileForkable(command, compile);
  return (shell) => {
    const subshell = fork(shell, argv, 'background');
    const [requests, replies] = [createPipe(shell.limits), createPipe(shell.limits)];
    subshell.process.fds.set(0, requests.reader);
    subshell.process.fds.set(1, replies.writer);
    startJob(shell, subshell, run, command);
    const ends = [addPipeEnd(shell, replies.reader), addPipeEnd(shell, requests.writer, FIRST_PRIVATE_FD)].map(String);
    assignValues(shell, name, ends);
    assignScalar(shell, `${name}_PID`, String(subshell.process.pid));
    return settle(shell, 0);
  };
}
