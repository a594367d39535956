import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { parseSize } from '../sizes.js';
import { orFail } from '../tool-context.js';

function sizeOf(text: string, what: string, min: number): number {
  const size = parseSize(text.replace(/[gt]/, (letter) => letter.toUpperCase()));
  if (size === undefined || size < min) throw new CommandError(`invalid ${what} value specified`);
  return size;
}

export default defineCommand({
  name: 'fallocate',
  summary: 'make sure that a file is at least of a size',
  usage: '-l LENGTH [-o OFFSET] FILE',
  options: {
    length: { short: 'l', value: 'LENGTH', help: 'the bytes to make room for, such as 10M' },
    offset: { short: 'o', value: 'OFFSET', default: '0', help: 'where they start' },
    posix: { short: 'x', help: 'no effect' },
  },
  operands: { min: 1, max: 1 },
  loadsArguments: true,
  shortForms: { help: 'h', version: 'V' },
  refused: `-c --collapse-range -d --dig-holes -i --insert-range -n --keep-size -p --punch-hole -z --zero-range -v
    --verbose`,
  run(ctx, { options, operands: [path] }) {
    const { vfs } = ctx;
    if (options.length === undefined) throw new CommandError('no length argument specified');
    const end = sizeOf(options.offset, 'offset', 0) + sizeOf(options.length, 'length', 1);
    const isNew = !vfs.tryLstat(path);
    orFail(`cannot open ${path}`, () => vfs.open(path, { write: true, create: true }).release());
    if (isNew) ctx.defer.onFailure(() => vfs.unlink(path), { label: `remove ${path}`, essential: true });
    if (vfs.stat(path).size < end) orFail('fallocate failed', () => vfs.truncate(path, end));
    // Linux counts making room as a change, even where there was room already.
    else if (vfs.stat(path).type === 'file') vfs.utimes(path, vfs.stat(path).atime, Date.now());
  },
});
