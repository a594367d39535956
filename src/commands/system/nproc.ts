import { defineCommand } from '../define.js';
import { requireCount } from '../sizes.js';

export default defineCommand({
  name: 'nproc',
  summary: 'print the number of processors',
  usage: '[OPTION]...',
  description: 'This is what the host reports, or 1 if it does not. Only WebAssembly tools run in parallel.',
  options: {
    all: { help: 'no effect' },
    ignore: { value: 'N', default: '0', help: 'leave out N of them' },
  },
  operands: { max: 0 },
  run({ stdout }, { options }) {
    const count = globalThis.navigator?.hardwareConcurrency ?? 1;
    stdout.write(`${Math.max(1, count - requireCount(options.ignore, 'number'))}\n`);
  },
});
