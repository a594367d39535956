import { INIT_PID } from '../../kernel/kernel.js';
import type { Process } from '../../kernel/process/process.js';
import { compareBytewise } from '../../text/bytes.js';
import { escapeUnprintable } from '../../text/quote.js';
import { strftime } from '../../text/strftime.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import { OwnerNames, uidOf } from '../fs/lib/file-status.js';
import { alignRows } from '../fs/lib/table.js';
import type { ParsedArguments } from '../options.js';
import type { ToolContext } from '../tool-context.js';
import { nicenessOf } from './lib/niceness.js';

/** A negative width aligns to the left. */
type Column = [heading: string, width: number, value: (process: Process) => string | number];

const LAYOUTS = {
  plain: 'pid,tty=TTY,time,comm=CMD',
  bsd: 'pid,tty=TTY,stat,time,args',
  full: 'user=UID,pid,ppid,c,stime,tty=TTY,time,cmd',
  user: 'user,pid,%cpu,%mem,vsz,rss,tty=TTY,stat,stime=START,time,args',
};

export const parentPid = (process: Process): number => process.parent?.pid ?? INIT_PID;

export function elapsed(seconds: number): string {
  const clock = strftime(seconds < 3600 ? '%M:%S' : '%T', seconds * 1000);
  return seconds < 86_400 ? clock : `${Math.floor(seconds / 86_400)}-${clock}`;
}

/** `indent` gives what goes before a process's command in a tree. */
function columnsOf(
  { vfs, env, process: self }: ToolContext,
  indent: (process: Process) => string,
): Map<string, Column> {
  const owners = new OwnerNames(vfs);
  const age = ({ startedAt }: Process): number => Math.floor((Date.now() - startedAt) / 1000);
  // All processes share one thread, so while ps runs the others sleep.
  const state = (process: Process): string => (process.job.stopped ? 'T' : process === self ? 'R' : 'S');
  const words = (process: Process): string => indent(process) + escapeUnprintable(process.argv.join(' '));
  const unmeasured = (): string => '-';
  const columns: Record<string, Column> = {
    pid: ['PID', 7, ({ pid }) => pid],
    ppid: ['PPID', 7, parentPid],
    'ni nice': ['NI', 3, nicenessOf],
    'nlwp thcount': ['NLWP', 4, () => 1],
    'user uname euser ruser': ['USER', -8, ({ uid }) => owners.user(uid)],
    uid: ['UID', 5, ({ uid }) => uid],
    group: ['GROUP', -8, ({ gid }) => owners.group(gid)],
    gid: ['GID', 5, ({ gid }) => gid],
    'tty tt': ['TT', -8, ({ tty }) => (tty ? 'tty' : '?')],
    stat: ['STAT', -4, state],
    'state s': ['S', -1, state],
    stime: ['STIME', -5, ({ startedAt }) => strftime('%R', startedAt, env.TZ)],
    start: ['STARTED', 8, ({ startedAt }) => strftime('%T', startedAt, env.TZ)],
    lstart: ['STARTED', 24, ({ startedAt }) => strftime('%c', startedAt, env.TZ)],
    etime: ['ELAPSED', 11, (process) => elapsed(age(process))],
    etimes: ['ELAPSED', 7, age],
    'comm ucmd': ['COMMAND', -15, (process) => indent(process) + escapeUnprintable(process.name)],
    'args command': ['COMMAND', -27, words],
    cmd: ['CMD', -27, words],
    'time cputime': ['TIME', 8, unmeasured],
    c: ['C', 2, unmeasured],
    '%cpu pcpu': ['%CPU', 4, unmeasured],
    '%mem pmem': ['%MEM', 4, unmeasured],
    vsz: ['VSZ', 6, unmeasured],
    rss: ['RSS', 5, unmeasured],
  };
  return new Map(Object.entries(columns).flatMap(([names, column]) => names.split(' ').map((name) => [name, column])));
}

const listed = (lists: string[]): string[] => lists.flatMap((list) => list.split(/[, ]+/)).filter(Boolean);

const OPTIONS = {
  all: { short: 'Aeax', long: false, help: 'list every process' },
  full: { short: 'f', long: false, help: 'print parents, start times and arguments' },
  pid: { short: 'pq', value: 'PIDS', multiple: true, help: 'choose by process id' },
  ppid: { value: 'PIDS', multiple: true, help: "choose by the parent's id" },
  command: { short: 'C', long: false, value: 'NAMES', multiple: true, help: 'choose by name' },
  user: { short: 'uU', value: 'USERS', multiple: true, help: 'choose by user' },
  format: { short: 'o', value: 'FIELDS', multiple: true, help: 'print these fields; FIELD=TEXT sets a heading' },
  sort: { value: 'FIELDS', help: 'sort by these fields; -FIELD reverses' },
  noHeaders: { long: ['no-headers', 'no-heading'], help: 'print no headings' },
  forest: { short: 'H', help: 'list children under their parents' },
  wide: { short: 'w', long: false, help: 'no effect: lines are never cut' },
} as const;
type Parsed = ParsedArguments<typeof OPTIONS>;

/** Turns the BSD letters that take an argument, as in `ps axo pid`, into options. */
function rewriteBsd(args: string[]): string[] {
  const [first = '', ...rest] = args;
  const [, letters, last] = /^([auxwhf]*)([op])$/.exec(first) ?? [];
  if (last) return [...(letters ? [letters] : []), `-${last}`, ...rest.slice(0, 1), ...rewriteBsd(rest.slice(1))];
  return args.map((arg) => (/^-aux[wf]*$/.test(arg) ? arg.slice(1) : arg));
}

function chooseProcesses(ctx: ToolContext, { options, operands }: Parsed): Process[] {
  const pids = listed([...options.pid, ...operands.filter((operand) => /^\d/.test(operand))]).map(Number);
  const parents = listed(options.ppid).map(Number);
  if ([...pids, ...parents].some(Number.isNaN)) throw new UsageError('process ID list syntax error');
  const [names, users] = [listed(options.command), listed(options.user).map((user) => uidOf(ctx.vfs, user))];
  if (users.includes(undefined)) throw new UsageError('user name does not exist');
  const everyone = options.all || pids.length + parents.length + names.length + users.length === 0;
  const isChosen = (each: Process): boolean =>
    everyone ||
    pids.includes(each.pid) ||
    parents.includes(parentPid(each)) ||
    names.includes(each.name) ||
    users.includes(each.uid);
  return [...ctx.process.kernel.processes.values()].filter(isChosen).sort((left, right) => left.pid - right.pid);
}

/** Each process with its depth, a parent before its children. */
function asForest(processes: Process[]): Map<Process, number> {
  const depths = new Map<Process, number>();
  const add = (process: Process, depth: number): void => {
    depths.set(process, depth);
    for (const child of processes) if (child.parent === process) add(child, depth + 1);
  };
  for (const process of processes) if (!processes.includes(process.parent as Process)) add(process, 0);
  return depths;
}

/** `NAME`, `NAME:WIDTH` or `NAME=HEADING`. */
function columnNamed(known: Map<string, Column>, field: string): Column {
  const [, name, width, heading] = /^(.*?)(?::(\d{1,3}))?(?:=(.*))?$/s.exec(field) ?? [];
  const column = known.get(name);
  if (!column) throw new CommandError(`unknown user-defined format specifier "${name}"`);
  return [heading ?? column[0], width ? Number(width) * Math.sign(column[1]) : column[1], column[2]];
}

function sortBy(processes: Process[], keys: string[], known: Map<string, Column>): void {
  const order = (left: string | number, right: string | number): number =>
    typeof left === 'number' ? left - Number(right) : compareBytewise(left, String(right));
  for (const key of keys.toReversed()) {
    const [, , value] = columnNamed(known, key.replace(/^[-+]/, ''));
    processes.sort((left, right) => order(value(left), value(right)) * (key[0] === '-' ? -1 : 1));
  }
}

export default defineCommand({
  name: 'ps',
  summary: 'list processes',
  usage: ['[OPTION]... [PID]...', 'aux'],
  description: `Every process of the sandbox is listed unless some are chosen. The fields are pid ppid user uid group gid
tty stat state ni nlwp stime start lstart etime etimes comm args and cmd. Processor time and memory are not measured
for a process, so time, c, %cpu, %mem, vsz and rss show a dash.`,
  options: OPTIONS,
  rewrite: rewriteBsd,
  shortForms: { version: 'V' },
  refused: `-d -N --deselect -G --Group -g --group --quick-pid -s --sid -t --tty --User -F -j -l -M -O -P -y
    --context --headers --cols --columns --width --rows --lines -L -m -T -c`,
  run(ctx, parsed) {
    const { options, operands } = parsed;
    const letters = operands.filter((operand) => !/^\d/.test(operand)).join('');
    if (/[^auxwhf]/.test(letters)) throw new UsageError(`unsupported option in '${letters}'`);
    const processes = chooseProcesses(ctx, parsed);
    let depths: Map<Process, number> | undefined;
    const known = columnsOf(ctx, (process) =>
      depths?.get(process) ? ' \\_ '.padStart(4 * (depths.get(process) ?? 0)) : '',
    );
    sortBy(processes, listed([options.sort ?? '']), known);
    if (options.forest || letters.includes('f')) depths = asForest(processes);
    const layout =
      LAYOUTS[letters.includes('u') ? 'user' : options.full ? 'full' : operands.length > 0 ? 'bsd' : 'plain'];
    const columns = listed(options.format.length > 0 ? options.format : [layout]).map((field) =>
      columnNamed(known, field),
    );
    const rows = Array.from(depths?.keys() ?? processes, (process) =>
      columns.map(([, , value]) => String(value(process))),
    );
    if (!options.noHeaders && !letters.includes('h') && columns.some(([heading]) => heading))
      rows.unshift(columns.map(([heading]) => heading));
    const lines = alignRows(
      rows,
      columns.map(([, width]) => (width < 0 ? 'l' : 'r')).join(''),
      columns.map(([, width]) => Math.abs(width)),
    );
    ctx.stdout.write(lines.map((line) => `${line}\n`).join(''));
    return processes.length > 0 ? 0 : 1;
  },
});
