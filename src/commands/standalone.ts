import type { Command, CommandContext } from '../kernel/process/command.js';
import { abortOn } from '../kernel/process/exec.js';
import { FileInput } from '../kernel/io/input.js';
import type { OpenFile } from '../kernel/io/open-file.js';
import { FileOutput } from '../kernel/io/output.js';
import { createPipe } from '../kernel/io/pipe.js';
import { TextSink } from '../kernel/io/text-sink.js';
import { Kernel } from '../kernel/kernel.js';
import { Process } from '../kernel/process/process.js';
import { runCommand } from '../kernel/process/exec.js';
import { NoInput } from '../kernel/system/devices.js';
import { CommandRegistry } from './registry.js';

type ForeignInput = Partial<Pick<NonNullable<CommandContext['stdin']>, 'read' | 'readAll'>>;

/** A pipe that asks `stdin` for more only when the command is waiting for it. */
function pulledPipe(process: Process, stdin: ForeignInput): OpenFile {
  const { reader, writer } = createPipe(process.kernel.limits);
  const onChange = reader.onChange.bind(reader);
  const pull = async (): Promise<void> => {
    const text = await (stdin.read ? stdin.read() : stdin.readAll?.());
    if (text && !writer.broken) writer.write(text, process);
    if (!text || !stdin.read) writer.release();
  };
  reader.onChange = (wake) => {
    pull().catch((error: unknown) => process.interruptWaits(error));
    return onChange(wake);
  };
  return reader;
}

function outputFile(process: Process, output: CommandContext['stdout']): OpenFile | undefined {
  if (output instanceof FileOutput) return output.file?.retain();
  const sink = new TextSink((text) => output.write(text));
  process.onExit(() => sink.flush());
  return sink;
}

/** Runs a declared command on a context that the kernel did not make: a plain object, or an altered copy. */
export async function runStandalone(name: string, command: Command, ctx: CommandContext): Promise<number> {
  const { volume, actor } = ctx.vfs;
  const parent = actor instanceof Process ? actor : undefined;
  const kernel = parent?.kernel ?? new Kernel(volume, new CommandRegistry());
  return kernel.spawn(parent, { argv: [name, ...ctx.args] }).run((process) => {
    const { stdin } = ctx;
    process.cwd = ctx.cwd;
    if (stdin instanceof FileInput) process.fds.set(0, stdin.file.retain());
    else process.fds.set(0, stdin ? pulledPipe(process, stdin) : new NoInput());
    process.fds.set(1, outputFile(process, ctx.stdout));
    process.fds.set(2, outputFile(process, ctx.stderr));
    abortOn(process, { signal: ctx.signal });
    return runCommand(process, command, { ...ctx.env });
  });
}
