// Walks over a mounted source tree, beside the same commands run natively.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Sandbox } from 'defersh';
import { median, printRow, timed, verdict } from './measure.mjs';
import { writeFiles } from './shells.mjs';
import { sourceTree } from './workloads/data.mjs';

const FILES = 4000;
const ROUNDS = 21;
const WALKS = {
  find: `find . -type f -name '*.ts' | wc -l`,
  'grep -r': 'grep -r Interrupt . | wc -l',
  cat: 'find . -type f -exec cat {} + | wc -c',
};

async function compareWalks(sandbox, root) {
  printRow([`\n${FILES} mounted files`.padEnd(21), 'native', 'defersh', 'at most 2.5x']);
  const env = { PATH: process.env.PATH, LC_ALL: 'C' };
  for (const [name, script] of Object.entries(WALKS)) {
    const [native, ours] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      // Bash times itself, which leaves out what it costs Node to start it.
      const clocked = `from=$EPOCHREALTIME; ${script}; echo $from $EPOCHREALTIME`;
      const [count, from, to] = execFileSync('bash', ['--norc', '-c', clocked], {
        cwd: root,
        env,
        encoding: 'utf8',
      }).split(/\s+/);
      const { ms, result } = await timed(() => sandbox.commands.run(script));
      assert.equal(result.stdout.trim(), count);
      native.push((to - from) * 1000);
      ours.push(ms);
    }
    const ratio = median(ours) / median(native);
    const times = [native, ours].map((all) => `${median(all).toFixed(1)} ms`);
    printRow([name, ...times, `${ratio.toFixed(2)}x ${verdict(ratio <= 2.5)}`]);
  }
}

async function timeLargeFiles(sandbox, root) {
  for (const [name, size] of Object.entries({ log: 20e6, huge: 3e9 })) {
    writeFileSync(join(root, name), 'first\n');
    truncateSync(join(root, name), size);
  }
  for (const script of ['for i in {1..50}; do echo x >> log; done', 'head -1 huge', 'cat huge | wc -c']) {
    const before = process.resourceUsage().maxRSS;
    const { ms, result } = await timed(() => sandbox.commands.run(script));
    assert.equal(result.exitCode, 0);
    const grown = (process.resourceUsage().maxRSS - before) / 1000;
    console.log(`${script.padEnd(44)} ${ms.toFixed(1)} ms, the peak memory ${grown.toFixed(0)} MB higher`);
  }
}

export async function mounts() {
  const root = mkdtempSync(join(tmpdir(), 'defersh-bench-'));
  const sandbox = await Sandbox.create({ mounts: [{ virtualPath: '/work', hostPath: root }], cwd: '/work' });
  try {
    writeFiles(root, sourceTree(FILES));
    await compareWalks(sandbox, root);
    await timeLargeFiles(sandbox, root);
  } finally {
    await sandbox.destroy();
    rmSync(root, { recursive: true });
  }
}
