import { echoText } from '../../text/echo.js';
import { defineCommand } from '../define.js';

export default defineCommand({
  name: 'echo',
  summary: 'print the arguments',
  usage: '[-neE] [TEXT]...',
  description: '-n leaves out the newline. -e turns backslash escapes on, and -E turns them off.',
  optionsAt: 'none',
  run: (ctx, { operands }) => ctx.stdout.write(echoText(operands, false, 'argument')),
});
