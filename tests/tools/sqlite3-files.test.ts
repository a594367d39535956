// What becomes of a database file under interruptions, limits, other writers and other programs.
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { RegularFile } from '../../src/kernel/vfs/regular-file.js';
import { PATIENCE } from '../support/person.js';
import { needs } from '../support/programs.js';
import { leftovers, NOTHING } from '../support/sandbox.js';
import { scratchDirectory } from '../support/scratch.js';
import { runRealScript, sandboxWithTools } from '../support/tools.js';

const ENDLESS = 'with recursive n(i) as (select 1 union all select i+1 from n)';
const FILL = `sqlite3 db 'create table t(a primary key, b); insert into t select value, zeroblob(500) from generate_series(1,4000)'`;
/** With so small a cache, it writes to the file long before it could commit. */
const OVERWRITE = `pragma cache_size=5; begin; update t set b=randomblob(600) where a<400; insert into t select -a, b from t where a<400`;

async function mounted(options = {}) {
  const hostPath = scratchDirectory();
  const sandbox = await sandboxWithTools({ mounts: [{ hostPath, virtualPath: '/work', ...options }], cwd: '/work' });
  return {
    sandbox,
    hostPath,
    run: (script) => sandbox.commands.run(script),
    real: (script) => runRealScript(script, hostPath),
  };
}

describe('an interruption', () => {
  test.each([
    ['sqlite3', `sqlite3 db '${OVERWRITE}' '.shell touch ready' '${ENDLESS} select count(*) from n'`],
    [
      'sqlite3 without syncs',
      `sqlite3 db 'pragma synchronous=off; ${OVERWRITE}' '.shell touch ready' '.shell sleep 99'`,
    ],
    [
      'Python',
      `python3 -c 'import sqlite3; c = sqlite3.connect("db"); c.executescript("${OVERWRITE}"); open("ready", "w")\nwhile 1: pass'`,
    ],
  ])('leaves a file that %s was writing as it was, byte for byte', async (_, script) => {
    const { sandbox, hostPath, run } = await mounted();
    await run(FILL);
    const before = readFileSync(`${hostPath}/db`);
    const controller = new AbortController();
    const running = sandbox.commands.run(script, { signal: controller.signal });
    await expect.poll(() => readdirSync(hostPath), PATIENCE).toContain('ready');
    expect(readFileSync(`${hostPath}/db`).equals(before)).toBe(false);
    controller.abort();
    expect(await running).toMatchObject({ stderr: '', exitCode: 130 });
    expect(readFileSync(`${hostPath}/db`).equals(before)).toBe(true);
    expect(readdirSync(hostPath)).toEqual(['db', 'ready']);
    expect(leftovers(sandbox)).toEqual(NOTHING);
  });

  test('comes when the reader of an endless result has gone', async () => {
    const { commands } = await sandboxWithTools();
    const { stdout } = await commands.run(`sqlite3 :memory: '${ENDLESS} select i from n' | head -2; echo $PIPESTATUS`);
    expect(stdout).toBe('1\n2\n141\n');
  });
});

describe('limits', () => {
  test.each([
    ['wasmMemoryBytes', 32e6, `sqlite3 :memory: 'create table t as ${ENDLESS} select zeroblob(9999) from n'`],
    ['memoryBytes', 8e6, `sqlite3 -box :memory: '${ENDLESS} select i from n'`],
    ['stringLength', 1e6, `sqlite3 :memory: 'select hex(zeroblob(1000000))'`],
    ['stringLength', 1e6, `{ echo '"'; yes; } | sqlite3 db '.import --csv /dev/stdin t'`],
    ['fileSystemBytes', 4e6, `sqlite3 db 'create table t as ${ENDLESS} select zeroblob(9999) from n'`],
  ])('%s of %d stops %s', async (limit, value, script) => {
    const sandbox = await sandboxWithTools({ limits: { [limit]: value } });
    const { stderr, exitCode } = await sandbox.commands.run(`{ ${script}; } >/dev/null`);
    expect(stderr).toContain(`limits.${limit}`);
    expect(exitCode).not.toBe(0);
    expect(leftovers(sandbox)).toEqual(NOTHING);
  });

  test('a statement reads and writes only the pages that it needs', async () => {
    const { commands } = await sandboxWithTools();
    await commands.run(FILL);
    const [reads, writes] = ['readAt', 'writeAt'].map((name) => vi.spyOn(RegularFile.prototype, name));
    expect((await commands.run(`sqlite3 db "update t set b='x' where a=2000 returning b"`)).stdout).toBe('x\n');
    const read = reads.mock.calls.reduce((sum, [, length]) => sum + length, 0);
    const written = writes.mock.calls.reduce((sum, [bytes]) => sum + bytes.length, 0);
    vi.restoreAllMocks();
    for (const bytes of [read, written]) expect(bytes).toSatisfy((count) => count >= 4096 && count < 60_000);
  });
});

describe('writers', () => {
  test.each(['delete', 'wal'])('take turns in journal mode %s', async (mode) => {
    const { sandbox } = await mounted();
    const { stdout, stderr } = await sandbox.commands.run(`
      sqlite3 db 'pragma journal_mode=${mode}; create table t(n); insert into t values(0)' >/dev/null; ln -s db link
      for name in db link db; do yes 'update t set n=n+1;' | head -100 | sqlite3 $name & done; wait
      sqlite3 db 'select n from t; pragma integrity_check'; ls`);
    expect([stdout, stderr]).toEqual(['300\nok\ndb\nlink\n', '']);
    expect(leftovers(sandbox)).toEqual(NOTHING);
  });

  test('take turns with Python', async () => {
    const { commands } = await sandboxWithTools();
    const { stdout, stderr } = await commands.run(`sqlite3 db 'create table t(n); insert into t values(0)'
      python3 -c 'import sqlite3\nc = sqlite3.connect("db", timeout=20)\nc.execute("update t set n=n+1"); open("ready", "w")\nimport time; time.sleep(0.3); c.commit()' &
      until [[ -e ready ]]; do sleep 0.02; done; sqlite3 db 'update t set n=n*10 returning n'; wait`);
    expect([stdout, stderr]).toEqual(['10\n', '']);
  });

  test('keep a file that they have open from being replaced by .backup', async () => {
    const { commands } = await sandboxWithTools({ files: { second: `sqlite3 :memory: '.backup db'` } });
    const { stdout, stderr } = await commands.run(
      `sqlite3 db 'create table t(n)' '.shell bash second'; sqlite3 db .tables; ls -A`,
    );
    expect([stdout, stderr]).toEqual(['t\ndb\nsecond\n', expect.stringContaining('"db" is in use')]);
  });

  test('give up after .timeout', async () => {
    const { commands } = await sandboxWithTools({
      files: { second: `sqlite3 db '.timeout 20' 'drop table t'; echo $?` },
    });
    const { stdout, stderr } = await commands.run(
      `sqlite3 db 'create table t(n); begin immediate' '.shell bash second'`,
    );
    expect([stdout, stderr]).toEqual(['5\n', 'Error: stepping, database is locked (5)\n']);
  });
});

test('a database on a source is fetched, and written back', async () => {
  const maker = await sandboxWithTools();
  await maker.commands.run("sqlite3 db 'create table t(a); insert into t values(1)'");
  const files = new Map([['/db', maker.vfs.readFile('/home/user/db')]]);
  const source = {
    list: async () => Array.from(files, ([path, { length }]) => ({ path, size: length })),
    read: async (path) => files.get(path),
    write: async (path, bytes) => void files.set(path, bytes),
    remove: async (path) => void files.delete(path),
  };
  const run = async (script) =>
    (await sandboxWithTools({ mounts: [{ virtualPath: '/s', source }], cwd: '/s' })).commands.run(script);
  await run(`python3 -c 'import sqlite3; sqlite3.connect("db").executescript("insert into t values(2)")'`);
  await run(`printf '.open db\ninsert into t values(4);' | sqlite3`);
  expect([(await run("sqlite3 db 'select sum(a) from t'")).stdout, [...files.keys()]]).toEqual(['7\n', ['/db']]);
});

describe('files of real SQLite', () => {
  const LOGGED = `sqlite3 db 'pragma journal_mode=wal; create table t(a); insert into t values(42)' '.shell mkdir copy; cp db* copy'`;

  test('go back and forth, and through both Pythons', async () => {
    needs('sqlite3', 'python3');
    const { run, real } = await mounted();
    const add = (value) =>
      `python3 -c 'import sqlite3; c = sqlite3.connect("db"); c.execute("insert into t values(${value})"); c.commit()'`;
    await run(`sqlite3 db 'create table t(a); insert into t values(1)'; ${add(2)}`);
    expect(real(`${add(3)}; sqlite3 db 'insert into t values(4); pragma integrity_check'`).stdout).toBe('ok\n');
    expect((await run(`sqlite3 db 'select group_concat(a) from t'`)).stdout).toBe('1,2,3,4\n');
  });

  test('are restored from a hot journal', async () => {
    needs('sqlite3');
    const { run, real, hostPath } = await mounted();
    real(`${FILL}; sqlite3 db '${OVERWRITE}' '.shell mkdir copy; cp db* copy'`);
    expect(readdirSync(`${hostPath}/copy`)).toEqual(['db', 'db-journal']);
    expect((await run(`sqlite3 -readonly copy/db 'select count(*) from t'`)).stderr).toContain('readonly database');
    expect((await run(`sqlite3 copy/db 'select count(*) from t'; cmp db copy/db; ls copy`)).stdout).toBe('4000\ndb\n');
  });

  test('include what is in their write-ahead log', async () => {
    needs('sqlite3');
    const { run, real } = await mounted();
    real(LOGGED);
    expect((await run(`rm copy/db-shm; sqlite3 copy/db 'insert into t values(43)'; ls copy`)).stdout).toBe('db\n');
    expect(real(`sqlite3 copy/db 'select * from t'`).stdout).toBe('42\n43\n');
  });

  test('are only read while another program may have their log open', async () => {
    needs('sqlite3');
    const { run, real } = await mounted();
    real(LOGGED);
    const { stdout, stderr } = await run(
      `cd copy; sums=$(md5sum *); sqlite3 db 'select * from t' 'delete from t'; md5sum --quiet -c <<< $sums`,
    );
    expect(stdout).toBe('42\n');
    expect(stderr).toMatch(/readonly database: .* remove \/work\/copy\/db-shm \(8\)\n$/);
  });

  test.each([
    [{ readOnly: true }, '42\n'],
    [{ overlay: true }, '42\n0\n'],
  ])('are not changed through a mount with %j', async (options, expected) => {
    needs('sqlite3');
    const { run, real, hostPath } = await mounted(options);
    real(LOGGED);
    const before = readFileSync(`${hostPath}/db`);
    expect((await run(`sqlite3 db 'select * from t' 'delete from t' 'select count(*) from t'`)).stdout).toBe(expected);
    expect([readFileSync(`${hostPath}/db`).equals(before), readdirSync(hostPath)]).toEqual([true, ['copy', 'db']]);
  });
});
