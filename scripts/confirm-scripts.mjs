// Runs the table of scripts in tests/shell/scripts on real bash. With --record, it writes bash's answers into it.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ENVIRONMENT, formatTable, readTables } from '../tests/shell/script-table.mjs';

function runOnBash(script) {
  const root = mkdtempSync(join(tmpdir(), 'confirm-'));
  try {
    mkdirSync(join(root, 'work'));
    writeFileSync(join(root, 'script.sh'), script);
    const env = { ...ENVIRONMENT, PATH: process.env.PATH };
    const { status, stdout, error } = spawnSync('bash', ['../script.sh'], {
      cwd: join(root, 'work'),
      env,
      input: '',
      timeout: 10_000,
    });
    if (error) throw error;
    return { status, stdout: stdout.toString() };
  } finally {
    rmSync(root, { recursive: true });
  }
}

let total = 0;
let wrong = 0;
for (const { name, path, cases } of readTables()) {
  const answers = cases.map((entry) => ({ ...entry, ...runOnBash(entry.script) }));
  total += cases.length;
  if (process.argv.includes('--record')) {
    writeFileSync(path, formatTable(answers));
    continue;
  }
  cases.forEach(({ title, status, stdout }, index) => {
    if (status === answers[index].status && stdout === answers[index].stdout) return;
    wrong++;
    console.log(`${name}: ${title}: bash gives status ${answers[index].status} and\n${answers[index].stdout}`);
  });
}
console.log(`${total - wrong} of ${total} expectations are what bash does`);
process.exitCode = wrong > 0 ? 1 : 0;
