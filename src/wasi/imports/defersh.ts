import { LimitError, type Limits } from '../../kernel/limits.js';
import type { Guest, ImportModules } from '../guest.js';

/** `defer(pointer, length)` puts a shell command line on the process's defer stack. */
export function defershImports(guest: Guest, limits: Limits): ImportModules[string] {
  const { ctx } = guest;
  let count = 0;
  let held = 0;
  return {
    async defer(pointer: number, length: number) {
      if (++count > limits.cleanups) throw new LimitError(limits, 'cleanups');
      held += length >>> 0;
      if (held > limits.stringLength) throw new LimitError(limits, 'stringLength');
      const script = await guest.readString(pointer, length);
      const cleanup = async (): Promise<void> => {
        const status = await ctx.exec(script);
        if (status !== 0) throw new Error(`exit status ${status}`);
      };
      ctx.defer(cleanup, { label: script });
    },
  };
}
