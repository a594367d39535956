// The `defersh` command: reads its arguments, and then runs a shell on the host's streams or serves the web terminal.
import { join } from 'node:path';
import { UsageError } from '../commands/failure.js';
import { formatHelp } from '../commands/help.js';
import { describeError } from '../kernel/errors.js';
import { VERSION } from '../kernel/version.js';
import { MCP, parseArguments, SERVE, SHELL, TRY } from './arguments.js';

const MISUSE = 2;
const SITE = join(__dirname, '../../dist-site');

function print(text: string): number {
  process.stdout.write(text);
  return 0;
}

async function dispatch(args: string[]): Promise<number> {
  if (args[0] === 'serve') {
    const { options, operands } = parseArguments(SERVE, args.slice(1));
    if (options.help) return print(formatHelp(SERVE));
    if (operands.length > 0) throw new UsageError(`extra operand ‘${operands[0]}’`);
    const { serveSite } = await import('./serve.js');
    const url = await serveSite(SITE, options.host, options.port ?? (process.env.PORT || undefined));
    return print(`defersh is at ${url}\n`);
  }
  if (args[0] === 'mcp') {
    const parsed = parseArguments(MCP, args.slice(1));
    if (parsed.options.help) return print(formatHelp(MCP));
    if (parsed.operands.length > 0) throw new UsageError(`extra operand ‘${parsed.operands[0]}’`);
    return (await import('./mcp.js')).serveMcp(parsed);
  }
  if (args[0] === 'try') {
    const parsed = parseArguments(TRY, args.slice(1));
    if (parsed.options.help) return print(formatHelp(TRY));
    if (parsed.options.version) return print(`defersh ${VERSION}\n`);
    return (await import('./try.js')).tryScript(parsed);
  }
  const parsed = parseArguments(SHELL, args);
  if (parsed.options.help) return print(formatHelp(SHELL));
  if (parsed.options.version) return print(`defersh ${VERSION}\n`);
  return (await import('./run-shell.js')).runShell(parsed);
}

/** Gives the exit code. */
export async function runCommandLine(args: string[]): Promise<number> {
  try {
    return await dispatch(args);
  } catch (error) {
    const advice = error instanceof UsageError ? "Try 'defersh --help' for more information.\n" : '';
    process.stderr.write(`defersh: ${describeError(error)}\n${advice}`);
    return MISUSE;
  }
}
