// node scripts/lint-tool.mjs PROGRAM [ARGUMENT]...   runs a program of tools/lint, which it first installs if need be.
import { spawnSync } from 'node:child_process';
import { delimiter, join } from 'node:path';
import { ensureInstalled } from './ensure-installed.mjs';

// The linter reads the types of the root package's dependencies.
ensureInstalled('.');
const PATH = join(ensureInstalled('tools/lint'), '.bin') + delimiter + process.env.PATH;
const { status } = spawnSync(process.argv.slice(2).join(' '), {
  env: { ...process.env, PATH },
  shell: true,
  stdio: 'inherit',
});
process.exitCode = status ?? 1;
