import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchDirectory } from '../support/scratch.js';
import { CLI } from '../support/web-terminal.js';

const BUILD = dirname(CLI);
const node = (cwd, ...args) =>
  execFileSync(process.execPath, args, { cwd, encoding: 'utf8', env: { ...process.env, NODE_OPTIONS: '' } });

test('the command starts from the code that the build compiled', () => {
  expect(node(BUILD, '-p', "require('./compiled-core.cjs').loadCore().cachedDataRejected")).toBe('false\n');
});

test('compiled code that the engine refuses is done without', () => {
  const copy = scratchDirectory();
  cpSync(BUILD, copy, { recursive: true });
  writeFileSync(
    join(
      copy,
      readdirSync(copy).find((name) => name.startsWith('core.cjs.')),
    ),
    'not code',
  );
  expect(node(copy, 'defersh.cjs', '-c', 'echo $((6 * 7))')).toBe('42\n');
});

test('every part of the command can be required, with the packages that it imports', () => {
  // The terminal for pages comes along with `Sandbox`, and is never loaded.
  const parts = readdirSync(BUILD).filter((name) => /^(?!terminal-).*-[\w-]{8}\.cjs$/.test(name));
  const program = "console.log(process.argv.slice(1).map((name) => require('./' + name)).length)";
  expect(parts.length).toBeGreaterThan(100);
  expect(node(BUILD, '-e', program, ...parts)).toBe(`${parts.length}\n`);
});
