import { describeError, VFSError } from '../../kernel/errors.js';
import { createPipe } from '../../kernel/io/pipe.js';
import { TextSink } from '../../kernel/io/text-sink.js';
import type { LimitError } from '../../kernel/limits.js';
import { andThen, ensuring, type MaybeAsync } from '../../kernel/maybe-async.js';
import type { Process } from '../../kernel/process/process.js';
import { Interrupt, SIGKILL } from '../../kernel/process/signals.js';
import { decode, recompose } from '../../text/bytes.js';
import { Appender } from '../../text/ropes.js';
import type { Text } from '../expand/text.js';
import type { Substitution } from '../state/interpreter.js';
import type { Compile, Run, Shell } from '../state/shell.js';
import { type Command, opensProcess, type Word } from '../syntax/ast.js';
import { ScriptReader } from '../syntax/reader.js';
import { addPipeEnd, compileForkable, fork, type Forkable, start } from './processes.js';
import { type CompiledRedirect, compileRedirects } from './redirects.js';
import { runText, syntaxOptions } from './script.js';
import { readWholeFile } from './whole-file.js';

function result(shell: Shell, output: string, status: number): string {
  if (shell.process.interruption) throw shell.process.interruption;
  shell.status = shell.substitutionStatus = status;
  let end = output.length;
  while (output.charCodeAt(end - 1) === 10) end--;
  const text = recompose(output.slice(0, end));
  if (!text.includes('\0')) return text;
  shell.complain('warning: command substitution: ignored null byte in input');
  return result(shell, text.replaceAll('\0', ''), status);
}

function capture(shell: Shell, { argv, run }: Forkable): MaybeAsync<string> {
  const { process } = shell;
  const subshell = fork(shell, argv);
  const appender = new Appender();
  let output = '';
  let overflow: LimitError | undefined;
  const sink = new TextSink((text) => {
    try {
      shell.checkLength(output.length + text.length);
      if (!subshell.process.revoked) subshell.process.memory.take(2 * text.length);
      output = appender.append(output, text);
    } catch (error) {
      overflow ??= error as LimitError;
      subshell.process.abort(new Interrupt(SIGKILL, 1, overflow.message));
    }
  });
  let isOpen = true;
  sink.onClose = () => (isOpen = false);
  subshell.process.fds.set(1, sink);
  subshell.traceDepth++;
  subshell.loopDepth = shell.loopDepth;
  if (!shell.shopts.has('inherit_errexit')) subshell.options.errexit = false;
  return andThen(start(subshell, run), (status) =>
    // A job that the subshell left running may have more to say.
    andThen(isOpen && !overflow ? process.wait<void>((resolve) => void (sink.onClose = resolve)) : undefined, () => {
      sink.flush();
      if (overflow) throw overflow;
      return result(shell, output, status);
    }),
  );
}

/** `$(< file)` */
function readFile(shell: Shell, redirect: CompiledRedirect): MaybeAsync<string> {
  return andThen(redirect(shell), async ({ target }) => {
    try {
      const bytes = await readWholeFile(shell, target);
      shell.checkLength(bytes.length);
      return result(shell, decode(bytes), 0);
    } catch (error) {
      if (!(error instanceof VFSError)) throw error;
      shell.complain(`${target}: ${describeError(error)}`);
      return result(shell, '', 1);
    }
  });
}

function readsFileOnly(body: Command | undefined): body is Command & { type: 'simple' } {
  if (body?.type !== 'simple' || body.words.length + body.assignments.length > 0) return false;
  return body.redirects.length === 1 && body.redirects[0].operator === '<' && !body.redirects[0].fd;
}

export function compileSubstitution(part: Substitution, compile: Compile): Text {
  if (part.type === 'backquotes') return compileBackquotes(part.source, part.line, compile);
  if (part.type === 'process') return compileProcessSubstitution(part.direction, part.body, compile);
  return compileCapture(part.body, compile);
}

/** `$(...)` */
function compileCapture(body: Command | undefined, compile: Compile): Text {
  if (!body) return (shell) => result(shell, '', 0);
  if (readsFileOnly(body)) {
    const [redirect] = compileRedirects(body.redirects);
    return (shell) => readFile(shell, redirect);
  }
  const forkable = compileForkable(body, compile);
  return (shell) => capture(shell, forkable);
}

/** One line that parses is compiled like `$(...)`. Any other text is read as it runs, which reports its errors. */
function compileBackquotes(source: string, line: number, compile: Compile): Text {
  let expand: Text | undefined;
  function prepare(shell: Shell): Text {
    try {
      if (!source.includes('\n'))
        return compileCapture(new ScriptReader(source, syntaxOptions(shell, line)).next(), compile);
    } catch {
      // The subshell meets the same error.
    }
    const run: Run = (subshell) => runText(subshell, source, { line, origin: 'command substitution' });
    return (current) => capture(current, { argv: ['bash'], run });
  }
  return (shell) => (shell.aliases.size > 0 ? prepare(shell) : (expand ??= prepare(shell)))(shell);
}

const finishing = new WeakMap<Process['family'], Promise<number>[]>();

/** The `>(...)` of a run whose input has ended. Their output belongs to the run, so it gives them a moment. */
export function takeFinishingSubstitutions({ family }: Process): Promise<number>[] {
  return finishing.get(family)?.splice(0) ?? [];
}

function compileProcessSubstitution(direction: '<' | '>', body: Command | undefined, compile: Compile): Text {
  const { argv, run }: Forkable = body ? compileForkable(body, compile) : { argv: ['bash'], run: () => 0 };
  return (shell) => {
    const { family } = shell.process;
    const subshell = fork(shell, argv, 'background');
    subshell.displayedTraps = undefined;
    const { reader, writer } = createPipe(shell.limits);
    for (const earlier of shell.substitutionFds) subshell.process.fds.set(earlier, undefined);
    subshell.process.fds.set(direction === '<' ? 1 : 0, direction === '<' ? writer : reader);
    const ended = Promise.resolve(start(subshell, run));
    const fd = addPipeEnd(shell, direction === '<' ? reader : writer);
    if (direction === '>') writer.onClose = () => finishing.set(family, [...(finishing.get(family) ?? []), ended]);
    shell.substitutionFds.push(fd);
    shell.lastBackgroundPid = subshell.process.pid;
    shell.jobs.remember(subshell.process.pid, ended);
    return `/dev/fd/${fd}`;
  };
}

/** Closes, when `run` ends, the process substitutions that its words opened. */
export function closingSubstitutions(words: Word[], run: Run): Run {
  if (!words.some(opensProcess)) return run;
  return (shell) => {
    const { substitutionFds, process } = shell;
    const { length } = substitutionFds;
    return ensuring(
      () => run(shell),
      () => {
        for (const fd of substitutionFds.splice(length)) process.fds.set(fd, undefined);
      },
    );
  };
}
