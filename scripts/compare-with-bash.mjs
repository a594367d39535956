// npm run compare -- [--seed N] [--rounds N]
// Runs random programs on real bash and on the built library, and prints each that differs in stdout or status, cut
// down to the lines that matter. A find belongs in tests/shell/scripts.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Sandbox } from 'defersh';
import { PRELUDE, randomProgram } from './random-programs.mjs';

const TIMEOUT_MS = 10_000;
const env = { HOME: '/home/someone', LC_ALL: 'C.UTF-8', PATH: '/usr/bin:/bin' };
const { values } = parseArgs({
  options: { seed: { type: 'string', default: '1' }, rounds: { type: 'string', default: '500' } },
});

function onBash(script) {
  const scratch = mkdtempSync(join(tmpdir(), 'compare-'));
  try {
    const cwd = join(scratch, 'work');
    mkdirSync(cwd);
    writeFileSync(join(scratch, 'script.sh'), script);
    const stdio = ['ignore', 'pipe', 'ignore'];
    const { stdout, status } = spawnSync('bash', ['../script.sh'], {
      cwd,
      env,
      stdio,
      encoding: 'utf8',
      timeout: TIMEOUT_MS,
    });
    return `${stdout}status ${status}`;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

async function onDefersh(script) {
  const sandbox = await Sandbox.create({ files: { '/tmp/case/script.sh': script }, cwd: '/tmp/case/work', env });
  try {
    const { stdout, exitCode } = await sandbox.commands.run('bash ../script.sh </dev/null', { timeout: TIMEOUT_MS });
    return `${stdout}status ${exitCode}`;
  } finally {
    await sandbox.destroy();
  }
}

async function difference(lines) {
  const script = `${[...PRELUDE, ...lines].join('\n')}\n`;
  const [wanted, got] = [onBash(script), await onDefersh(script)];
  return wanted === got ? undefined : { lines, wanted, got };
}

async function shrink(found) {
  let smallest = found;
  for (let index = found.lines.length - 1; index >= 0; index--) {
    smallest = (await difference(smallest.lines.toSpliced(index, 1))) ?? smallest;
  }
  return smallest;
}

const [first, rounds] = [Number(values.seed), Number(values.rounds)];
let finds = 0;
for (let seed = first; seed < first + rounds; seed++) {
  const found = await difference(randomProgram(seed));
  if (!found) continue;
  const { lines, wanted, got } = await shrink(found);
  finds++;
  console.log(
    `### seed ${seed}\n${lines.join('\n')}\nbash:    ${JSON.stringify(wanted)}\ndefersh: ${JSON.stringify(got)}`,
  );
}
console.log(`${finds} of ${rounds} programs differ. Each began with:\n${PRELUDE.join('\n')}`);
process.exit(finds > 0 ? 1 : 0);
