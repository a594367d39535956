// Each scenario is a day's work, whose output, statuses and hashes must be those of real git.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { showAll } from '../../support/record-file.js';
import { recorded } from '../../support/recorded.js';
import { scratchDirectory } from '../../support/scratch.js';
import { withGit } from './with-git.js';

const read = (name) => readFileSync(new URL(name, import.meta.url), 'utf8');

test.each(readdirSync(new URL('scenarios', import.meta.url)))('%s', { timeout: 60_000 }, async (name) => {
  const script = `exec 2>&1\n${read('prelude.sh')}${read(`scenarios/${name}`)}`;
  const expected = await recorded(() => {
    const env = { PATH: process.env.PATH, LC_ALL: 'C.UTF-8' };
    return showAll(spawnSync('bash', ['-c', script], { cwd: scratchDirectory(), env, encoding: 'utf8' }).stdout);
  });
  const { sh } = await withGit({ env: {} });
  const { stdout } = await sh(`mkdir /work/scenario; cd /work/scenario\n${script}`);
  expect(showAll(stdout)).toBe(expected);
});
