import { DEFAULT_PATH } from '../../kernel/process/programs.js';
import { processorCount } from '../../kernel/system/proc.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import { BLOCK_BYTES } from '../fs/lib/file-status.js';
import { orFail, type ToolContext } from '../tool-context.js';

const OF_FILESYSTEMS: Record<string, number> = { NAME_MAX: 255, PATH_MAX: 4096 };

function systemValues({ limits }: ToolContext): Record<string, number | string> {
  return {
    // What xargs and find fill a command line to. Longer ones run too.
    ARG_MAX: 128 * 1024,
    CHAR_BIT: 8,
    CHILD_MAX: limits.processes,
    CLK_TCK: 100,
    INT_MAX: 2 ** 31 - 1,
    INT_MIN: -(2 ** 31),
    LONG_BIT: 64,
    OPEN_MAX: limits.descriptors,
    PAGESIZE: BLOCK_BYTES,
    PAGE_SIZE: BLOCK_BYTES,
    PATH: DEFAULT_PATH,
    UINT_MAX: 2 ** 32 - 1,
    WORD_BIT: 32,
    _NPROCESSORS_CONF: processorCount(),
    _NPROCESSORS_ONLN: processorCount(),
    _PHYS_PAGES: Math.floor(limits.fileSystemBytes / BLOCK_BYTES),
  };
}

export default defineCommand({
  name: 'getconf',
  summary: "print the system's limits",
  usage: ['NAME [PATH]', '-a'],
  description: "LONG_BIT is the width of the shell's arithmetic, and memory is what free reports.",
  options: { all: { short: 'a', long: false, help: 'print every name that is known' } },
  operands: { max: 2 },
  failureStatus: 2,
  run(ctx, { options, operands: [name, path] }) {
    const values = new Map(Object.entries({ ...systemValues(ctx), ...OF_FILESYSTEMS }));
    if (options.all)
      return ctx.stdout.writeAll(
        Array.from(values, ([key, value]) => `${key.padEnd(35)}${value}`),
        '\n',
      );
    if (name === undefined) throw new UsageError('missing operand');
    if (!values.has(name)) throw new CommandError(`Unrecognized variable \`${name}'`);
    if (name in OF_FILESYSTEMS !== (path !== undefined))
      throw new UsageError(`${name} takes ${path === undefined ? 'a' : 'no'} PATH`);
    if (path !== undefined) orFail(`pathconf: ${path}`, () => ctx.vfs.stat(path), 3);
    return ctx.stdout.write(`${values.get(name)}\n`);
  },
});
