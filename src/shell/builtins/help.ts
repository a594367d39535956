import { Tty } from '../../kernel/io/tty.js';
import { breakLine } from '../../text/width.js';
import { runExternal } from '../interp/dispatch.js';
import { type Builtin, parseFlags, printLines } from './builtin.js';
import { TOPICS } from './help-topics.js';

/** Explains builtins itself, and leaves commands to the `help` command. */
export const help: Builtin = async (shell, args) => {
  const { flags, operands } = parseFlags(args, 'adms');
  const output = shell.process.fds.get(1);
  const width = output instanceof Tty ? output.columns : 80;
  if (operands.length === 0 && output instanceof Tty && flags.size === 0) {
    const { guide } = await shell.process.waitFor(import('./help-guide.js'));
    return printLines(
      shell,
      guide(width, (name) => shell.process.kernel.commands.has(name)),
    );
  }
  if (operands.length === 0) {
    const names = breakLine(Object.keys(TOPICS).join(' '), width - 2).map((line) => `  ${line}`);
    await printLines(shell, ['Shell builtins (try `help NAME`):', ...names, '']);
    return runExternal(shell, ['help'], { path: '/bin/help' });
  }
  let status = 0;
  for (const name of operands) {
    if (!Object.hasOwn(TOPICS, name)) {
      status |= await runExternal(shell, ['help', '--', name], { path: '/bin/help' });
      continue;
    }
    const [usage, summary, ...details] = TOPICS[name];
    const body = flags.has('s') ? [] : [summary, ...details].map((line) => `    ${line}`);
    await printLines(
      shell,
      flags.has('d') ? [`${name} - ${summary}`] : [`${name}: ${name} ${usage}`.trimEnd(), ...body],
    );
  }
  return status;
};
