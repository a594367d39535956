import { describeError, VFSError } from '../../kernel/errors.js';
import { BytesFile } from '../../kernel/io/bytes-file.js';
import type { OpenFile } from '../../kernel/io/open-file.js';
import { andThen, catching, eachInTurn, type MaybeAsync } from '../../kernel/maybe-async.js';
import type { OpenOptions } from '../../kernel/vfs/types.js';
import { encode } from '../../text/bytes.js';
import { ArithmeticError, FatalError, ShellError } from '../errors.js';
import { compileWords } from '../expand/fields.js';
import { compileText, compileWordText } from '../expand/text.js';
import { assignReference } from '../state/assign.js';
import { parseReference, readReference, type Reference } from '../state/read.js';
import type { Run, Shell, SiteLayer } from '../state/shell.js';
import type { Redirect } from '../syntax/ast.js';
import { closeFile, descriptorsLayer, within } from './exit-site.js';

/** A redirection whose word has been expanded: to a path, a descriptor, or the text of a here-document. */
export interface Redirection extends Pick<Redirect, 'operator' | 'fd' | 'variable'> {
  target: string;
}

export type CompiledRedirect = (shell: Shell) => MaybeAsync<Redirection>;

/** The descriptors that were replaced, each with the file that it had. */
type Saved = [number, OpenFile | undefined][];

const WRITE: OpenOptions = { write: true, create: true, truncate: true };
const APPEND: OpenOptions = { write: true, create: true, append: true };
const OPEN_OPTIONS: Record<string, OpenOptions> = {
  '<': { read: true },
  '<>': { read: true, write: true, create: true },
  '>': WRITE,
  '>|': WRITE,
  '&>': WRITE,
  '>>': APPEND,
  '&>>': APPEND,
};
const FIRST_NAMED_FD = 10;

export function compileRedirects(redirects: Redirect[]): CompiledRedirect[] {
  return redirects.map(({ operator, fd, variable, target: word, heredoc }) => {
    const resolved = (target: string): Redirection => ({ operator, fd, variable, target });
    if (heredoc || operator === '<<<') {
      const expand = heredoc ? compileText(heredoc.parts) : compileWordText(word);
      return (shell) => andThen(expand(shell), (text) => resolved(heredoc ? text : `${text}\n`));
    }
    const expand = compileWords([word]);
    return (shell) =>
      andThen(expand(shell), (fields) => {
        if (fields.length !== 1) throw new ShellError(`${word.raw}: ambiguous redirect`);
        return resolved(fields[0]);
      });
  });
}

/** Bash expands a program's redirections in the child, so an unset variable there fails only that command. */
export function neverFatal(redirect: CompiledRedirect): CompiledRedirect {
  return (shell) =>
    catching(
      () => redirect(shell),
      (error) => {
        throw error instanceof FatalError || error instanceof ArithmeticError ? new ShellError(error.message) : error;
      },
    );
}

function openPath(shell: Shell, operator: string, path: string): OpenFile {
  const { vfs } = shell.process;
  if (shell.restricted && operator !== '<') throw new ShellError(`${path}: restricted: cannot redirect output`);
  const existing = shell.options.noclobber && (operator === '>' || operator === '&>') ? vfs.tryStat(path) : undefined;
  if (existing?.type === 'file' && !existing.special) throw new ShellError(`${path}: cannot overwrite existing file`);
  return vfs.open(path, OPEN_OPTIONS[operator]);
}

function apply(shell: Shell, redirection: Redirection, saved: Saved | undefined): void {
  const { operator, fd, variable, target } = redirection;
  const { fds } = shell.process;
  const replace = (number: number, file: OpenFile | undefined): void => {
    if (number >= shell.limits.descriptors) {
      file?.release();
      throw new ShellError(`${number}: Bad file descriptor`);
    }
    if (saved) saved.push([number, fds.swap(number, file)]);
    else fds.set(number, file);
  };
  const wanted = fd ?? (operator[0] === '<' ? 0 : 1);
  const named = variable === undefined ? undefined : (parseReference(variable) as Reference);
  const install = (file: OpenFile): void => {
    if (!named) return replace(wanted, file);
    // A descriptor that is opened into a variable outlives the command, unless this option says otherwise.
    const number = fds.add(file, FIRST_NAMED_FD);
    if (shell.shopts.has('varredir_close')) saved?.push([number, undefined]);
    try {
      assignReference(shell, named, String(number));
    } catch (error) {
      fds.set(number, undefined);
      throw error;
    }
  };

  if (operator.startsWith('<<')) return install(new BytesFile(encode(target)));
  if (!operator.endsWith('&')) {
    const file = openPath(shell, operator, target);
    install(file);
    if (operator[0] === '&') replace(2, file.retain());
  } else if (target === '-') {
    const number = named ? readReference(shell, named) : String(wanted);
    if (!/^\d+$/.test(number ?? '')) throw new ShellError(`${variable}: ambiguous redirect`);
    if (named) fds.set(Number(number), undefined);
    else replace(wanted, undefined);
  } else if (/^\d+-?$/.test(target)) {
    const source = Number.parseInt(target, 10);
    if (source === wanted && !named) return;
    install(fds.require(source).retain());
    if (target.endsWith('-')) fds.set(source, undefined);
  } else if (operator === '>&' && wanted === 1) apply(shell, { operator: '&>', target }, saved);
  else throw new ShellError(`${target}: ambiguous redirect`);
}

/** Applies the redirections in order. It reports the first that fails, and gives false. */
export function applyRedirects(shell: Shell, redirects: CompiledRedirect[], saved?: Saved): MaybeAsync<boolean> {
  let target = '';
  const applyOne = (redirect: CompiledRedirect): MaybeAsync<void> =>
    andThen(redirect(shell), (redirection) => {
      ({ target } = redirection);
      // What is added to a file of a source comes after its content, which has to arrive first.
      const loading = /^(&?>>|<>)$/.test(redirection.operator) ? shell.process.vfs.whenLoaded(target) : undefined;
      return andThen(loading, () => apply(shell, redirection, saved));
    });
  return catching(
    () => andThen(eachInTurn(redirects, applyOne), () => true),
    (error) => {
      if (error instanceof VFSError) shell.complain(`${target}: ${describeError(error)}`);
      else if (error instanceof ShellError && !(error instanceof FatalError || error instanceof ArithmeticError))
        shell.complain(error.message);
      else throw error;
      return false;
    },
  );
}

/** Runs `body` with the redirections in force, and puts the descriptors back however it ends. */
export function withRedirects(
  shell: Shell,
  redirects: CompiledRedirect[],
  body: Run,
  onFailure: Run,
): MaybeAsync<number> {
  const saved: Saved = [];
  const { fds } = shell.process;
  let closeFailed = false;
  const restore = (site?: SiteLayer[]): void => {
    site?.push(
      descriptorsLayer(
        shell,
        saved.map(([fd]) => fd),
      ),
    );
    for (let entry; (entry = saved.pop()); ) if (!closeFile(shell, fds.swap(entry[0], entry[1]))) closeFailed = true;
  };
  const result = within<number | undefined>(
    shell,
    () => andThen(applyRedirects(shell, redirects, saved), (applied) => (applied ? body(shell) : undefined)),
    restore,
  );
  return andThen(result, (status) => (status === undefined || closeFailed ? onFailure(shell) : status));
}
