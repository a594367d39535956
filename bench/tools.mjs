// How fast Python and SQLite start and work. Build the library first.
import assert from 'node:assert/strict';
import { Sandbox } from 'defersh';
import python from 'defersh/tools/python';
import sqlite3 from 'defersh/tools/sqlite3';
import { median, timed, verdict } from './measure.mjs';

const SECOND_START_MS = 400;
const ROWS = 1_000_000;

const sandbox = await Sandbox.create();
sandbox.commands.register('python3', python);
sandbox.commands.register('sqlite3', sqlite3);

async function time(script, expected) {
  const { ms, result } = await timed(() => sandbox.commands.run(script));
  assert.deepEqual(result, { stdout: expected, stderr: '', exitCode: 0 });
  return Math.round(ms);
}

for (const script of ["python3 -c 'print(1)'", "sqlite3 db 'select 1'"]) {
  const times = [];
  while (times.length < 11) times.push(await time(script, '1\n'));
  const [first, second, ...later] = times;
  console.log(
    `${script}: first ${first} ms, second ${second} ms (${verdict(second < SECOND_START_MS)}), later ${median(later)} ms`,
  );
}
const rows = Array.from({ length: ROWS }, (_, id) => `${id},name ${id},"town, ${id}",${id}.25\n`);
await sandbox.fs.writeFile('rows.csv', `id,name,town,amount\n${rows.join('')}`);
console.log(`.import of ${ROWS} rows: ${await time("sqlite3 db '.import --csv rows.csv t'", '')} ms`);
console.log(`an update of one of them: ${await time("sqlite3 db 'update t set amount=0 where rowid=777'", '')} ms`);
await sandbox.destroy();
