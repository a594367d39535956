import { describeError, VFSError } from '../../../kernel/errors.js';
import { CommandError, UsageError } from '../../failure.js';
import type { ToolContext } from '../../tool-context.js';
import { JsonSyntaxError, parseAll, parseOne } from './json/reader.js';
import { type JsonObject, objectOf, type Value } from './json/values.js';

const NAMED = new Set(['arg', 'argjson', 'slurpfile', 'rawfile']);

export const isOperand = (arg: string): boolean => !/^-[-a-zA-Z]/.test(arg);

/**
 * Recasts what `getopt` has no notion of. A name and its value become one argument with a NUL between, and each
 * operand after `--args` or `--jsonargs` becomes an argument of that option.
 */
export function joinArguments(args: string[]): string[] {
  const options: string[] = [];
  const operands: string[] = [];
  let positional: string | undefined;
  for (let at = 0, optionsEnded = false; at < args.length; at++) {
    const arg = args[at];
    if (optionsEnded || isOperand(arg)) {
      if (positional && operands.length > 0) options.push(`${positional}=${arg}`);
      else operands.push(arg);
    } else if (arg === '--') optionsEnded = true;
    else if (arg === '--args' || arg === '--jsonargs') positional = arg;
    else if (NAMED.has(arg.slice(2))) {
      if (at + 2 >= args.length) throw new UsageError(`${arg} takes two parameters (e.g. ${arg} varname value)`);
      options.push(`${arg}=${args[++at]}\0${args[++at]}`);
    } else if (/^(--indent|--library-path|-L)$/.test(arg)) options.push(arg, args[++at] ?? '');
    else options.push(arg);
  }
  return [...options, '--', ...operands];
}

async function valueOf(ctx: ToolContext, option: string, text: string): Promise<Value> {
  try {
    if (option === 'arg' || option === 'args') return text.toWellFormed();
    if (option === 'argjson' || option === 'jsonargs') return parseOne(text.toWellFormed());
    const content = (await ctx.openInput(text).readAll()).toWellFormed();
    return option === 'rawfile' ? content : parseAll(content);
  } catch (error) {
    if (!(error instanceof JsonSyntaxError || error instanceof VFSError)) throw error;
    if (option.endsWith('file')) throw new CommandError(`Bad JSON in --${option} ${text}: ${describeError(error)}`);
    throw new UsageError(`invalid JSON text passed to --${option}`);
  }
}

/** The variables that a program starts with. */
export async function readVariables(ctx: ToolContext, given: { name: string; value?: string }[]): Promise<JsonObject> {
  const named: JsonObject = new Map();
  const positional: Value[] = [];
  for (const { name, value = '' } of given) {
    if (name === 'args' || name === 'jsonargs') positional.push(await valueOf(ctx, name, value));
    if (!NAMED.has(name)) continue;
    const gap = value.indexOf('\0');
    if (gap < 0) throw new UsageError(`--${name} takes two parameters (e.g. --${name} varname value)`);
    if (!named.has(value.slice(0, gap))) named.set(value.slice(0, gap), await valueOf(ctx, name, value.slice(gap + 1)));
  }
  return new Map([...objectOf({ ENV: objectOf(ctx.env), ARGS: objectOf({ positional, named }) }), ...named]);
}
