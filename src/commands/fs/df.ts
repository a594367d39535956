import { quoteNameIfNeeded } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import type { OptionValues } from '../options.js';
import { humanSize } from '../sizes.js';
import { chosenUnit, defaultUnit, SIZE_OPTIONS, type SizeUnit, unitFromEnvironment } from './lib/block-size.js';
import { eachPath } from './lib/each-path.js';
import { type FileSystem, fileSystemAt, fileSystems } from './lib/file-systems.js';
import { alignRows } from './lib/table.js';

const OPTIONS = {
  all: { short: 'a', help: 'list /dev and /proc too' },
  ...SIZE_OPTIONS,
  si: { ...SIZE_OPTIONS.si, short: 'H' },
  inodes: { short: 'i', help: 'count files instead of blocks' },
  kilobytes: { short: 'k', long: false, help: 'the same as -B 1K' },
  megabytes: { short: 'm', long: false, help: 'the same as -B 1M' },
  local: { short: 'l', help: 'no effect' },
  output: {
    value: 'FIELDS',
    multiple: true,
    implied: 'source,fstype,itotal,iused,iavail,ipcent,size,used,avail,pcent,file,target',
    help: 'choose among source, fstype, itotal, iused, iavail, ipcent, size, used, avail, pcent, file and target',
  },
  portability: { short: 'P', help: "use POSIX's headings" },
  sync: { short: 'v', long: ['sync', 'no-sync'], help: 'no effect' },
  total: { help: 'end with a line of totals' },
  type: { short: 't', value: 'TYPE', multiple: true, help: 'list only filesystems of this type' },
  printType: { short: 'T', help: 'print types' },
  excludeType: { short: 'x', value: 'TYPE', multiple: true, help: 'leave out filesystems of this type' },
} as const;
type Options = OptionValues<typeof OPTIONS>;

type Usage = NonNullable<FileSystem['usage']>;
type Row = FileSystem & { source?: string; file?: string };
interface Column {
  heading: string;
  align: 'l' | 'r';
  width: number;
  cell: (row: Row) => string;
}

const percent = (used: number, total: number): string => (total > 0 ? `${Math.ceil((used * 100) / total)}%` : '-');

const text = (heading: string, width: number, cell: Column['cell']): Column => ({ heading, align: 'l', width, cell });

const available = ({ bytes, usedBytes, freeBytes }: Usage): number => freeBytes ?? bytes - usedBytes;

function figure(heading: string, of: (usage: Usage) => string): Column {
  return { heading, align: 'r', width: heading.endsWith('%') ? 4 : 5, cell: ({ usage }) => (usage ? of(usage) : '-') };
}

function blockName(bytes: number): string {
  const isDecimal = bytes % 1000 === 0;
  const name = humanSize(bytes, isDecimal ? 1000 : 1024).replace('.0', '');
  return isDecimal || bytes < 1024 ? `${name}B` : name;
}

function knownColumns(unit: SizeUnit, { portability, output }: Options): Record<string, Column> {
  const count = (files: number): string => (unit.bytes ? String(files) : unit.format(files));
  const blocks = unit.bytes && `${portability ? unit.bytes : blockName(unit.bytes)}-blocks`;
  return {
    source: text('Filesystem', 14, ({ source, type }) => source ?? type),
    fstype: text('Type', 4, ({ type }) => type),
    itotal: figure('Inodes', ({ files }) => count(files)),
    iused: figure('IUsed', ({ usedFiles }) => count(usedFiles)),
    iavail: figure('IFree', ({ files, usedFiles }) => count(files - usedFiles)),
    ipcent: figure('IUse%', ({ files, usedFiles }) => percent(usedFiles, files)),
    size: figure(blocks || 'Size', ({ bytes }) => unit.format(bytes)),
    used: figure('Used', ({ usedBytes }) => unit.format(usedBytes)),
    avail: figure(blocks && output.length === 0 ? 'Available' : 'Avail', (usage) => unit.format(available(usage))),
    pcent: figure(blocks && portability ? 'Capacity' : 'Use%', (usage) =>
      percent(usage.usedBytes, usage.usedBytes + available(usage)),
    ),
    file: text('File', 0, ({ file }) => file ?? '-'),
    target: text('Mounted on', 0, ({ mountPoint }) => mountPoint),
  };
}

function chosenColumns(unit: SizeUnit, options: Options): Column[] {
  const known = knownColumns(unit, options);
  const figures = options.inodes ? 'itotal,iused,iavail,ipcent' : 'size,used,avail,pcent';
  const fields = options.output.join(',') || `source,${options.printType ? 'fstype,' : ''}${figures},target`;
  return fields.split(',').map((name) => {
    if (!Object.hasOwn(known, name)) throw new UsageError(`option --output: field ‘${name}’ unknown`);
    return known[name];
  });
}

function totalOf(rows: Row[]): Row {
  const sum = (key: keyof Usage): number => rows.reduce((total, { usage }) => total + (usage?.[key] ?? 0), 0);
  const usage = {
    bytes: sum('bytes'),
    usedBytes: sum('usedBytes'),
    files: sum('files'),
    usedFiles: sum('usedFiles'),
    freeBytes: rows.reduce((total, row) => total + (row.usage ? available(row.usage) : 0), 0),
  };
  return { source: 'total', type: '-', mountPoint: '-', usage };
}

function tabulate(columns: Column[], rows: Row[]): string[] {
  const cells = [columns.map(({ heading }) => heading), ...rows.map((row) => columns.map(({ cell }) => cell(row)))];
  return alignRows(
    cells,
    columns.map(({ align }) => align).join(''),
    columns.map(({ width }) => width),
  );
}

export default defineCommand({
  name: 'df',
  summary: 'print the free room in filesystems',
  usage: '[OPTION]... [FILE]...',
  description:
    'The sizes are `limits.fileSystemBytes` and `limits.files`. A mount does not report its size, and shows dashes.',
  options: OPTIONS,
  async run(ctx, { options, operands, given }) {
    const { vfs, env } = ctx;
    const unit = chosenUnit(given) ?? unitFromEnvironment(env, 'DF_BLOCK_SIZE') ?? defaultUnit(env);
    const columns = chosenColumns(unit, options);
    const found: Row[] =
      operands.length > 0
        ? []
        : fileSystems(vfs).filter(({ type }) => options.all || (type !== 'devfs' && type !== 'proc'));
    const status = await eachPath(ctx, operands, quoteNameIfNeeded, (file) => {
      found.push({ ...fileSystemAt(vfs, vfs.realpath(file)), file });
    });
    const rows = found.filter(
      ({ type }) => !options.excludeType.includes(type) && (options.type.length === 0 || options.type.includes(type)),
    );
    if (rows.length === 0 && status === 0) throw new CommandError('no file systems processed');
    if (rows.length > 0)
      await ctx.stdout.writeAll(tabulate(columns, options.total ? [...rows, totalOf(rows)] : rows), '\n');
    return status;
  },
});
