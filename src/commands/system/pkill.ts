import { defineCommand } from '../define.js';
import { MATCH_OPTIONS, matchProcesses } from './lib/match-processes.js';
import { requireSignal, rewriteSignal, SIGNAL_OPTION, sendSignal } from './lib/signalling.js';

export default defineCommand({
  name: 'pkill',
  summary: 'signal the processes that match a regular expression',
  usage: '[-SIGNAL] [OPTION]... [PATTERN]',
  options: {
    ...MATCH_OPTIONS,
    echo: { short: 'e', help: 'name each process that is signalled' },
    signal: SIGNAL_OPTION,
  },
  rewrite: (args) => rewriteSignal(args, false),
  operands: { max: 1 },
  failureStatus: 2,
  shortForms: { help: 'h', version: 'V' },
  refused: `-q --queue -g --pgroup -G --group -O --older -s --session -t --terminal -F --pidfile -L --logpidfile -r
    --runstates -A --ignore-ancestors --cgroup --ns --nslist`,
  run(ctx, { options, operands: [pattern] }) {
    const signal = requireSignal(options.signal);
    const found = matchProcesses(ctx, options, pattern);
    let status = 1;
    for (const process of found) {
      try {
        sendSignal(ctx.process, process, signal);
        status = 0;
        if (options.echo) ctx.stdout.write(`${process.name} killed (pid ${process.pid})\n`);
      } catch (error) {
        ctx.report(`killing pid ${process.pid} failed`, error);
      }
    }
    if (options.count) ctx.stdout.write(`${found.length}\n`);
    return status;
  },
});
