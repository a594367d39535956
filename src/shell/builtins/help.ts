import { runExternal } from '../interp/dispatch.js';
import { type Builtin, parseFlags, print, printLines } from './builtin.js';

/** Explains builtins itself, and leaves commands to the `help` command. */
export const help: Builtin = async (shell, args) => {
  const { flags, operands } = parseFlags(args, 'dms');
  const { TOPICS } = await shell.process.waitFor(import('./help-topics.js'));
  if (operands.length === 0) {
    await print(
      shell,
      `Shell builtins (try \`help NAME'):\n${Object.keys(TOPICS)
        .join(' ')
        .replace(/(.{1,76})(?: |$)/g, '  $1\n')}\n`,
    );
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
