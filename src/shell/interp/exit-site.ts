// Bash runs the EXIT trap at the place of the `exit` or the fatal signal, with that function's locals, arguments and
// redirections. Here each scope must first unwind, so that its defers see its own variables. So whatever is left on
// the way out is kept as a layer of the "site", and the trap goes back into those.
import { describeError } from '../../kernel/errors.js';
import type { OpenFile } from '../../kernel/io/open-file.js';
import { ensuring, type MaybeAsync } from '../../kernel/maybe-async.js';
import { Interrupt } from '../../kernel/process/signals.js';
import { endsUnderErrexit, Exit, FatalError, ShellError } from '../errors.js';
import type { Shell, SiteLayer } from '../state/shell.js';
import type { Frame } from '../state/variables.js';

/** Undoes what a construct set up. It is given a `site` when it must first add its layers to that. */
type Leave = (site?: SiteLayer[]) => void;

function leaveBy(shell: Shell, error: unknown, leave: Leave): never {
  if (error instanceof ShellError) shell.report(error);
  const endsShell = error instanceof Interrupt || (error instanceof FatalError && endsUnderErrexit(shell, error));
  const keeps = shell.traps.size > 0 && (error instanceof Exit ? error.inPlace : endsShell);
  leave(keeps ? (shell.exitSite ??= []) : undefined);
  throw error;
}

/** Runs `body` and then `leave`. An error is reported between the two, at its own line and to its own stderr. */
export function within<T>(shell: Shell, body: () => MaybeAsync<T>, leave: Leave): MaybeAsync<T> {
  let result: MaybeAsync<T>;
  try {
    result = body();
  } catch (error) {
    return leaveBy(shell, error, leave);
  }
  if (!(result instanceof Promise)) {
    leave();
    return result;
  }
  return result.then(
    (value: T) => {
      leave();
      return value;
    },
    (error: unknown) => leaveBy(shell, error, leave),
  );
}

/** The variables of a frame that is about to be popped. */
export function variablesLayer({ variables }: Shell, { kind, level, names }: Frame): SiteLayer {
  const bindings = names.map((name) => ({ name, variable: variables.get(name) }));
  return {
    enter() {
      const frame = variables.pushFrame(kind);
      for (const { name, variable } of bindings) {
        if (variable?.level !== level) continue;
        // A job may still share the array.
        const value = typeof variable.value === 'object' ? variable.value.clone() : variable.value;
        Object.assign(variables.writableIn(frame, name), { value, flags: variable.flags });
      }
      variables.exportsChanged();
      return () => variables.popFrame(frame);
    },
  };
}

/** The call that the shell is in now. */
export function callLayer(shell: Shell): SiteLayer {
  const current = (): Partial<Shell> => ({ call: shell.call, source: shell.source, positional: shell.positional });
  const inner = current();
  return {
    enter() {
      const outer = current();
      Object.assign(shell, inner);
      return () => Object.assign(shell, outer);
    },
  };
}

/** The files that these descriptors have now. */
export function descriptorsLayer(shell: Shell, numbers: number[]): SiteLayer {
  const { fds } = shell.process;
  const held = numbers.map((fd) => ({ fd, file: fds.get(fd)?.retain() }));
  return {
    enter() {
      const outer = held.map(({ fd, file }) => ({ fd, file: fds.swap(fd, file?.retain()) })).reverse();
      return () => outer.forEach(({ fd, file }) => closeFile(shell, fds.swap(fd, file)));
    },
    release: () => held.splice(0).forEach(({ file }) => closeFile(shell, file)),
  };
}

/** Gives false, with a message, if the file could not be saved: a mount may save a file only when it closes. */
export function closeFile(shell: Shell, file: OpenFile | undefined): boolean {
  try {
    file?.release();
    return true;
  } catch (error) {
    shell.complain(`write error: ${describeError(error)}`);
    return false;
  }
}

export function releaseSite({ exitSite = [] }: Shell): void {
  for (const layer of exitSite) layer.release?.();
}

export function forgetSite(shell: Shell): void {
  releaseSite(shell);
  shell.exitSite = undefined;
}

/** Runs a cleanup, in which an `exit` or an interruption ends only the cleanup, and so must not add to the site. */
export function apartFromSite<T>(shell: Shell, body: () => MaybeAsync<T>): MaybeAsync<T> {
  const { exitSite } = shell;
  shell.exitSite = undefined;
  return ensuring(body, () => {
    forgetSite(shell);
    shell.exitSite = exitSite;
  });
}

/** Runs a trap at the site. */
export function atSite<T>(shell: Shell, body: () => MaybeAsync<T>): MaybeAsync<T> {
  const leaves = (shell.exitSite ?? []).toReversed().map((layer) => layer.enter());
  return ensuring(
    () => apartFromSite(shell, body),
    () => leaves.reverse().forEach((leave) => leave()),
  );
}
