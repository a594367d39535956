import { processorCount } from '../../kernel/system/proc.js';
import { defineCommand } from '../define.js';
import { requireCount } from '../sizes.js';

export default defineCommand({
  name: 'nproc',
  summary: 'print the number of processors',
  usage: '[OPTION]...',
  description: 'This is what the host reports, or 1 if it does not. Only WebAssembly tools run in parallel.',
  options: {
    all: { help: 'disregard OMP_NUM_THREADS and OMP_THREAD_LIMIT' },
    ignore: { value: 'N', default: '0', help: 'leave out N of them' },
  },
  operands: { max: 0 },
  run({ env, stdout }, { options }) {
    const setting = (name: string): number => (options.all ? 0 : Number(/^\d+(?=,|$)/.exec(env[name] ?? '')?.[0] ?? 0));
    const count = Math.min(setting('OMP_NUM_THREADS') || processorCount(), setting('OMP_THREAD_LIMIT') || Infinity);
    stdout.write(`${Math.max(1, count - requireCount(options.ignore, 'number'))}\n`);
  },
});
