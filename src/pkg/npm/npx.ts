import { defineCommand } from '../../commands/define.js';
import { reportFailure } from '../command/changes.js';
import { execute } from './exec.js';
import { EXEC_OPTIONS } from './npm.js';
import { projectDirectory } from './project.js';

export default defineCommand({
  name: 'npx',
  summary: "run an npm package's command, in the confined node",
  usage: ['[OPTION]... NAME[@RANGE] [ARGUMENT]...', '[OPTION]... -p PACKAGE COMMAND [ARGUMENT]...'],
  description: `
The command is looked for in the project, then among the global packages. Failing
that, its package is installed in ~/.npm/_npx, if the host's packages.allow has it.`,
  options: {
    ...EXEC_OPTIONS,
    package: { ...EXEC_OPTIONS.package, short: 'p' },
    quiet: { short: 'qs', long: ['quiet', 'silent'], help: 'accepted, and ignored' },
  },
  refused: '-w --workspace --workspaces --registry --shell --node-options --ignore-existing',
  shortForms: { help: 'h', version: 'v' },
  optionsAt: 'first',
  run: (ctx, { options, operands }) =>
    execute(ctx, operands, {
      directory: projectDirectory(ctx.vfs, ctx.cwd),
      packages: options.package,
      call: options.call,
      mayInstall: !options.no,
    }).catch((error: unknown) => reportFailure(ctx, error)),
});
