import { defineCommand } from '../define.js';
import { UsageError } from '../failure.js';
import { orFail } from '../tool-context.js';

const NOT_FOUND = 2;

export default defineCommand({
  name: 'getent',
  summary: 'look up users or groups',
  usage: 'passwd|group [NAME|ID]...',
  operands: { min: 1 },
  shortForms: { help: '?', version: 'V' },
  refused: '-A --no-addrconfig -i --no-idn -s --service --usage',
  async run({ vfs, stdout }, { operands: [database, ...keys] }) {
    if (database !== 'passwd' && database !== 'group') throw new UsageError(`Unknown database: ${database}`);
    const path = `/etc/${database}`;
    const lines = orFail(path, () => vfs.readFileString(path))
      .split('\n')
      .filter(Boolean);
    const lookUp = (key: string): string[] =>
      lines.filter((line) => line.split(':')[/^\d+$/.test(key) ? 2 : 0] === key).slice(0, 1);
    const found = keys.length > 0 ? keys.flatMap(lookUp) : lines;
    await stdout.writeAll(found, '\n');
    return found.length < keys.length ? NOT_FOUND : 0;
  },
});
