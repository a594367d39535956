import { runtime } from 'builtin:runtime';
import { displayWidth } from '../../text/width.js';

type Sink = { write(text: string): unknown; isTTY?: boolean };
type Util = typeof import('util');

const util = (): Util => runtime.builtin('util');

function format(sink: Sink, args: unknown[]): string {
  // The usual calls do without `util`, which takes QuickJS a while to load.
  const isPlain = (value: unknown): boolean =>
    typeof value === 'string' ||
    (!sink.isTTY && (typeof value === 'number' ? !Object.is(value, -0) : typeof value === 'boolean'));
  const hasDirective = args.length > 1 && typeof args[0] === 'string' && args[0].includes('%');
  if (!hasDirective && args.every(isPlain)) return args.join(' ');
  return util().formatWithOptions({ colors: sink.isTTY === true && !runtime.process.env.NO_COLOR }, ...args);
}

function tabulate(data: object, only?: string[]): string {
  const show = (value: unknown): string =>
    util().inspect(value, { depth: 0, maxArrayLength: 3, breakLength: Infinity });
  const isRow = (value: unknown): value is object => typeof value === 'object' && value !== null;
  const entries = Object.entries(data);
  const keys = only ?? [...new Set(entries.flatMap(([, row]) => (isRow(row) ? Object.keys(row) : [])))];
  const hasValues = entries.some(([, row]) => !isRow(row));
  const rows = entries.map(([index, row]) => [
    index,
    ...keys.map((key) => (isRow(row) && key in row ? show(row[key as keyof object]) : '')),
    ...(hasValues ? [isRow(row) ? '' : show(row)] : []),
  ]);
  const head = ['(index)', ...keys, ...(hasValues ? ['Values'] : [])];
  const widths = head.map((title, column) =>
    rows.reduce((most, row) => Math.max(most, displayWidth(row[column])), displayWidth(title)),
  );
  const rule = (left: string, middle: string, right: string): string =>
    left + widths.map((width) => '─'.repeat(width + 2)).join(middle) + right;
  const line = (cells: string[]): string =>
    `│${cells.map((cell, column) => ` ${cell}${' '.repeat(widths[column] - displayWidth(cell))} `).join('│')}│`;
  return [rule('┌', '┬', '┐'), line(head), rule('├', '┼', '┤'), ...rows.map(line), rule('└', '┴', '┘')].join('\n');
}

function createConsole(stdout: () => Sink, stderr: () => Sink): object {
  const counts = new Map<string, number>();
  const starts = new Map<string, number>();
  let indent = '';
  const printer =
    (sinkOf: () => Sink) =>
    (...args: unknown[]): void => {
      const sink = sinkOf();
      const text = format(sink, args);
      sink.write(`${indent ? text.replace(/^/gm, indent) : text}\n`);
    };
  const [log, error] = [printer(stdout), printer(stderr)];
  const timeLog = (label = 'default', ...args: unknown[]): void => {
    const start = starts.get(label);
    if (start === undefined) error(`Warning: No such label '${label}' for console.timeLog()`);
    else log('%s: %sms', label, (performance.now() - start).toFixed(3), ...args);
  };
  const group = (...args: unknown[]): void => {
    if (args.length > 0) log(...args);
    indent += '  ';
  };
  return {
    log,
    info: log,
    debug: log,
    dirxml: log,
    error,
    warn: error,
    trace: (...args: unknown[]) =>
      error(`Trace: ${format({ write() {} }, args)}${new Error().stack?.replace(/^.*/, '')}`),
    dir: (value: unknown, options?: object) => log(util().inspect(value, { customInspect: false, ...options })),
    table: (data: unknown, columns?: string[]) =>
      log(typeof data === 'object' && data ? tabulate(data, columns) : data),
    assert(holds: unknown, ...args: unknown[]) {
      if (!holds) error(args.length > 0 ? `Assertion failed: ${format(stderr(), args)}` : 'Assertion failed');
    },
    count: (label = 'default') => log(`${label}: ${counts.set(label, (counts.get(label) ?? 0) + 1).get(label)}`),
    countReset: (label = 'default') => void counts.delete(label),
    group,
    groupCollapsed: group,
    groupEnd: () => void (indent = indent.slice(2)),
    time: (label = 'default') => void starts.set(label, performance.now()),
    timeLog,
    timeEnd(label = 'default') {
      timeLog(label);
      starts.delete(label);
    },
    clear() {
      if (stdout().isTTY) stdout().write('\x1b[1;1H\x1b[0J');
    },
  };
}

function Console(first: Sink | { stdout: Sink; stderr?: Sink }, second?: Sink): object {
  const { stdout, stderr = stdout } = 'write' in first ? { stdout: first, stderr: second } : first;
  return createConsole(
    () => stdout,
    () => stderr,
  );
}

export default {
  ...createConsole(
    () => runtime.process.stdout,
    () => runtime.process.stderr,
  ),
  Console,
};
