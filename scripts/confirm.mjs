// npm run confirm -- [--record] [PATH]... [-t NAME]
// Runs the tests that have records, and real bash and GNU tools beside them. It fails where a record is not what they
// give, or with --record rewrites it. PATH and -t choose tests as they do for Vitest.
import { readdirSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { startVitest } from 'vitest/node';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { record: { type: 'boolean' }, name: { type: 'string', short: 't' } },
});
const withRecords = readdirSync('tests', { recursive: true, encoding: 'utf8' })
  .filter((path) => /records\/[^/]+\.txt$/.test(path))
  .map((path) => `tests/${path.replace(/records\/(.*)\.txt$/, '$1.test.ts')}`);

process.env.DEFERSH_CONFIRM = values.record ? 'record' : 'check';
const filters = positionals.length > 0 ? positionals : ['tests/shell/scripts.test.ts', ...withRecords];
const vitest = await startVitest('test', filters, { watch: false, testNamePattern: values.name });
await vitest.close();
