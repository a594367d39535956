// `node --test`: finds the test files as Node 20 does, and runs each as a program of its own.
import { CommandError } from '../commands/failure.js';
import type { ToolContext } from '../commands/tool-context.js';
import { childPath } from '../text/path.js';

const SCRIPT = /\.[cm]?js$/;
const NAMED_AS_TEST = /^(test(-.+)?|.+[._-]test)\.[cm]?js$/;

function* testsIn({ vfs }: Pick<ToolContext, 'vfs'>, directory: string, takesAll: boolean): Generator<string> {
  for (const { name, type } of vfs.readdir(directory)) {
    const path = childPath(directory, name);
    if (type !== 'directory') {
      if ((takesAll ? SCRIPT : NAMED_AS_TEST).test(name)) yield path;
    } else if (name !== 'node_modules' && name[0] !== '.') yield* testsIn({ vfs }, path, takesAll || name === 'test');
  }
}

export async function runTestFiles(ctx: ToolContext, operands: string[], preload: string[]): Promise<number> {
  const files = (operands.length > 0 ? operands : ['.']).flatMap((path) => {
    const type = ctx.vfs.tryStat(path)?.type;
    if (!type) throw new CommandError(`could not find '${path}'`, 1);
    return type === 'directory' ? [...testsIn(ctx, path, operands.length > 0)] : path;
  });
  if (files.length === 0) ctx.warn('no test files were found');
  const failed: string[] = [];
  for (const file of files) {
    const status = await ctx.exec(['/bin/node', ...preload.flatMap((module) => ['-r', module]), '--', file], {
      stdin: '',
    });
    if (status !== 0) failed.push(file);
  }
  if (failed.length > 0) ctx.stdout.write(`\n✖ failing files:\n${failed.map((file) => `  ${file}\n`).join('')}`);
  return Number(failed.length > 0);
}
