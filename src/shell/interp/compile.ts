// Turns the tree into closures, once. They return a number, and a promise only when something has to wait.
import { andThen, ensuring, type MaybeAsync } from '../../kernel/maybe-async.js';
import { Flow, type Run, type Shell } from '../state/shell.js';
import type { Command, CommandOf } from '../syntax/ast.js';
import { compileArithmeticCommand, compileCase, compileConditional } from './conditionals.js';
import { compileDefinition } from './functions.js';
import { compileArithmeticFor, compileFor, compileSelect, compileWhile } from './loops.js';
import { compileBackground, compileCoproc, compilePipeline, compileSubshell } from './processes.js';
import { compileRedirects, withRedirects } from './redirects.js';
import { compileSimple } from './simple.js';
import { runAsCondition, settle } from './status.js';
import { closingSubstitutions } from './substitution.js';
import { compileTime } from './time.js';

const LONG_LIST = 256;

export function compile(command: Command): Run {
  switch (command.type) {
    case 'simple': {
      const words = [...command.assignments, ...command.words, ...command.redirects.map(({ target }) => target)];
      return closingSubstitutions(words, compileSimple(command));
    }
    case 'list': {
      const runs = command.commands.map(command.commands.length > LONG_LIST ? compileWithPause : compile);
      return (shell) => runList(shell, runs, 0, 0);
    }
    case 'andOr':
      return compileAndOr(command);
    case 'not':
      return compileNot(command);
    case 'if':
      return compileIf(command);
    case 'group':
      return compile(command.body);
    case 'redirected':
      return compileRedirected(command);
    case 'time':
      return compileTime(command, compile);
    case 'pipeline':
      return compilePipeline(command, compile);
    case 'background':
      return compileBackground(command.command, compile);
    case 'subshell':
      return compileSubshell(command, compile);
    case 'coproc':
      return compileCoproc(command, compile);
    case 'while':
      return compileWhile(command, compile);
    case 'for':
      return closingSubstitutions(command.words ?? [], compileFor(command, compile));
    case 'select':
      return compileSelect(command, compile);
    case 'arithmeticFor':
      return compileArithmeticFor(command, compile);
    case 'case':
      return compileCase(command, compileWhenRun);
    case 'arithmetic':
      return compileArithmeticCommand(command);
    case 'conditional':
      return compileConditional(command);
    case 'function':
      return compileDefinition(command, compile);
  }
}

/** For a branch, which may never be taken. */
function compileWhenRun(command: Command): Run {
  let run: Run | undefined;
  return (shell) => (run ??= compile(command))(shell);
}

/** For one command of very many, which would hold the thread if they were compiled or run all at once. */
function compileWithPause(command: Command): Run {
  const run = compileWhenRun(command);
  return (shell) => andThen(shell.process.tick(), () => run(shell));
}

function runList(shell: Shell, runs: Run[], from: number, previous: number): MaybeAsync<number> {
  let status = previous;
  for (let index = from; index < runs.length && shell.flow === Flow.Normal; index++) {
    const result = runs[index](shell);
    if (typeof result !== 'number') return result.then((code) => runList(shell, runs, index + 1, code));
    status = result;
  }
  return status;
}

function compileAndOr({ first, rest }: CommandOf<'andOr'>): Run {
  const runs = [first, ...rest.map(({ command }) => command)].map(compile);
  const needsSuccess = [true, ...rest.map(({ operator }) => operator === '&&')];
  const last = runs.length - 1;
  function runFrom(shell: Shell, from: number, previous: number): MaybeAsync<number> {
    let status = previous;
    for (let index = from; index <= last && shell.flow === Flow.Normal; index++) {
      if (needsSuccess[index] !== (status === 0)) continue;
      if (index === last) return runs[index](shell);
      const result = runAsCondition(shell, runs[index]);
      if (typeof result !== 'number') return result.then((code) => runFrom(shell, index + 1, code));
      status = result;
    }
    return status;
  }
  return (shell) => runFrom(shell, 0, 0);
}

/** Bash spares what is inside a negated command only if `set -e` is on already. Its own status is always spared. */
function compileNot({ command }: CommandOf<'not'>): Run {
  const run = compile(command);
  const inner = command.type === 'redirected' ? command.command : command;
  const hasOwnStatus = ['simple', 'pipeline', 'subshell', 'conditional', 'arithmetic'].includes(inner.type);
  const runSpared: Run = (shell) => {
    const { negatedDepth } = shell;
    shell.negatedDepth = shell.callDepth;
    return ensuring(
      () => run(shell),
      () => (shell.negatedDepth = negatedDepth),
    );
  };
  return (shell) =>
    andThen(
      shell.options.errexit ? runAsCondition(shell, run) : hasOwnStatus ? runSpared(shell) : run(shell),
      (status) => (shell.flow === Flow.Normal ? (shell.status = status === 0 ? 1 : 0) : status),
    );
}

function compileIf(command: CommandOf<'if'>): Run {
  const condition = compile(command.condition);
  const consequent = compileWhenRun(command.consequent);
  const alternative = command.alternative && compileWhenRun(command.alternative);
  function branch(shell: Shell, status: number): MaybeAsync<number> {
    if (shell.flow !== Flow.Normal) return status;
    return status === 0 ? consequent(shell) : alternative ? alternative(shell) : (shell.status = 0);
  }
  return (shell) => {
    const status = runAsCondition(shell, condition);
    return typeof status === 'number' ? branch(shell, status) : status.then((code) => branch(shell, code));
  };
}

function compileRedirected({ command, redirects, line }: CommandOf<'redirected'>): Run {
  const body = compile(command);
  const compiled = compileRedirects(redirects);
  return closingSubstitutions(
    redirects.map(({ target }) => target),
    (shell) => {
      shell.line = line;
      return withRedirects(shell, compiled, body, () => settle(shell, 1));
    },
  );
}
