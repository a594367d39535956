import { COOKED } from '../../kernel/io/tty.js';
import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';

export default defineCommand({
  name: 'reset',
  summary: 'put the terminal back as it started',
  operands: { max: 0 },
  run({ process: { tty } }) {
    if (!tty) throw new CommandError('there is no terminal');
    tty.mode = COOKED;
    // A full reset leaves the cursor hidden in some terminals.
    tty.write('\x1bc\x1b[?25h');
  },
});
