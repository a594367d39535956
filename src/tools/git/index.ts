// git, the entry point `defersh/tools/git`. The just-git library keeps the objects and packs. The commands are written
// here, since they must print what real git prints, stream, and be stoppable. Imports run one way: store, worktree,
// diff, history, merge and remote, and then commands.
import { defineCommand } from '../../commands/define.js';
import type { ToolContext } from '../../commands/tool-context.js';
import { describeError, VFSError } from '../../kernel/errors.js';
import type { Command } from '../../kernel/process/command.js';
import { Interrupt } from '../../kernel/process/signals.js';
import { dispatch } from './dispatch.js';
import { GitError } from './errors.js';
import { Session } from './session.js';

async function run(ctx: ToolContext): Promise<number> {
  const git = new Session(ctx);
  let status = 128;
  try {
    status = await dispatch(git, ctx.args);
  } catch (error) {
    if (error instanceof GitError) {
      status = error.status;
      if (error.message) git.tell(error.message);
    } else {
      git.journal.rollBack();
      if (error instanceof Interrupt || ctx.signal.aborted) throw error;
      git.output.dropHeld();
      git.tell(`fatal: ${error instanceof VFSError ? error.message.replace(/^\w+: /, '') : describeError(error)}`);
    }
  }
  ctx.signal.throwIfAborted();
  git.journal.settle();
  for (const lock of git.locks) lock.dispose();
  await git.output.close();
  return status;
}

const git: Command = defineCommand({
  name: 'git',
  summary: 'keep the history of a project',
  usage: '[-C PATH] [-c NAME=VALUE] [--no-pager] COMMAND [ARGUMENT]...',
  description: "'git help' lists the commands, and 'git COMMAND -h' the options of one.",
  rewrite: (args) => ['--', ...args],
  failureStatus: 128,
  run,
});

export default git;
