import type { Process } from '../../kernel/process/process.js';
import { escapeUnprintable } from '../../text/quote.js';
import { strftime } from '../../text/strftime.js';
import { defineCommand } from '../define.js';
import { UsageError } from '../failure.js';
import { OwnerNames, uidOf } from '../fs/lib/file-status.js';
import { alignRows } from '../fs/lib/table.js';
import { parseDuration } from '../system/lib/duration.js';
import { elapsed, parentPid } from '../system/ps.js';
import { describeUptime } from '../system/uptime.js';
import type { ToolContext } from '../tool-context.js';
import { fit, inverse } from './lib/cells.js';
import { FullScreen } from './lib/full-screen.js';
import { ask } from './lib/prompt.js';

const KEYS = `up, down, PgUp, PgDn   scroll
Space, Enter           update now
k                      send a signal to a process
h                      list the keys
q                      quit`;
const SHORTEST_DELAY_MS = 50;
const HEADINGS = ['PID', 'PPID', 'USER', 'S', 'ELAPSED', 'FDS', 'DEFERS', 'COMMAND'];

const mebibytes = (bytes: number): string => (bytes / 2 ** 20).toFixed(1);

/** The summary ends in a blank line, and the table starts with its headings. */
function report(ctx: ToolContext, isChosen: (process: Process) => boolean): { summary: string[]; table: string[] } {
  const { kernel } = ctx.process;
  const now = Date.now();
  const all = [...kernel.processes.values()].sort((left, right) => left.pid - right.pid);
  const owners = new OwnerNames(ctx.vfs);
  const stopped = all.filter((process) => process.job.stopped).length;
  const pending = [...kernel.ledgers].flatMap((ledger) => ledger.pending);
  const countOf = (wanted: string): number => pending.filter(({ kind }) => kind === wanted).length;
  const [total, used] = [ctx.limits.fileSystemBytes, kernel.volume.memory.usedBytes];
  const rows = all
    .filter(isChosen)
    .map((process) =>
      [
        process.pid,
        parentPid(process),
        owners.user(process.uid),
        process.job.stopped ? 'T' : process === ctx.process ? 'R' : 'S',
        elapsed(Math.floor((now - process.startedAt) / 1000)),
        [...process.fds.numbers()].length,
        pending.filter(({ pid }) => pid === process.pid).length,
        escapeUnprintable(process.argv.join(' ')),
      ].map(String),
    );
  return {
    summary: [
      `top - ${strftime('%T', now, ctx.env.TZ)} up ${describeUptime(now - kernel.bootTime)}`,
      `Tasks: ${all.length} total, 1 running, ${all.length - stopped - 1} sleeping, ${stopped} stopped`,
      `Defers: ${pending.length} pending, ${countOf('temp')} for temp files, ${countOf('lock')} for locks`,
      `MiB Files: ${mebibytes(total)} total, ${mebibytes(total - used)} free, ${mebibytes(used)} used`,
      '',
    ],
    table: alignRows([HEADINGS, ...rows], 'rrllrrrl', [5, 5, 6]),
  };
}

/** Gives what `kill` complained of, if anything. */
async function askToKill(ctx: ToolContext, screen: FullScreen, row: number): Promise<string> {
  const pid = await ask(screen, { label: () => 'PID to signal: ', row });
  const signal = pid ? await ask(screen, { label: () => `Send ${pid} the signal [TERM]: `, row }) : undefined;
  if (!pid || signal === undefined) return '';
  let complaint = '';
  const onStderr = (text: string): unknown => (complaint += text);
  await ctx.exec(['/bin/kill', '-s', signal || 'TERM', '--', pid], { onStderr });
  return complaint.split('\n')[0];
}

async function display(
  ctx: ToolContext,
  take: () => ReturnType<typeof report>,
  delay: number,
  count: number,
): Promise<void> {
  let [{ summary, table }, first, message] = [take(), 0, ''];
  const screen: FullScreen = new FullScreen(ctx, () => {
    first = Math.max(0, Math.min(first, table.length + summary.length - screen.rows));
    const line = (text: string): string => fit(text, screen.columns);
    const heading = inverse(fit(table[0], screen.columns, true));
    return { rows: [...summary.with(-1, message).map(line), heading, ...table.slice(first + 1).map(line)] };
  });
  async function update(): Promise<void> {
    for (let shown = 1; shown < count && !screen.closed; shown++) {
      await ctx.sleep(delay);
      ({ summary, table } = take());
      screen.refresh();
    }
  }
  async function obeyKeys(): Promise<void> {
    for (let key; (key = await screen.readKey()) !== 'q'; ) {
      message = key === 'k' ? await askToKill(ctx, screen, summary.length - 1) : '';
      if (key === 'h' || key === '?') await screen.showText(KEYS);
      const page = screen.rows - summary.length - 1;
      first += { up: -1, down: 1, pageup: -page, pagedown: page }[key] ?? 0;
      ({ summary, table } = take());
    }
  }
  await Promise.race([obeyKeys(), update()]);
  screen.close();
  if (count === Infinity) return;
  await ctx.stdout.writeAll([...summary, ...table], '\n');
}

export default defineCommand({
  name: 'top',
  summary: 'show processes and their pending cleanups, live',
  usage: '[OPTION]...',
  description: `Processor time and memory are not measured for a process. It shows instead how many descriptors each has
open and how many cleanups it has deferred. With -n, the last update stays on the terminal.

${KEYS}`,
  options: {
    batch: { short: 'b', long: ['batch', 'batch-mode'], help: 'print one update after another, and read no keys' },
    delay: { short: 'd', value: 'SECONDS', default: '1', help: 'wait so long between updates' },
    iterations: { short: 'n', value: 'N', help: 'quit after N updates' },
    pid: { short: 'p', value: 'PIDS', multiple: true, help: 'show only these processes' },
    user: { short: 'uU', long: 'filter-only-euser', value: 'USER', help: 'show only those of USER' },
    commandLine: { short: 'c', long: false, help: 'show arguments, as by default' },
  },
  operands: { max: 0 },
  shortForms: { help: 'h', version: 'V' },
  refused: `--cmdline-toggle -E --scale-summary-mem -e --scale-task-mem -H --threads-show -i --idle-toggle -O
    --list-fields -o --sort-override -S --accum-time-toggle -s --secure-mode --filter-any-user -w --width -1
    --single-cpu-toggle`,
  async run(ctx, { options }) {
    const delay = Math.max(SHORTEST_DELAY_MS, parseDuration(options.delay));
    const count = Number(options.iterations ?? Infinity);
    if (!(count >= 1)) throw new UsageError(`bad iterations argument '${options.iterations}'`);
    const pids = options.pid.flatMap((list) => list.split(',')).map(Number);
    if (pids.some(Number.isNaN)) throw new UsageError(`bad pid in '${options.pid.join(',')}'`);
    const uid = options.user === undefined ? undefined : uidOf(ctx.vfs, options.user);
    if (options.user !== undefined && uid === undefined) throw new UsageError(`invalid user '${options.user}'`);
    const take = (): ReturnType<typeof report> =>
      report(
        ctx,
        (process) => (pids.length === 0 || pids.includes(process.pid)) && process.uid === (uid ?? process.uid),
      );
    if (!options.batch && !ctx.stdout.isTTY) throw new UsageError('standard output is not a terminal; use -b');
    if (!options.batch) return display(ctx, take, delay, count);
    for (let shown = 0; shown < count; shown++) {
      if (shown > 0) await ctx.sleep(delay);
      const { summary, table } = take();
      await ctx.stdout.writeAll([...(shown > 0 ? [''] : []), ...summary, ...table], '\n');
    }
  },
});
