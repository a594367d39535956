import { defineCommand } from '../define.js';

export default defineCommand({
  name: 'tty',
  summary: 'print the name of the terminal on stdin',
  usage: '[-s]',
  options: { silent: { short: 's', long: ['silent', 'quiet'], help: 'print nothing, and only set the exit code' } },
  operands: { max: 0 },
  failureStatus: 2,
  run({ stdin, stdout }, { options }) {
    if (!options.silent) stdout.write(stdin.isTTY ? '/dev/tty\n' : 'not a tty\n');
    return stdin.isTTY ? 0 : 1;
  },
});
