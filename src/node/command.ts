import { defineCommand } from '../commands/define.js';
import { CommandError, UsageError } from '../commands/failure.js';
import type { ToolContext } from '../commands/tool-context.js';
import { describeError } from '../kernel/errors.js';
import { Interrupt } from '../kernel/process/signals.js';
import { childPath, resolve } from '../text/path.js';
import { download } from './download.js';
import type { Program } from './quickjs/natives.js';
import { NODE_VERSION } from './runtime/version.js';

interface Invocation {
  /** Code from an argument. */
  code: string | undefined;
  operands: string[];
  print: boolean;
  check: boolean;
  inputType: 'module' | 'commonjs' | undefined;
  preload: string[];
}

const BAD_OPTION = 9;

async function start(
  ctx: ToolContext,
  { code, operands, print, check, inputType, preload }: Invocation,
): Promise<number> {
  const { process, cwd } = ctx;
  const [{ processInfo, systemCalls }, { filesOf }, { compileModule }, { runProgram }] = await process.waitFor(
    Promise.all([
      import('./system/index.js'),
      import('./system/modules.js'),
      import('./modules/compile.js'),
      import('./quickjs/run.js'),
    ]),
  );
  const origins = {
    files: filesOf(ctx.vfs),
    download: (url: string) => download(process, process.kernel.network, url),
  };
  const calls = systemCalls(process, ctx, origins, true);
  const [file = '-', ...rest] = operands;
  let program: Omit<Program, 'preload'>;
  if (code === undefined && file !== '-') {
    const path = resolve(cwd, file);
    const main = calls.resolve(path, childPath(cwd, '[command line]'), 'require');
    program = { info: processInfo(process, ctx, [path, ...rest]), main, mode: 'file' };
    if (check) await calls.load(main, true);
  } else if (code === undefined && operands.length === 0 && ctx.stdin.isTTY && !print && !check) {
    program = { info: processInfo(process, ctx, []), main: childPath(cwd, '[repl]'), mode: 'repl' };
  } else {
    const main = childPath(cwd, code === undefined ? '[stdin]' : '[eval]');
    const source = compileModule(main, code ?? (await ctx.stdin.readAll()), inputType ?? 'unknown', true);
    if (print && source.format === 'module') throw new CommandError('--print cannot be used with an ES module', 1);
    program = { info: processInfo(process, ctx, operands), main, source, mode: print ? 'print' : 'eval' };
  }
  return check ? 0 : runProgram(ctx, calls, { ...program, preload });
}

export default defineCommand({
  name: 'node',
  summary: 'run JavaScript, confined to the sandbox',
  usage: [
    '[OPTION]... [FILE | -] [ARGUMENT]...',
    '[OPTION]... -e CODE [ARGUMENT]...',
    '[OPTION]... -p CODE [ARGUMENT]...',
  ],
  description: `
The engine is QuickJS, with the common parts of Node's API. A program reaches only
this shell's files and commands, and the URLs that network.allow lists. There is
no WebAssembly, TypeScript, server or native addon.

With no FILE, the program is read from stdin, or on a terminal line by line.`,
  options: {
    eval: { short: 'e', value: 'CODE', help: 'run CODE' },
    print: { short: 'p', help: "print the value of the code's last expression" },
    check: { short: 'c', help: 'check the syntax, and run nothing' },
    require: { short: 'r', value: 'MODULE', multiple: true, help: 'load MODULE first' },
    inputType: { value: 'TYPE', choices: ['module', 'commonjs'], help: 'what CODE or stdin is: module or commonjs' },
    test: { help: 'run the test files: those that are named, or those below this directory' },
    noWarnings: {
      long: ['no-warnings', 'no-deprecation', 'trace-warnings', 'trace-uncaught', 'enable-source-maps'],
      help: 'accepted, and ignored',
    },
    maxOldSpaceSize: { value: 'MIB', help: 'accepted, and ignored: limits.wasmMemoryBytes bounds the heap' },
    version: { short: 'v', help: 'show the version of Node whose API is followed' },
  },
  optionsAt: 'first',
  failureStatus: BAD_OPTION,
  async run(ctx, { options, operands }) {
    const { print, check, inputType, require: preload } = options;
    if (options.version) return ctx.stdout.write(`v${NODE_VERSION}\n`);
    if (options.test) return (await import('./test-files.js')).runTestFiles(ctx, operands, preload);
    const code = options.eval ?? (print ? operands.shift() : undefined);
    if (check && code !== undefined) throw new UsageError('either --check or --eval can be used, not both');
    try {
      return await start(ctx, { code, operands, print, check, inputType, preload });
    } catch (error) {
      if (error instanceof Interrupt || error instanceof CommandError) throw error;
      throw new CommandError(error instanceof SyntaxError ? String(error) : describeError(error), 1);
    }
  },
});
