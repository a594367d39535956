import { describeError } from '../../kernel/errors.js';
import { LimitError } from '../../kernel/limits.js';
import { catching, type MaybeAsync } from '../../kernel/maybe-async.js';
import { sliceIsSpent } from '../../kernel/process/scheduler.js';
import { Interrupt } from '../../kernel/process/signals.js';
import { ArithmeticError, endsUnderErrexit, Exit, FatalError, PosixExit, ShellError } from '../errors.js';
import { Flow, type Run, type Shell } from '../state/shell.js';
import type { Command } from '../syntax/ast.js';
import { ParseError, type SyntaxOptions } from '../syntax/cursor.js';
import { ScriptReader } from '../syntax/reader.js';
import { compileKnown, type KnownText, knownText, soleLine } from './known-texts.js';

export const MISUSE = 2;

export function syntaxOptions(shell: Shell, line = 1): SyntaxOptions {
  return {
    line,
    maxDepth: shell.limits.parseDepth,
    onGrowth: (bytes) => shell.memory.ensureRoom(bytes),
    extglob: () => shell.shopts.has('extglob'),
    posix: () => shell.options.posix,
    alias: (name) => {
      const expands = shell.aliases.size > 0 && shell.shopts.has('expand_aliases');
      return expands ? shell.aliases.get(name) : undefined;
    },
    warn: (message, at) => {
      shell.line = at;
      shell.complain(message);
    },
  };
}

export function reportParseError(shell: Shell, error: ParseError, origin?: string): number {
  shell.line = error.line;
  const location = origin ? shell.location.replace(/(: line \d+)?$/, `: ${origin}$1`) : shell.location;
  const excerpt = error.excerpt === undefined || location === 'bash' ? '' : `${location}: \`${error.excerpt}'\n`;
  shell.process.warn(`${location}: ${error.message}\n${excerpt}`);
  return MISUSE;
}

/** Whether more lines could finish `text`, which ends in a newline. */
export function isIncomplete(shell: Shell, text: string): boolean {
  const reader = new ScriptReader(text, { ...syntaxOptions(shell), partial: true, warn: undefined });
  try {
    while (reader.next());
    return reader.isWaiting;
  } catch {
    return false;
  }
}

/** Runs one line of commands. An expansion error gives up on the line, and the shell carries on with the next. */
function runLine(shell: Shell, run: Run, isNested = false): MaybeAsync<number> {
  const { conditionDepth, loopDepth } = shell;
  return catching(
    () => run(shell),
    (error) => {
      if (isNested && error instanceof ArithmeticError && error.leavesNested) throw error;
      const recoverable = error instanceof ShellError || error instanceof ParseError;
      if (!recoverable || shell.subshellDepth > 0 || (error instanceof FatalError && !shell.interactive)) throw error;
      if (error instanceof ShellError) shell.report(error);
      else shell.complain(error.message);
      Object.assign(shell, { conditionDepth, loopDepth });
      const status = error instanceof ShellError ? error.status : 1;
      if ((endsUnderErrexit(shell, error) && conditionDepth === 0) || (shell.options.posix && !shell.interactive))
        throw new Exit(status);
      return (shell.status = status);
    },
  );
}

export interface TextOptions {
  line?: number;
  /** Named in syntax errors, such as `eval`. */
  origin?: string;
  /** A syntax error ends the shell, as it does in a script. */
  strict?: boolean;
  /** It is the text of `eval` or `source`. */
  isNested?: boolean;
}

/** Parses and runs `text` a line at a time. */
export function runText(shell: Shell, text: string, options: TextOptions = {}): MaybeAsync<number> {
  const known = knownText(shell, text, options.line ?? 1);
  const only = known && soleLine(shell, known);
  if (only) return runLine(shell, only, options.isNested);
  const reader = new ScriptReader(known?.text ?? text, syntaxOptions(shell, options.line), known?.lines);
  return runScript(shell, reader, options, undefined, known);
}

/** Runs what `reader` gives. When it has nothing, `feed` gives it lines until it has, or the input ends. */
export function runScript(
  shell: Shell,
  reader: ScriptReader,
  { origin, strict, isNested }: TextOptions,
  feed?: () => Promise<Command | undefined>,
  known?: KnownText,
): MaybeAsync<number> {
  let readMore = feed;
  let status = 0;
  let ended = false;

  function onSyntaxError(error: unknown): undefined {
    if (!(error instanceof ParseError)) throw error;
    status = shell.status = reportParseError(shell, error, origin);
    if (strict) throw origin === 'eval' ? new PosixExit(status) : new Exit(status);
    reader.skipRest();
    return undefined;
  }

  function note(code: number): void {
    status = code;
    ended = shell.options.onecmd && !!strict && !origin;
  }

  function run(command: Command | undefined): Promise<unknown> | undefined {
    ended = !command;
    if (!command) return undefined;
    if (shell.options.verbose) shell.process.warn(reader.lastText.replace(/\n?$/, '\n'));
    if (shell.options.noexec && !shell.interactive) return undefined;
    const result = runLine(shell, () => compileKnown(shell, command, known)(shell), isNested);
    if (typeof result !== 'number') return result.then(note);
    note(result);
    return shell.process.tick();
  }

  /** Runs lines until one has to wait. */
  function advance(): Promise<unknown> | undefined {
    while (shell.flow === Flow.Normal && !ended) {
      if (!readMore && strict && !origin && shell.options.history) {
        const lines = reader.holdBack().values();
        readMore = () => readWithHistory(shell, reader, () => lines.next().value);
      }
      let command: Command | undefined;
      try {
        command = reader.next(sliceIsSpent);
      } catch (error) {
        onSyntaxError(error);
      }
      if (reader.isPaused) return shell.process.checkpoint() ?? Promise.resolve();
      if (!command && readMore) return readMore().then(run, onSyntaxError);
      const pending = run(command);
      if (pending) return pending;
    }
    return undefined;
  }

  const pending = advance();
  return pending ? keepAdvancing(pending, advance).then(() => status) : status;
}

/** Under `set -o history` a script is read a line at a time, each expanded and remembered as if it were typed. */
export async function readWithHistory(
  shell: Shell,
  reader: ScriptReader,
  nextLine: () => MaybeAsync<string | undefined>,
): Promise<Command | undefined> {
  return (await shell.process.waitFor(import('../editor/script-history.js'))).readRemembering(shell, reader, nextLine);
}

/** Calls `advance` after each wait, until it has nothing more to wait for. */
export async function keepAdvancing(
  first: Promise<unknown>,
  advance: () => Promise<unknown> | undefined,
): Promise<void> {
  for (let pending: Promise<unknown> | undefined = first; pending; pending = advance()) await pending;
}

/** The status that a throw stands for. */
export function statusOf(error: unknown): number {
  return error instanceof Exit || error instanceof Interrupt || error instanceof ShellError ? error.status : 1;
}

/** Reports what ended a shell, unless it was an exit or a signal, and gives its status. */
export function reportEnding(shell: Shell, error: unknown): number {
  if (error instanceof Exit || error instanceof Interrupt) return error.status;
  const overflowed = error instanceof RangeError && /stack/.test(error.message);
  if (error instanceof ShellError) shell.report(error);
  else shell.complain(overflowed ? new LimitError(shell.limits, 'callDepth').message : describeError(error));
  return statusOf(error);
}
