// The options of `set` that bring other settings with them, and the variables whose assignment changes a setting.
import type { SetOption } from './options.js';
import type { Shell } from './shell.js';

/** The options that are on exactly when a variable is set, each with that variable and its usual value. */
const MIRRORED: Partial<Record<SetOption, [name: string, value: string]>> = {
  posix: ['POSIXLY_CORRECT', 'y'],
  ignoreeof: ['IGNOREEOF', '10'],
};

export function setOption(shell: Shell, name: SetOption, on: boolean): void {
  const { options, variables } = shell;
  if (on && (name === 'vi' || name === 'emacs')) options.vi = options.emacs = false;
  if (name === 'posix' && on !== options.posix) {
    shell.setShopt('expand_aliases', on || shell.interactive);
    shell.setShopt('shift_verbose', on);
    if (on) shell.setShopt('inherit_errexit', true);
  }
  options[name] = on;
  const mirror = MIRRORED[name];
  if (mirror && on) variables.writable(mirror[0]).value ??= mirror[1];
  else if (mirror && variables.get(mirror[0])?.value !== undefined) variables.remove(mirror[0]);
  // SHELLOPTS may be exported.
  variables.exportsChanged();
}

/** Acts on a variable that has just been assigned or unset. */
export function noteChange(shell: Shell, name: string): void {
  if (name === 'PATH') shell.hashed.clear();
  else if (name === 'POSIXLY_CORRECT' || name === 'IGNOREEOF') {
    setOption(shell, name === 'IGNOREEOF' ? 'ignoreeof' : 'posix', shell.variables.get(name)?.value !== undefined);
  }
}
