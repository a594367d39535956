// `defer COMMAND`. It is part of the language, since the redirections and assignments on its line belong to COMMAND.
import { andThen, eachInTurn, ensuring, type MaybeAsync } from '../../kernel/maybe-async.js';
import { shellQuote } from '../../text/quote.js';
import { BuiltinError } from '../errors.js';
import { readScalar } from '../state/read.js';
import type { Run, Shell } from '../state/shell.js';
import { ParseError } from '../syntax/cursor.js';
import { ScriptReader } from '../syntax/reader.js';
import { bindTemporary } from './assignments.js';
import { addDeferred, type Deferred } from './defers.js';
import { dispatch } from './dispatch.js';
import { preloadNamed, wordsIn } from './preload.js';
import { type CompiledRedirect, type Redirection, withRedirects } from './redirects.js';
import { MISUSE, runText, syntaxOptions } from './script.js';
import { traceWords } from './trace.js';

export const DEFER_USAGE =
  'usage: defer [--on-success | --on-failure] { COMMAND [ARG]... | -c CODE }, defer -l, or defer --cancel';

/** In `defer -l >file` the redirection is an ordinary one. In any other form it belongs to the deferred command. */
export function defersItsRedirections(argv: string[]): boolean {
  return !['-l', '--list', '--cancel'].includes(argv[1]);
}

function describeRedirection({ operator, fd, variable, target }: Redirection): string {
  const prefix = variable ? `{${variable}}` : (fd ?? '');
  return operator.startsWith('<<')
    ? `${prefix}<<<${shellQuote(target.replace(/\n$/, ''))}`
    : `${prefix}${operator}${shellQuote(target)}`;
}

/** A mistake in the code is reported now, while the resource can still be done without. */
function checkSyntax(shell: Shell, code: string): void {
  try {
    for (const reader = new ScriptReader(code, syntaxOptions(shell)); reader.next(); );
  } catch (error) {
    throw error instanceof ParseError ? new BuiltinError(`-c: ${error.message}`, MISUSE) : error;
  }
}

function parseArguments(args: string[]): { when: Deferred['when']; code?: string; words: string[] } {
  const words = [...args];
  let when: Deferred['when'] = 'always';
  let code: string | undefined;
  while (words[0]?.startsWith('-')) {
    const option = words.shift();
    if (option === '--') break;
    if (option === '--on-success' || option === '--on-failure')
      when = option === '--on-success' ? 'success' : 'failure';
    else if (option !== '-c') throw new BuiltinError(`${option}: invalid option\n${DEFER_USAGE}`, MISUSE);
    else code = words.shift();
  }
  if ((code === undefined) === (words.length === 0)) throw new BuiltinError(DEFER_USAGE, MISUSE);
  return { when, code, words };
}

/** `assigned` names the variables that were set in front of `defer`, which belong to the deferred command too. */
export function deferCommand(
  shell: Shell,
  args: string[],
  redirects: CompiledRedirect[],
  assigned: string[],
): MaybeAsync<number> {
  const { when, code, words } = parseArguments(args);
  if (code !== undefined) checkSyntax(shell, code);
  preloadNamed(shell, code === undefined ? [words[0], ...wordsIn(words.join(' '))] : wordsIn(code));
  const variables = assigned.map((name) => [name, readScalar(shell, name) ?? '']);
  const redirections: Redirection[] = [];
  const command: Run = () => (code === undefined ? dispatch(shell, words) : runText(shell, code, { line: shell.line }));

  const run: Run = () => {
    const frame = shell.variables.pushFrame('temporary');
    for (const [name, value] of variables) bindTemporary(shell, frame, name, value);
    const fixed = redirections.map((redirection) => () => redirection);
    const traced = shell.options.xtrace && code === undefined ? traceWords(shell, words) : undefined;
    return ensuring(
      () => andThen(traced, () => withRedirects(shell, fixed, command, () => 1)),
      () => shell.variables.popFrame(frame),
    );
  };

  const expanded = eachInTurn(redirects, (redirect) =>
    andThen(redirect(shell), (resolved) => redirections.push(resolved)),
  );
  return andThen(expanded, () => {
    const label = [
      ...variables.map(([name, value]) => `${name}=${shellQuote(value)}`),
      ...(code === undefined ? words : ['-c', code]).map(shellQuote),
      ...redirections.map(describeRedirection),
    ].join(' ');
    const isPlain = code === undefined && !shell.functions.get(words[0]);
    addDeferred(shell, { label, when, run, standalone: isPlain ? label : undefined });
    return 0;
  });
}
