import { type Output, WriteError } from '../../kernel/io/output.js';
import { SIGINT, SIGPIPE } from '../../kernel/process/signals.js';
import { quoteNameIfNeeded } from '../../text/quote.js';
import { defineCommand } from '../define.js';

export default defineCommand({
  name: 'tee',
  summary: 'copy input to files and to the output',
  usage: '[OPTION]... [FILE]...',
  options: {
    append: { short: 'a', help: 'add to the files rather than replace them' },
    ignoreInterrupts: { short: 'i', help: 'ignore SIGINT' },
    outputError: {
      short: 'p',
      value: 'MODE',
      implied: 'warn-nopipe',
      valueOnLongOnly: true,
      choices: ['warn', 'warn-nopipe', 'exit', 'exit-nopipe'],
      help: 'warn or exit when a write fails; with -nopipe, just drop a closed pipe',
    },
  },
  async run(ctx, { options: { append, ignoreInterrupts, outputError }, operands }) {
    if (ignoreInterrupts) ctx.process.signals.handle(SIGINT, 'ignore');
    if (outputError) ctx.process.signals.handle(SIGPIPE, 'ignore');
    let status = 0;
    const outputs = new Map<Output, string>([[ctx.stdout, 'standard output']]);
    for (const path of operands) {
      await ctx.tick();
      try {
        outputs.set(ctx.openOutput(path, { append }), path);
      } catch (error) {
        status = ctx.report(quoteNameIfNeeded(path), error);
        if (outputError?.startsWith('exit')) return status;
      }
    }
    for (let chunk; outputs.size > 0 && (chunk = await ctx.stdin.readBytes()); ) {
      for (const [output, name] of outputs) {
        try {
          output.write(chunk);
        } catch (error) {
          if (!(error instanceof WriteError)) throw error;
          outputs.delete(output);
          if (error.cause.code === 'EPIPE' && outputError?.endsWith('nopipe')) continue;
          status = ctx.report(quoteNameIfNeeded(name), error.cause);
          if (outputError?.startsWith('exit')) return status;
        }
      }
      for (const output of outputs.keys()) await output.drain();
    }
    return status;
  },
});
