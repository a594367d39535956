import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HARD_LINKS, LINKS_AND_MODES, PLAIN_FORMS, rounds, scriptOf } from '../support/random-changes.js';
import { addPause, createSandbox, leftovers, listTree, NOTHING } from '../support/sandbox.js';
import { realProgram } from '../support/wasm-programs.js';

const HOME = '/home/user';
const SETUP = 'mkdir -p a/b c; echo one > a/a; echo two > b; ln b c/b; ln -s a/a c/a; seq 30000 > c/c';

const changes = scriptOf([...PLAIN_FORMS, ...LINKS_AND_MODES, ...HARD_LINKS]);

async function after(script) {
  const sandbox = await createSandbox();
  await sandbox.commands.run(`${SETUP}\n${script}`);
  expect(leftovers(sandbox)).toEqual(NOTHING);
  return { tree: listTree(sandbox.vfs, HOME), usage: (await sandbox.commands.run('df -B1 /; df -i /')).stdout };
}

test('a failed transaction is as if it never ran, at any depth', async () => {
  const property = fc.asyncProperty(
    changes,
    changes,
    changes,
    fc.boolean(),
    fc.boolean(),
    async (before, inner, later, keepInner, keepOuter) => {
      const script = `inner() { ${inner}; ${keepInner}; }; outer() { ${before}; transaction inner; ${later}; ${keepOuter}; }; transaction outer`;
      const plain = keepOuter ? `${before}; ${keepInner ? inner : ':'}; ${later}` : '';
      expect(await after(script)).toEqual(await after(plain));
    },
  );
  await fc.assert(property, rounds(120));
}, 600_000);

test('an abort undoes a run, and restores times', async () => {
  const sandbox = await createSandbox({ files: { f: 'old' } });
  sandbox.vfs.utimes(`${HOME}/f`, 1000, 2000);
  const { reached } = addPause(sandbox);
  const controller = new AbortController();
  const result = sandbox.commands.run('echo new > f; (sleep 100; touch late) & pause', {
    transaction: true,
    signal: controller.signal,
  });
  await reached;
  controller.abort();
  expect((await result).exitCode).toBe(130);
  expect([await sandbox.fs.readFile('f'), (await sandbox.fs.stat('f')).mtime]).toEqual(['old', 2000]);
  expect(leftovers(sandbox)).toEqual(NOTHING);
});

test("others' work is kept, and a file that both changed is reported", async () => {
  const sandbox = await createSandbox({ files: { both: 'old', mine: 'old', gone: 'old' } });
  const { reached, release } = addPause(sandbox);
  const result = sandbox.commands.run('echo t | tee both mine >/dev/null; rm gone; mkdir d; touch d/t; pause; false', {
    transaction: true,
  });
  await reached;
  await sandbox.fs.writeFiles(['both', 'theirs', 'd/theirs'].map((name) => ({ path: name, content: 'other' })));
  release();
  expect((await result).stderr).toMatch(/conflict: \/home\/user\/both/);
  expect((await sandbox.commands.run('grep -r . | sort; ls d')).stdout).toBe(
    'both:other\nd/theirs:other\ngone:old\nmine:old\ntheirs:other\ntheirs\n',
  );
});

test('an outer transaction undoes what inner ones that ran at once could not', async () => {
  const sandbox = await createSandbox({ files: { old: 'old' } });
  const before = listTree(sandbox.vfs, HOME);
  const script = `change() { echo $1 | tee -a old new; touch $1; until [ -e $2 ]; do sleep 0.001; done; $3; }
    transaction change a b false & until [ -e a ]; do sleep 0.001; done; transaction change b b true; wait; false`;
  const { stderr } = await sandbox.commands.run(script, { transaction: true });
  expect([stderr, listTree(sandbox.vfs, HOME)]).toEqual([expect.stringContaining('conflict'), before]);
});

test('SQLite, killed in mid-write, leaves no lock or journal, and the database opens', async () => {
  const sandbox = await createSandbox({ files: (await realProgram('sqlite')).files });
  await sandbox.commands.run(`sqlite db 'create table t(n); insert into t values (1), (2)'`);
  const before = listTree(sandbox.vfs, HOME);
  const endless =
    'pragma cache_size = 1; with recursive c(n) as (select 1 union all select n + 1 from c) insert into t select n from c';
  const killed = await sandbox.commands.run(`transaction flock db.lock sqlite db '${endless}' &
    until [ -e db-journal ] && [ "$(stat -c %s db)" -gt 100000 ]; do sleep 0.005; done; ls; kill -9 $!; wait $!`);
  expect(killed).toMatchObject({ stdout: 'db\ndb-journal\ndb.lock\n', exitCode: 137 });
  expect([listTree(sandbox.vfs, HOME), leftovers(sandbox)]).toEqual([before, NOTHING]);
  expect((await sandbox.commands.run(`sqlite db 'insert into t values (4); select sum(n) from t'`)).stdout).toBe('7\n');
});

test('the events tell whether a transaction was undone, and defer -l lists only defers', async () => {
  const sandbox = await createSandbox();
  const results = [];
  sandbox.events.onDeferResult(({ kind, result }) => results.push(`${kind} ${result}`));
  const { stdout } = await sandbox.commands.run(
    'f() { defer :; defer -l; return $1; }; transaction f 0; transaction f 1',
  );
  expect([stdout, results]).toEqual([
    ':\n:\n',
    ['cleanup done', 'transaction dropped', 'cleanup done', 'transaction done'],
  ]);
});

test('an abort that comes after the commit does not turn it into a failure', async () => {
  const sandbox = await createSandbox();
  const controller = new AbortController();
  sandbox.events.onDeferResult(({ kind }) => kind === 'transaction' && controller.abort());
  const { exitCode } = await sandbox.commands.run('echo new > f', { transaction: true, signal: controller.signal });
  expect([controller.signal.aborted, exitCode, await sandbox.fs.readFile('f')]).toEqual([true, 0, 'new\n']);
});

test('transactions that overlap and all fail leave nothing, in whatever order they work and end', async () => {
  const turns = fc.array(fc.tuple(fc.nat(2), changes), { minLength: 2, maxLength: 4 });
  const property = fc.asyncProperty(turns, fc.shuffledSubarray([0, 1, 2], { minLength: 3 }), async (work, endings) => {
    const sandbox = await createSandbox();
    await sandbox.commands.run(SETUP);
    const before = listTree(sandbox.vfs, HOME);
    sandbox.commands.register('overlap', async (ctx) => {
      const { volume } = sandbox.kernel;
      const journals = endings.map(() => volume.begin('transaction'));
      for (const [index, script] of work)
        await ctx.exec(script, { prepare: (child) => (child.journal = journals[index]) });
      for (const index of endings) volume.end(journals[index], false);
      return 0;
    });
    await sandbox.commands.run('overlap');
    expect(listTree(sandbox.vfs, HOME)).toEqual(before);
  });
  await fc.assert(property, rounds(150));
}, 600_000);

test.each([
  ['false', 'old\n'],
  ['true', 'second\n'],
])(
  'where the first of two that wrote a file fails and the second ends with %s, it holds %j',
  async (ending, content) => {
    const sandbox = await createSandbox({ files: { f: 'old\n' } });
    const { stdout } = await sandbox.commands.run(`wait_for() { until grep -q $1 $2 2>/dev/null; do sleep 0.001; done; }
    first() { echo first > f; wait_for second f; false; }
    second() { wait_for first f; echo second > f; wait_for ended /tmp/log; ${ending}; }
    { transaction first; echo ended > /tmp/log; } & transaction second; wait; cat f`);
    expect(stdout).toBe(content);
  },
);

test.each(['transaction', '/bin/transaction'])('%s --dry-run prints the diff, and undoes it', async (name) => {
  const sandbox = await createSandbox({ files: { f: 'old\n' } });
  const script = `${name} --dry-run bash -c 'touch t; defer rm t; echo new > f; exit 3' > out; echo $?; cat f out`;
  expect((await sandbox.commands.run(script)).stdout).toMatch(
    /^3\nold\ndiff --git a\/home\/user\/f [^]*\n-old\n\+new\n$/,
  );
});
