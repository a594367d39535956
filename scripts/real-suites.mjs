// Runs the test suite of bats-core or shellspec on bash and on defersh, and lists the tests that pass only on bash.
// Build the library first.
//
//   node scripts/real-suites.mjs [--keep DIRECTORY] CHECKOUT [TEST FILE]...
//
// The suite runs on a scratch copy, and as `nobody` if this is run by root. --keep saves both outputs, and takes
// bash's from there if it has been saved before.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const CLI = fileURLToPath(new URL('../dist/cli/defersh.cjs', import.meta.url));
const NOBODY = 65534;
const TIMEOUT_MS = 30 * 60_000;
const SUITES = [
  { marker: 'bin/bats', command: 'bin/bats --tap', everything: 'test' },
  { marker: 'shellspec', command: 'bash ./shellspec --shell bash --format tap', everything: 'spec' },
];

const { values, positionals } = parseArgs({ allowPositionals: true, options: { keep: { type: 'string' } } });
const [checkout, ...files] = positionals;
const suite = checkout && SUITES.find(({ marker }) => existsSync(join(checkout, marker)));
if (!suite) {
  console.error('usage: node scripts/real-suites.mjs [--keep DIRECTORY] CHECKOUT [TEST FILE]...');
  console.error('CHECKOUT is a clone of bats-core or of shellspec.');
  process.exit(2);
}
const script = `${suite.command} "$@"`;
const operands = ['suite', ...(files.length > 0 ? files : [suite.everything])];

const COMMAND_LINES = {
  bash: () => ['bash', '-c', `cd project && ${script}`, ...operands],
  defersh: (scratch) => [
    process.execPath,
    CLI,
    `--mount=${scratch}:/mnt/scratch:ro`,
    '-c',
    `cp -a /mnt/scratch/project /tmp && cd /tmp/project && ${script}`,
    ...operands,
  ],
};

function runSuite(shell) {
  const scratch = mkdtempSync(join(tmpdir(), 'real-suite-'));
  try {
    execFileSync('cp', ['-R', `${checkout}/.`, join(scratch, 'project')]);
    rmSync(join(scratch, 'project/.git'), { recursive: true, force: true });
    const user = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : undefined;
    if (user) execFileSync('chown', ['-R', `${NOBODY}:${NOBODY}`, scratch]);
    const [program, ...args] = COMMAND_LINES[shell](scratch);
    const env = { PATH: '/usr/bin:/bin', HOME: scratch, TMPDIR: scratch, LANG: 'C.UTF-8', TERM: 'xterm' };
    const options = { ...user, cwd: scratch, env, encoding: 'utf8', timeout: TIMEOUT_MS, maxBuffer: 2 ** 28 };
    const start = performance.now();
    const { stdout, stderr, error } = spawnSync(program, args, { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
    if (error && stdout === null) throw error;
    console.log(`${shell} took ${((performance.now() - start) / 1000).toFixed(1)} s`);
    return stdout + stderr;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function outputOf(shell) {
  const path = values.keep && join(values.keep, `${shell}.tap`);
  if (path && shell === 'bash' && existsSync(path)) return readFileSync(path, 'utf8');
  const output = runSuite(shell);
  if (path) {
    mkdirSync(values.keep, { recursive: true });
    writeFileSync(path, output);
  }
  return output;
}

/** The lines of the tests that passed and were not skipped, by number. */
function passes(shell) {
  const output = outputOf(shell);
  const lines = [...output.matchAll(/^ok (\d+) .*/gm)].filter(([line]) => !/ # skip/i.test(line));
  console.log(`${shell} passes ${lines.length} of ${/^1\.\.(\d+)/m.exec(output)?.[1] ?? 'an unknown number'}`);
  return new Map(lines.map(([line, number]) => [number, line]));
}

const [onBash, onDefersh] = ['bash', 'defersh'].map(passes);
const missed = [...onBash].filter(([number]) => !onDefersh.has(number));
for (const [, line] of missed) console.log(`only on bash: ${line.slice('ok '.length)}`);
process.exit(onBash.size > 0 && missed.length === 0 ? 0 : 1);
