import { isProgram, programsNamed } from '../../kernel/process/programs.js';
import { defineCommand } from '../define.js';

export default defineCommand({
  name: 'which',
  summary: 'print the file that a command name runs',
  usage: '[-as] NAME...',
  options: {
    all: { short: 'a', help: 'print every match on PATH' },
    silent: { short: 's', help: 'print nothing, and only set the exit code' },
  },
  failureStatus: 2,
  async run(ctx, { options, operands }) {
    const { vfs, env, stdout } = ctx;
    let status = operands.length > 0 ? 0 : 1;
    for (const name of operands) {
      await ctx.tick();
      const paths = name.includes('/')
        ? [name].filter((path) => isProgram(vfs, path))
        : [...programsNamed(vfs, name, env.PATH)];
      if (paths.length === 0) status = 1;
      else if (!options.silent) stdout.write(`${options.all ? paths.join('\n') : paths[0]}\n`);
    }
    return status;
  },
});
