// Each file in scripts/ is a table of cases: `### title`, the script, `--- status N`, and what bash prints on stdout.
// Write the first two, and `npm run confirm -- --record tests/shell/scripts -t TITLE` adds the rest.
import { mkdirSync, readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { realDirectory, runReal } from '../support/real-directory.js';
import { readRecord, showResult } from '../support/record-file.js';
import { confirmed } from '../support/recorded.js';
import { run } from '../support/sandbox.js';

const DIRECTORY = fileURLToPath(new URL('scripts/', import.meta.url));
// Each case runs as the file `script.sh`, in an empty directory, with these variables.
const env = { HOME: '/home/someone', LC_ALL: 'C.UTF-8', TZ: 'UTC' };

function runOnBash(script) {
  const cwd = `${realDirectory({ 'script.sh': script })}/work`;
  mkdirSync(cwd);
  return runReal(['bash', '../script.sh'], { cwd, env });
}

describe.each(readdirSync(DIRECTORY))('%s', (name) => {
  const record = { path: DIRECTORY + name, entries: readRecord(DIRECTORY + name) };
  for (const [title, entry] of record.entries) {
    test(String(title), async () => {
      const [script] = entry.split(/^--- status \d+$/m);
      const asEntry = ({ stdout, exitCode }) => script + showResult({ stdout, exitCode });
      const expected = await confirmed(record, title, () => asEntry(runOnBash(script)));
      const options = { files: { '/tmp/case/script.sh': script }, cwd: '/tmp/case/work', env };
      const result = await run('bash ../script.sh </dev/null', options);
      expect(asEntry(result), result.stderr).toBe(expected);
    });
  }
});
