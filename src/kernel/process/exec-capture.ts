// Lifo's ways to run a command line and keep what it prints.
import { LimitError, type Limits } from '../limits.js';
import type { Captured, CommandContext } from './command.js';

export async function captureResult(
  ctx: CommandContext,
  limits: Limits,
  script: string,
  { cwd }: { cwd?: string } = {},
): Promise<Captured> {
  const result = { stdout: '', stderr: '' };
  const stop = new AbortController();
  const keep = (stream: keyof typeof result) => (text: string) => {
    if (result[stream].length + text.length > limits.outputBytes) stop.abort();
    else result[stream] += text;
  };
  const streams = { stdin: '', onStdout: keep('stdout'), onStderr: keep('stderr') };
  const code = await ctx.exec(script, { ...streams, cwd, signal: stop.signal });
  if (stop.signal.aborted) throw new LimitError(limits, 'outputBytes');
  return { ...result, code };
}
