import { defineCommand } from '../define.js';
import { MATCH_OPTIONS, matchProcesses } from './lib/match-processes.js';

export default defineCommand({
  name: 'pgrep',
  summary: 'print the ids of the processes that match a regular expression',
  usage: '[OPTION]... [PATTERN]',
  options: {
    ...MATCH_OPTIONS,
    listFull: { short: 'a', help: 'print command lines too' },
    delimiter: { short: 'd', value: 'STRING', default: '\n', help: 'separate results with STRING' },
    listName: { short: 'l', help: 'print names too' },
    inverse: { short: 'v', help: 'choose those that do not match' },
  },
  operands: { max: 1 },
  failureStatus: 2,
  shortForms: { help: 'h', version: 'V' },
  refused: `-w --lightweight -g --pgroup -G --group -O --older -s --session -t --terminal -F --pidfile -L
    --logpidfile -r --runstates -A --ignore-ancestors --cgroup --ns --nslist`,
  run(ctx, { options, operands: [pattern] }) {
    const found = matchProcesses(ctx, options, pattern, options.inverse);
    const results = found.map(({ pid, name, argv }) =>
      options.listFull ? `${pid} ${argv.join(' ')}` : options.listName ? `${pid} ${name}` : pid,
    );
    if (options.count || found.length > 0)
      ctx.stdout.write(`${options.count ? found.length : results.join(options.delimiter)}\n`);
    return found.length > 0 ? 0 : 1;
  },
});
