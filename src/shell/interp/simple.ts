import { andThen, eachInTurn, type MaybeAsync } from '../../kernel/maybe-async.js';
import type { Builtin } from '../builtins/builtin.js';
import { Exit } from '../errors.js';
import { constantField } from '../expand/fields.js';
import { assignScalar } from '../state/assign.js';
import type { Run, Shell } from '../state/shell.js';
import { EXPORTED, type Frame, LASTING, READONLY } from '../state/variables.js';
import type { Redirect, SimpleCommand } from '../syntax/ast.js';
import { parseAssignmentText } from '../syntax/parser.js';
import { compileArguments, listArgumentsOf } from './arguments.js';
import { compileAssignment, compileTemporaryAssignment } from './assignments.js';
import { deferCommand, defersItsRedirections } from './defer-command.js';
import { dispatch, guarded } from './dispatch.js';
import { variablesLayer, within } from './exit-site.js';
import { findBuiltin, isSpecialBuiltin } from './find-builtin.js';
import { runSubshell } from './processes.js';
import { applyRedirects, type CompiledRedirect, compileRedirects, neverFatal, withRedirects } from './redirects.js';
import { announced, settle, settleWhenDone } from './status.js';
import { traceWords } from './trace.js';

const RUNS_CODE = new Set(['eval', 'source', '.']);

const mayAssign = ({ heredoc, target }: Redirect): boolean =>
  !heredoc?.quoted && /\$\{\w+:?=|\$\(\([^)\n]*(=|\+\+|--)/.test(heredoc?.text ?? target.raw);

const failed: Run = () => 1;

function compileAssignmentsAlone({ assignments }: SimpleCommand, redirects: CompiledRedirect[]): Run {
  const assigns = assignments.map(compileAssignment);
  const finish = (shell: Shell): MaybeAsync<number> => {
    shell.lastArgument = '';
    if (redirects.length === 0) return settle(shell, shell.substitutionStatus);
    return settleWhenDone(
      shell,
      withRedirects(shell, redirects, () => shell.substitutionStatus, failed),
    );
  };
  return (shell) => {
    const pending = assigns.length === 1 ? assigns[0](shell) : eachInTurn(assigns, (assign) => assign(shell));
    return pending instanceof Promise ? pending.then(() => finish(shell)) : finish(shell);
  };
}

/** Pops the assignments in front of a command. In POSIX mode, those in front of a special builtin stay. */
function dropTemporaries(shell: Shell, frame: Frame, command: string): void {
  const { variables } = shell;
  const allStay = shell.options.posix && isSpecialBuiltin(command);
  const bindings = frame.names.map((name) => ({ name, variable: variables.get(name) }));
  variables.popFrame(frame);
  for (const { name, variable } of bindings) {
    if (variable?.level !== frame.level || !(allStay || variable.flags & LASTING)) continue;
    if (typeof variable.value === 'string') assignScalar(shell, name, variable.value);
    const outer = variables.writable(name);
    const isPrefixToo = outer.level > 0 && variables.frameAt(outer.level)?.kind === 'arguments';
    outer.flags |= (variable.flags & (EXPORTED | READONLY)) | (isPrefixToo ? LASTING : 0);
    variables.exportsChanged();
  }
}

/** Under `set -k`, an assignment anywhere among the words is one in front of the command. */
function withKeywords(command: SimpleCommand): SimpleCommand | undefined {
  const found = command.words.map((word) => (word.assignment ? word : parseAssignmentText(word.raw)));
  if (!found.some(Boolean)) return undefined;
  const assignments = [...command.assignments, ...found.filter((word) => word !== undefined)];
  return { ...command, assignments, words: command.words.filter((_, index) => !found[index]) };
}

export function compileSimple(command: SimpleCommand): Run {
  return announced(command, command.line, compileUnannounced(command));
}

function compileUnannounced(command: SimpleCommand): Run {
  const { words, assignments, line } = command;
  const redirects = compileRedirects(command.redirects);
  let alone: Run | undefined;
  const runAlone: Run = (shell) => (alone ??= compileAssignmentsAlone(command, redirects))(shell);
  if (words.length === 0) {
    return (shell) => {
      shell.substitutionStatus = 0;
      return runAlone(shell);
    };
  }
  const expand = compileArguments(words);
  const hasLists = words.some(({ assignment }) => assignment?.elements);
  const temporaries = assignments.map(compileTemporaryAssignment);
  const forPrograms = redirects.map(neverFatal);

  function invoke(shell: Shell, argv: string[], isTail: boolean): MaybeAsync<number> {
    const lists = hasLists ? listArgumentsOf(argv) : undefined;
    if (redirects.length === 0 && temporaries.length === 0) return dispatch(shell, argv, isTail, lists);
    const [name] = argv;
    const builtin = shell.functions.get(name) ? undefined : findBuiltin(shell, name);
    if (builtin && name === 'defer' && defersItsRedirections(argv)) {
      const names = assignments.map(({ assignment }) => assignment?.name as string);
      return guarded(shell, name, (_, args) => deferCommand(shell, args, redirects, names), argv.slice(1));
    }
    const run: Run = () => dispatch(shell, argv, isTail, lists);
    if (redirects.length === 0) return run(shell);
    const onFailure: Run = () => {
      if (shell.options.posix && !shell.interactive && isSpecialBuiltin(name)) throw new Exit(1);
      return 1;
    };
    const forGood = isTail || (builtin && (name === 'exec' || (name === 'command' && argv[1] === 'exec')));
    const isProgram = !builtin && !shell.functions.get(name);
    // A program's redirections expand in its own process, so what they assign is lost.
    if (isProgram && !forGood && command.redirects.some(mayAssign))
      return runSubshell(shell, argv, (subshell) =>
        withRedirects(subshell, forPrograms, () => dispatch(subshell, argv), failed),
      );
    if (!forGood) return withRedirects(shell, isProgram ? forPrograms : redirects, run, onFailure);
    return andThen(applyRedirects(shell, redirects), (applied) => (applied ? run : onFailure)(shell));
  }

  function traceAndInvoke(shell: Shell, argv: string[], isTail: boolean): MaybeAsync<number> {
    if (!shell.options.xtrace) return invoke(shell, argv, isTail);
    return andThen(traceWords(shell, argv), () => invoke(shell, argv, isTail));
  }

  function invokeWithTemporaries(shell: Shell, argv: string[], isTail: boolean): MaybeAsync<number> {
    const frame = shell.variables.pushFrame(
      shell.functions.get(argv[0]) ? 'arguments' : RUNS_CODE.has(argv[0]) ? 'code' : 'temporary',
    );
    return within(
      shell,
      () =>
        andThen(
          eachInTurn(temporaries, (assign) => assign(shell)),
          () => traceAndInvoke(shell, argv, isTail),
        ),
      (site) => {
        site?.push(variablesLayer(shell, frame));
        dropTemporaries(shell, frame, argv[0]);
      },
    );
  }

  function finish(shell: Shell, argv: string[], status: number): MaybeAsync<number> {
    shell.lastArgument = argv[argv.length - 1];
    shell.line = line;
    return settle(shell, status);
  }

  function execute(shell: Shell, argv: string[]): MaybeAsync<number> {
    if (argv.length === 0) return runAlone(shell);
    const isTail = shell.tailCommand === command;
    if (isTail) shell.tailCommand = undefined;
    const status = (temporaries.length > 0 ? invokeWithTemporaries : traceAndInvoke)(shell, argv, isTail);
    return typeof status === 'number' ? finish(shell, argv, status) : status.then((code) => finish(shell, argv, code));
  }

  // A builtin with fixed words, such as `:`, `shift` or `break`, is much of what a loop runs. It is looked up once.
  const fixed =
    hasLists || redirects.length + temporaries.length > 0 || words.length > 8 ? [undefined] : words.map(constantField);
  const fixedArgv = fixed.every((field) => field !== undefined) ? fixed : undefined;
  let fixedBuiltin: Builtin | null | undefined = fixedArgv ? undefined : null;

  function isPlain({ options, functions, disabledBuiltins, tailCommand }: Shell, name: string): boolean {
    if (options.xtrace || options.posix || tailCommand === command || disabledBuiltins.size > 0) return false;
    return functions.size === 0 || !functions.get(name);
  }

  return (shell) => {
    if (shell.options.noexec && !shell.interactive) return 0;
    const rearranged = shell.options.keyword ? withKeywords(command) : undefined;
    if (rearranged) return compileUnannounced(rearranged)(shell);
    shell.substitutionStatus = 0;
    if (fixedArgv && fixedBuiltin === undefined) fixedBuiltin = shell.interpreter.builtins.get(fixedArgv[0]) ?? null;
    if (fixedArgv && fixedBuiltin && isPlain(shell, fixedArgv[0])) {
      const status = guarded(shell, fixedArgv[0], fixedBuiltin, fixedArgv.slice(1));
      return typeof status === 'number'
        ? finish(shell, fixedArgv, status)
        : status.then((code) => finish(shell, fixedArgv, code));
    }
    const argv = expand(shell);
    return argv instanceof Promise ? argv.then((fields) => execute(shell, fields)) : execute(shell, argv);
  };
}
