import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import { parseSize } from '../sizes.js';
import { become } from './lib/launch.js';

export default defineCommand({
  name: 'stdbuf',
  summary: 'run a command, whose output is not held back in any case',
  usage: 'OPTION... COMMAND [ARG]...',
  description:
    'Built-in commands write what they have before they wait for more input. A .wasm tool keeps its own buffers.',
  options: {
    input: { short: 'i', value: 'MODE', help: 'no effect' },
    output: { short: 'o', value: 'MODE', help: 'no effect' },
    error: { short: 'e', value: 'MODE', help: 'no effect' },
  },
  optionsAt: 'first',
  operands: { min: 1 },
  failureStatus: 125,
  run(ctx, { operands, given }) {
    if (given.length === 0) throw new UsageError('you must specify a buffering mode option');
    const bad = given.find(({ value = '' }) => value !== 'L' && parseSize(value) === undefined);
    if (bad) throw new CommandError(`invalid mode ‘${bad.value}’`);
    return become(ctx, operands, `failed to run command ‘${operands[0]}’`);
  },
});
