import { Failure, type Task } from '../../../workers/channel.js';
import type { Tool } from '../tool.js';
import { type Calls, ERRNO } from './abi.js';
import { descriptorCalls } from './descriptors.js';
import { pathCalls } from './paths.js';
import { processCalls } from './process.js';
import { DescriptorTable } from './table.js';
import { transferCalls } from './transfers.js';

type Syscall = (...args: (number | bigint)[]) => Task<number>;

/** Finds a function of `wasi_snapshot_preview1` or `wasi_unstable`. A module that imports both has one table. */
export function preview1Imports(tool: Tool): (module: string, name: string) => Syscall | undefined {
  const modules = new Map<string, Calls>();
  let table: DescriptorTable | undefined;

  function callsOf(module: string): Calls {
    const unstable = module === 'wasi_unstable';
    table ??= new DescriptorTable(tool, unstable);
    const calls = modules.get(module) ?? {
      ...processCalls(tool, table, unstable),
      ...descriptorCalls(tool.memory, table, unstable),
      ...transferCalls(tool.memory, table, unstable),
      ...pathCalls(tool, table, unstable),
    };
    modules.set(module, calls);
    return calls;
  }

  return (module, name) => {
    if (module !== 'wasi_snapshot_preview1' && module !== 'wasi_unstable') return undefined;
    const calls = callsOf(module);
    return Object.hasOwn(calls, name) ? withErrno(calls[name]) : undefined;
  };
}

function withErrno(call: Calls[string]): Syscall {
  return function* (...args) {
    try {
      const task = call(...(args.map((arg) => (typeof arg === 'number' ? arg >>> 0 : arg)) as never[]));
      if (task) yield* task;
      return 0;
    } catch (error) {
      if (error instanceof Failure) return ERRNO[error.code];
      throw error;
    }
  };
}
