import { describe, expect, test } from 'vitest';
import { run } from '../support/sandbox.js';
import { ENVIRONMENT, readTables } from './script-table.mjs';

describe.each(readTables())('$name', ({ cases }) => {
  test.each(cases)('$title', async ({ script, status, stdout }) => {
    const options = { files: { '/tmp/case/script.sh': script }, cwd: '/tmp/case/work', env: ENVIRONMENT };
    const result = await run('bash ../script.sh </dev/null', options);
    expect({ stdout: result.stdout, status: result.exitCode }, result.stderr).toEqual({ stdout, status });
  });
});
