import { checkValue, VARIABLE } from '../kernel/arguments.js';
import { exportedEnvironment } from '../shell/interp/dispatch.js';
import { assignScalar, unsetVariable } from '../shell/state/assign.js';
import type { Shell } from '../shell/state/shell.js';
import { EXPORTED } from '../shell/state/variables.js';

/** The shell's exported variables as an object. Setting or deleting a property changes the variable. */
export function liveEnvironment(shell: Shell): Record<string, string> {
  const read = (name: string | symbol): string | undefined => {
    const env = exportedEnvironment(shell);
    return typeof name === 'string' && Object.hasOwn(env, name) ? env[name] : undefined;
  };
  return new Proxy<Record<string, string>>(
    {},
    {
      get: (target, name) => read(name) ?? Reflect.get(target, name),
      has: (_target, name) => read(name) !== undefined,
      ownKeys: () => Object.keys(exportedEnvironment(shell)),
      getOwnPropertyDescriptor(_target, name) {
        const value = read(name);
        return value === undefined ? undefined : { value, writable: true, enumerable: true, configurable: true };
      },
      set(_target, name, value) {
        if (value === undefined) {
          unsetVariable(shell, String(name));
          return true;
        }
        checkValue(`env.${String(name)}`, value, VARIABLE);
        assignScalar(shell, String(name), String(value));
        shell.variables.writable(String(name)).flags |= EXPORTED;
        shell.variables.exportsChanged();
        return true;
      },
      deleteProperty(_target, name) {
        unsetVariable(shell, String(name));
        return true;
      },
    },
  );
}
