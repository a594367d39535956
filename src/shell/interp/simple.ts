import { andThen, eachInTurn, type MaybeAsync } from '../../kernel/maybe-async.js';
import { Exit } from '../errors.js';
import { type AddFields, addText, compileWords, hasBraces } from '../expand/fields.js';
import { compileWordText } from '../expand/text.js';
import { assignScalar, type ListEntry } from '../state/assign.js';
import { isAssociative } from '../state/read.js';
import type { Run, Shell } from '../state/shell.js';
import { EXPORTED, type Frame } from '../state/variables.js';
import type { SimpleCommand, Word } from '../syntax/ast.js';
import { assignmentHead, compileAssignment, compileList, compileTemporaryAssignment } from './assignments.js';
import { deferCommand, defersItsRedirections } from './defer-command.js';
import { dispatch, guarded } from './dispatch.js';
import { variablesLayer, within } from './exit-site.js';
import { findBuiltin, isSpecialBuiltin } from './find-builtin.js';
import { applyRedirects, type CompiledRedirect, compileRedirects, neverFatal, withRedirects } from './redirects.js';
import { announced, settle, settleWhenDone } from './status.js';
import { traceWords } from './trace.js';

const DECLARATIONS = new Set(['declare', 'typeset', 'local', 'export', 'readonly']);

/** The `name=(...)` arguments of a declaration, by their place among its arguments. */
export type ListArguments = Map<number, ListEntry[]>;
const listArguments = new WeakMap<string[], ListArguments>();

/** An argument of `declare` and its like that has the form of an assignment expands as one: whole, and unsplit. */
function compileDeclarationArgument(word: Word): AddFields | undefined {
  const { assignment } = word;
  if (!assignment || (!assignment.elements && hasBraces(word))) return undefined;
  const head = assignmentHead(assignment);
  if (!assignment.elements) {
    const expand = compileWordText(assignment.value, 'value');
    return addText((shell) => andThen(expand(shell), (value) => head + value));
  }
  const expand = compileList(assignment.elements);
  return (shell, fields) => {
    const associative = fields.some((field) => /^-\w*A/.test(field)) || isAssociative(shell, assignment.name);
    return andThen(expand(shell, associative), (entries) => {
      listArguments.set(fields, (listArguments.get(fields) ?? new Map()).set(fields.length - 1, entries));
      fields.push(assignment.subscript === undefined && !assignment.append ? assignment.name : head);
    });
  };
}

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
  const stay = shell.options.posix && isSpecialBuiltin(command) ? frame.names : [];
  const values = stay
    .map((name) => variables.get(name))
    .map((variable) => variable?.level === frame.level && variable.value);
  variables.popFrame(frame);
  stay.forEach((name, index) => {
    if (typeof values[index] !== 'string') return;
    assignScalar(shell, name, values[index]);
    variables.writable(name).flags |= EXPORTED;
    variables.exportsChanged();
  });
}

export function compileSimple(command: SimpleCommand): Run {
  const { words, assignments, line } = command;
  const redirects = compileRedirects(command.redirects);
  let alone: Run | undefined;
  const runAlone: Run = (shell) => (alone ??= compileAssignmentsAlone(command, redirects))(shell);
  if (words.length === 0) {
    return announced(command, line, (shell) => {
      shell.substitutionStatus = 0;
      return runAlone(shell);
    });
  }
  const declares = DECLARATIONS.has(words[0].raw);
  const expand = compileWords(words, declares || words[0].raw === 'alias' ? compileDeclarationArgument : undefined);
  const hasLists = declares && words.some(({ assignment }) => assignment?.elements);
  const temporaries = assignments.map(compileTemporaryAssignment);
  const forPrograms = redirects.map(neverFatal);

  function invoke(shell: Shell, argv: string[], isTail: boolean): MaybeAsync<number> {
    const lists = hasLists ? listArguments.get(argv) : undefined;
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
    if (!forGood)
      return withRedirects(shell, builtin || shell.functions.get(name) ? redirects : forPrograms, run, onFailure);
    return andThen(applyRedirects(shell, redirects), (applied) => (applied ? run : onFailure)(shell));
  }

  function traceAndInvoke(shell: Shell, argv: string[], isTail: boolean): MaybeAsync<number> {
    if (!shell.options.xtrace) return invoke(shell, argv, isTail);
    return andThen(traceWords(shell, argv), () => invoke(shell, argv, isTail));
  }

  function invokeWithTemporaries(shell: Shell, argv: string[], isTail: boolean): MaybeAsync<number> {
    const frame = shell.variables.pushFrame(shell.functions.get(argv[0]) ? 'arguments' : 'temporary');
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

  return announced(command, line, (shell) => {
    if (shell.options.noexec && !shell.interactive) return 0;
    shell.substitutionStatus = 0;
    const argv = expand(shell);
    return argv instanceof Promise ? argv.then((fields) => execute(shell, fields)) : execute(shell, argv);
  });
}
