import { quoteNameIfNeeded } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import { humanSize } from '../sizes.js';
import { chosenUnit, SIZE_OPTIONS, sizeUnit } from './block-size.js';
import { eachPath } from './each-path.js';
import { type FileSystem, fileSystemAt, fileSystems } from './file-systems.js';
import { alignRows } from './table.js';

type Row = FileSystem & { file?: string };
type Column = [heading: string, align: 'l' | 'r', width: number, cell: (row: Row) => string];

const percent = (used: number, total: number): string => (total > 0 ? `${Math.ceil((used * 100) / total)}%` : '-');

export default defineCommand({
  name: 'df',
  summary: 'print the free room in filesystems',
  usage: '[OPTION]... [FILE]...',
  description:
    'The sizes are `limits.fileSystemBytes` and `limits.files`. A mount does not report its size, and shows dashes.',
  options: {
    all: { short: 'a', help: 'list /dev and /proc too' },
    ...SIZE_OPTIONS,
    si: { ...SIZE_OPTIONS.si, short: 'H' },
    inodes: { short: 'i', help: 'count files instead of blocks' },
    kilobytes: { short: 'k', long: false, help: 'the same as -B 1K' },
    megabytes: { short: 'm', long: false, help: 'the same as -B 1M' },
    local: { short: 'l', help: 'no effect' },
    output: {
      value: 'FIELDS',
      implied: 'source,fstype,itotal,iused,iavail,ipcent,size,used,avail,pcent,file,target',
      help: 'choose among source, fstype, itotal, iused, iavail, ipcent, size, used, avail, pcent, file and target',
    },
    portability: { short: 'P', help: "use POSIX's headings" },
    type: { short: 't', value: 'TYPE', multiple: true, help: 'list only filesystems of this type' },
    printType: { short: 'T', help: 'print types' },
    excludeType: { short: 'x', value: 'TYPE', multiple: true, help: 'leave out filesystems of this type' },
  },
  async run(ctx, { options, operands, given }) {
    const { vfs } = ctx;
    const unit = chosenUnit(given) ?? sizeUnit('1024');
    const count = (files: number): string => (unit.bytes ? String(files) : unit.format(files));
    const figure = (heading: string, of: (usage: NonNullable<Row['usage']>) => string): Column => [
      heading,
      'r',
      heading.endsWith('%') ? 4 : 5,
      ({ usage }) => (usage ? of(usage) : '-'),
    ];
    const blocks =
      unit.bytes &&
      `${options.portability ? unit.bytes : humanSize(unit.bytes).replace('.0', '').replace(/\d$/, '$&B')}-blocks`;
    const columns = new Map<string, Column>(
      Object.entries({
        source: ['Filesystem', 'l', 14, ({ type }) => type],
        fstype: ['Type', 'l', 4, ({ type }) => type],
        itotal: figure('Inodes', ({ files }) => count(files)),
        iused: figure('IUsed', ({ usedFiles }) => count(usedFiles)),
        iavail: figure('IFree', ({ files, usedFiles }) => count(files - usedFiles)),
        ipcent: figure('IUse%', ({ files, usedFiles }) => percent(usedFiles, files)),
        size: figure(blocks || 'Size', ({ bytes }) => unit.format(bytes)),
        used: figure('Used', ({ usedBytes }) => unit.format(usedBytes)),
        avail: figure(blocks && !options.output ? 'Available' : 'Avail', ({ bytes, usedBytes }) =>
          unit.format(bytes - usedBytes),
        ),
        pcent: figure(blocks && options.portability ? 'Capacity' : 'Use%', ({ bytes, usedBytes }) =>
          percent(usedBytes, bytes),
        ),
        file: ['File', 'l', 0, ({ file }) => file ?? '-'],
        target: ['Mounted on', 'l', 0, ({ mountPoint }) => mountPoint],
      } satisfies Record<string, Column>),
    );
    const usual = `source,${options.printType ? 'fstype,' : ''}${options.inodes ? 'itotal,iused,iavail,ipcent' : 'size,used,avail,pcent'},target`;
    const shown = (options.output ?? usual).split(',').map((name) => {
      const column = columns.get(name);
      if (!column) throw new UsageError(`option --output: field ‘${name}’ unknown`);
      return column;
    });
    const found: Row[] =
      operands.length > 0
        ? []
        : fileSystems(vfs).filter(({ type }) => options.all || (type !== 'devfs' && type !== 'proc'));
    const status = await eachPath(
      ctx,
      operands,
      quoteNameIfNeeded,
      (file) => void found.push({ ...fileSystemAt(vfs, vfs.realpath(file)), file }),
    );
    const rows = found.filter(
      ({ type }) => !options.excludeType.includes(type) && (options.type.length === 0 || options.type.includes(type)),
    );
    if (rows.length === 0 && status === 0) throw new CommandError('no file systems processed');
    const table = [shown.map(([heading]) => heading), ...rows.map((row) => shown.map((column) => column[3](row)))];
    if (rows.length > 0)
      await ctx.stdout.writeAll(
        alignRows(
          table,
          shown.map((column) => column[1]).join(''),
          shown.map((column) => column[2]),
        ),
        '\n',
      );
    return status;
  },
});
