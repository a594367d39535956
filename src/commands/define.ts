// Commands: the programs in /bin. Each is one declaration, made with `defineCommand` and loaded on first use. They
// are grouped in folders, each with a table of its commands in index.ts and what those share in lib/.
import { processOf } from '../kernel/process/context.js';
import type { CommandContext } from '../kernel/process/command.js';
import { describeError } from '../kernel/errors.js';
import { andThen, catching } from '../kernel/maybe-async.js';
import { loadArguments } from '../kernel/process/exec.js';
import { Interrupt } from '../kernel/process/signals.js';
import { CommandError, UsageError } from './failure.js';
import { formatHelp } from './help.js';
import { OptionParser, type OptionSpecs, type ParsedArguments } from './options.js';
import { type CommandSpec, type DefinedCommand, refusedOptions } from './spec.js';
import { Tool, type ToolContext } from './tool-context.js';

export interface CommandDefinition<Specs extends OptionSpecs> extends CommandSpec<Specs> {
  /** Returning nothing means 0. */
  run(ctx: ToolContext, parsed: ParsedArguments<Specs>): number | void | Promise<number | void>;
}

function standardOptions({ shortForms }: CommandSpec): OptionSpecs {
  return {
    help: { short: shortForms?.help, help: 'show this help' },
    version: { short: shortForms?.version, help: 'show the version' },
  };
}

export function defineCommand<const Specs extends OptionSpecs = Record<never, never>>(
  definition: CommandDefinition<Specs>,
): DefinedCommand {
  const { name, failureStatus = 1, optionsAt = 'anywhere', operands: { min = 0, max = Infinity } = {} } = definition;
  const declared: OptionSpecs = definition.options ?? {};
  let parser: OptionParser<OptionSpecs> | undefined;

  function start(tool: Tool): number | void | Promise<number | void> {
    parser ??= new OptionParser(
      { ...declared, ...standardOptions(definition), ...declared },
      refusedOptions(definition),
    );
    const args = definition.rewrite?.(tool.args) ?? tool.args;
    const unparsed = optionsAt === 'none' && !(args.length === 1 && /^--(help|version)$/.test(args[0]));
    const parsed = parser.parse(unparsed ? ['--', ...args] : args, optionsAt === 'first', definition.isOperand);
    if (parsed.options.help) return tool.stdout.write(formatHelp(definition));
    if (parsed.options.version && !declared.version)
      return import('./versions.js').then(({ versionText }) => tool.stdout.write(versionText(name)));
    const { operands } = parsed;
    if (operands.length < min) {
      throw new UsageError(operands.length > 0 ? `missing operand after ‘${operands.at(-1)}’` : 'missing operand');
    }
    if (operands.length > max) throw new UsageError(`extra operand ‘${operands[max]}’`);
    const loading = definition.loadsArguments && tool.vfs.volume.fetches ? loadArguments(tool.process) : undefined;
    return andThen(loading, () => definition.run(tool, parsed as ParsedArguments<Specs>));
  }

  function fail(tool: Tool, error: unknown): number {
    if (error instanceof Interrupt) throw error;
    tool.warn(describeError(error));
    if (error instanceof UsageError) tool.process.warn(`Try '${name} --help' for more information.\n`);
    return (error instanceof CommandError ? error.status : undefined) ?? failureStatus;
  }

  function command(ctx: CommandContext): number | Promise<number> {
    const process = processOf(ctx);
    if (!process) return import('./standalone.js').then(({ runStandalone }) => runStandalone(name, command, ctx));
    const tool = new Tool(name, ctx, process);
    const status = catching(
      () => start(tool),
      (error) => fail(tool, error),
    );
    return andThen(status, (code) => code ?? 0);
  }

  return Object.assign(command, { spec: definition });
}
