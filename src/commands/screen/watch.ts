import { startTimer } from '../../kernel/process/scheduler.js';
import { strftime } from '../../text/strftime.js';
import { defineCommand } from '../define.js';
import { parseDuration } from '../system/lib/duration.js';
import { hostName } from '../system/lib/identity.js';
import type { ToolContext } from '../tool-context.js';
import { type Cell, cellsOf, clip, fit, inverse, paint, withoutSequences, wrap } from './lib/cells.js';
import { FullScreen } from './lib/full-screen.js';

const SHORTEST_INTERVAL_MS = 100;
// Far more than any screen shows. The rest of the output is dropped.
const KEPT_OUTPUT = 256 * 1024;

function layOut(output: string, columns: number, height: number, wraps: boolean): Cell[][] {
  const rows: Cell[][] = [];
  for (const line of output.split(/\r?\n/, height)) {
    const cells = cellsOf(line, { colors: true });
    for (const row of wraps ? wrap(cells, columns) : [clip(cells, 0, columns)])
      if (rows.push(row) >= height) return rows;
  }
  return rows;
}

async function capture(ctx: ToolContext, command: string | string[]): Promise<{ output: string; status: number }> {
  let output = '';
  const keep = (text: string): void => {
    if (output.length < KEPT_OUTPUT) output += text;
  };
  const env = { COLUMNS: String(ctx.stdout.columns), LINES: String(ctx.stdout.rows) };
  const status = await ctx.exec(command, { stdin: '', onStdout: keep, onStderr: keep, env });
  return { output, status };
}

export default defineCommand({
  name: 'watch',
  summary: 'run a command again and again, and show its output',
  usage: '[OPTION]... COMMAND...',
  description: 'The words of COMMAND are joined and run by the shell. Space runs it now, and q or Ctrl-C quits.',
  options: {
    interval: { short: 'n', value: 'SECONDS', default: '2', help: 'wait so long between runs' },
    precise: { short: 'p', help: 'count the interval from the start of each run' },
    differences: { short: 'd', help: 'highlight what the last run changed' },
    color: { short: 'c', help: 'show colours' },
    noTitle: { short: 't', help: 'show no heading' },
    noWrap: { short: 'w', help: 'cut long lines' },
    chgexit: { short: 'g', help: 'quit when the output changes' },
    errexit: { short: 'e', help: "when COMMAND fails, wait for a key and quit with COMMAND's status" },
    exec: { short: 'x', help: 'run the words as they are, with no shell' },
  },
  optionsAt: 'first',
  operands: { min: 1 },
  shortForms: { help: 'h', version: 'v' },
  refused: '-b --beep -q --equexit',
  run(ctx, { options, operands }) {
    const interval = Math.max(SHORTEST_INTERVAL_MS, parseDuration(options.interval));
    let [previous, output]: (string | undefined)[] = [];
    let [ranAt, failure] = [Date.now(), 0];
    let hurry = (): void => {};

    function heading(columns: number): string[] {
      const command = `Every ${(interval / 1000).toFixed(1)}s: ${operands.join(' ')}`;
      const clock = columns < 60 ? '' : ` ${hostName(ctx.vfs)}: ${strftime('%c', ranAt, ctx.env.TZ)}`;
      return options.noTitle ? [] : [fit(fit(command, columns - clock.length, true) + clock, columns), ''];
    }
    const screen: FullScreen = new FullScreen(ctx, () => {
      const rows = heading(screen.columns);
      const [before, after] = [previous ?? output, output].map((text = '') =>
        layOut(options.color ? text : withoutSequences(text), screen.columns, screen.rows, !options.noWrap),
      );
      for (const [row, cells] of after.entries()) {
        const changed = new Set(cells.filter(({ text }, index) => text !== before[row]?.[index]?.text));
        rows.push(paint(cells, (cell) => options.differences && changed.has(cell)));
      }
      if (failure) rows[screen.rows - 1] = inverse(fit(`Exit status ${failure}; press a key to quit`, screen.columns));
      return { rows };
    });

    async function obeyKeys(): Promise<number> {
      for (let key; (key = await screen.readKey()) !== 'q' && !failure; ) if (key === ' ') hurry();
      return failure;
    }
    async function repeat(keys: Promise<number>): Promise<number> {
      while (!screen.closed) {
        ranAt = Date.now();
        const result = await capture(ctx, options.exec ? operands : operands.join(' '));
        [previous, output] = [output, result.output];
        if (options.chgexit && output !== (previous ?? output)) break;
        failure = options.errexit ? result.status : 0;
        screen.refresh();
        if (failure) return keys;
        let cancel = (): void => {};
        const delay = options.precise ? Math.max(0, ranAt + interval - Date.now()) : interval;
        await ctx.process.wait<void>((resolve) => (cancel = startTimer(delay, (hurry = resolve))));
        cancel();
      }
      return 0;
    }
    const keys = obeyKeys();
    return Promise.race([keys, repeat(keys)]);
  },
});
