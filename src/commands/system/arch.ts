import { MACHINE } from '../../kernel/version.js';
import { defineCommand } from '../define.js';

export default defineCommand({
  name: 'arch',
  summary: 'print the kind of machine, as uname -m does',
  operands: { max: 0 },
  run: ({ stdout }) => stdout.write(`${MACHINE}\n`),
});
