import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { needs } from '../support/programs.js';
import { FILES, LINKS_AND_MODES, PLAIN_FORMS, rounds, scriptOf } from '../support/random-changes.js';
import { createSandbox, listTree } from '../support/sandbox.js';
import { hostTree, scratchDirectory } from '../support/scratch.js';

const script = scriptOf([...PLAIN_FORMS, ...LINKS_AND_MODES]);

async function mounted(files = FILES, spec = {}) {
  const root = scratchDirectory(files);
  const mounts = [{ virtualPath: '/work', hostPath: root, overlay: true, ...spec }];
  const sandbox = await createSandbox({ mounts, cwd: '/work' });
  const overlay = mounts[0].overlay && sandbox.overlay('/work');
  return { root, sandbox, overlay, run: (text) => sandbox.commands.run(text) };
}

const withoutCounts = (tree) => Object.entries(tree).map(([path, facts]) => [path, facts.split(' ').toSpliced(3, 1)]);
const seenIn = (sandbox) => withoutCounts(listTree(sandbox.vfs, '/work'));

test('scripts do on an overlay what they do on a copy, and the host follows only at apply', async () => {
  const property = fc.asyncProperty(script, script, script, async (first, discarded, second) => {
    const [layered, plain] = [await mounted(), await mounted(FILES, { overlay: false })];
    for (const text of [first, second]) {
      const before = hostTree(layered.root);
      expect(await layered.run(text)).toEqual(await plain.run(text));
      expect(hostTree(layered.root)).toEqual(before);
      await layered.overlay.apply();
      expect([hostTree(layered.root), layered.overlay.changes()]).toEqual([hostTree(plain.root), []]);
      await layered.run(discarded);
      layered.overlay.discard();
      expect([seenIn(layered.sandbox), layered.overlay.changes()]).toEqual([seenIn(plain.sandbox), []]);
    }
  });
  await fc.assert(property, rounds(40));
}, 600_000);

test('git apply of the diff gives the same files', async () => {
  needs('git');
  // Git keeps no empty directory, and of a mode only whether the owner may execute.
  const asGitSees = (root) =>
    Object.entries(hostTree(root))
      .filter(([, facts]) => !facts.startsWith('directory'))
      .map(([path, facts]) => [path, facts.replace(/^file (\d)\d\d/, 'file $1')]);
  const property = fc.asyncProperty(script, async (text) => {
    const [{ root, run, overlay }, copy] = [await mounted(), scratchDirectory(FILES)];
    await run(`${text}; echo odd > 'a "naïve" name'`);
    execFileSync('git', ['apply', '--whitespace=nowarn'], { cwd: copy, input: await overlay.diff() });
    await overlay.apply();
    expect(asGitSees(copy)).toEqual(asGitSees(root));
  });
  await fc.assert(property, rounds(40));
}, 600_000);

test('a change in .git is shown, and does not keep git from applying the rest', async () => {
  needs('git');
  const [{ run, overlay }, copy] = [await mounted(), scratchDirectory(FILES)];
  await run('mkdir -p .git/hooks; echo surprise > .git/hooks/pre-commit; echo new > made');
  const input = await overlay.diff();
  execFileSync('git', ['apply'], { cwd: copy, input });
  expect(input).toContain('# +surprise\n');
  expect([fs.existsSync(join(copy, '.git')), fs.readFileSync(join(copy, 'made'), 'utf8')]).toEqual([false, 'new\n']);
});

test('a diff of text that is not UTF-8 can be saved as a string', async () => {
  needs('git');
  const [{ run, overlay }, copy] = [await mounted(), scratchDirectory(FILES)];
  await run(String.raw`printf 'caf\xe9\n' > latin`);
  execFileSync('git', ['apply'], { cwd: copy, input: await overlay.diff() });
  expect(fs.readFileSync(join(copy, 'latin'), 'latin1')).toBe('café\n');
});

test.runIf(process.getuid?.() === 0)('a file that root applies keeps its owner and group', async () => {
  const { root, run, overlay } = await mounted();
  fs.chownSync(join(root, 'b'), 1234, 5678);
  await run('sed -i 1ix b');
  await overlay.apply();
  expect(fs.statSync(join(root, 'b'))).toMatchObject({ uid: 1234, gid: 5678 });
});

test('apply does not edit a file that the host would not let it write to', async () => {
  const accessSync = () => {
    throw Object.assign(new Error('denied'), { code: 'EACCES' });
  };
  const { root, run, overlay } = await mounted(FILES, { fsModule: { ...fs, accessSync } });
  const before = hostTree(root);
  await run('echo x >> b');
  await expect(overlay.apply()).rejects.toMatchObject({ code: 'EACCES' });
  expect(hostTree(root)).toEqual(before);
});

test('a checkpoint, a transaction and a fork see an overlay as memory, also across an apply', async () => {
  const property = fc.asyncProperty(script, script, fc.boolean(), async (first, second, applies) => {
    const { root, sandbox, run, overlay } = await mounted();
    await run(first);
    const [point, copy] = [sandbox.checkpoint(), await sandbox.fork()];
    expect(copy.overlay('/work').changes()).toEqual(overlay.changes());
    await run(`f() { ${second}; false; }; transaction f`);
    expect(point.changes()).toEqual([]);
    await run(second);
    const then = seenIn(copy);
    if (applies) await overlay.apply();
    await point.restore();
    expect(seenIn(sandbox)).toEqual(then);
    await overlay.apply();
    sandbox.mountNative('/work', root);
    expect(seenIn(sandbox)).toEqual(then);
    await copy.destroy();
  });
  await fc.assert(property, rounds(40));
}, 600_000);

test('changes lists files, and a directory only if it is empty', async () => {
  const { run, overlay } = await mounted();
  await run('echo x >> b; rm -r a/b; mv c d; mkdir -p e/f g; touch g/h a/a; sed -i s/no/change/ a/a');
  expect(overlay.changes().map(({ kind, path }) => `${kind} ${path}`)).toEqual([
    'removed /work/a/b/c',
    'modified /work/b',
    'removed /work/c/c',
    'added /work/d/c',
    'added /work/e/f',
    'added /work/g/h',
  ]);
  expect(await overlay.diff()).toContain('diff --git a/c/c b/d/c\nsimilarity index 100%\nrename from c/c\n');
});

test('what the sandbox has not changed follows the host', async () => {
  const { root, run, overlay } = await mounted();
  await run('cat a/a b; ls -R');
  fs.writeFileSync(join(root, 'a/a'), 'from the host\n');
  fs.writeFileSync(join(root, 'new'), '');
  fs.rmSync(join(root, 'c'), { recursive: true });
  expect([(await run('cat a/a; ls')).stdout, overlay.changes()]).toEqual(['from the host\na\nb\nnew\n', []]);
});

test.each([
  ['edited a file that was edited', 'echo x >> b', '', 'echo y >> b', '/work/b'],
  ['edited a file between its reading and its writing', 'old=$(<b)', 'echo "$old!" > b', 'echo y >> b', '/work/b'],
  ['edited a file that was removed', 'rm b', '', 'echo y >> b', '/work/b'],
  ['edited a file that was moved', 'mv b moved', '', 'echo y >> b', '/work/b'],
  ['removed a file that was edited', 'echo x >> b', '', 'rm b', '/work/b'],
  ['made a file that was made', 'echo x > n', '', 'echo y > n', '/work/n'],
  ['put a file in a directory that was removed', 'rm -r c', '', 'echo y > c/new', '/work/c'],
  ['swapped a directory for a link', 'echo x > c/n', '', 'mv c old; ln -s old c', '/work/c/n'],
])('apply writes nothing if the host %s', async (_name, before, after, onHost, path) => {
  const { root, sandbox, run, overlay } = await mounted();
  sandbox.mountNative('/host', root);
  await run(`echo x > unrelated; ${before}; (cd /host; ${onHost}); ${after}`);
  const [tree, changes] = [hostTree(root), overlay.changes()];
  await expect(overlay.apply()).rejects.toMatchObject({ paths: [path], message: expect.stringContaining(path) });
  expect([hostTree(root), overlay.changes()]).toEqual([tree, changes]);
});

test('whichever call fails, apply puts all back, and before each call every file is whole', async () => {
  const text = 'echo x >> b; rm -r a; mv c a; echo new > c; mkdir d; ln -s b d/l; chmod 755 b';
  const changing = /^(write|rename|link|symlink|mkdir|rmdir|fsync)Sync$/;
  const done = await mounted(FILES, { overlay: false });
  await done.run(text);
  const [before, after] = [hostTree(scratchDirectory(FILES)), hostTree(done.root)];
  for (let failAt = 0, isApplied = false; !isApplied; failAt++) {
    let calls = 0;
    const watched =
      (call) =>
      (...args) => {
        const now = hostTree(root);
        for (const path in now) if (!path.includes('.draft.')) expect([before[path], after[path]]).toContain(now[path]);
        expect(now['/b']).toBeDefined();
        if (calls++ === failAt) throw Object.assign(new Error('full'), { code: 'ENOSPC' });
        return call(...args);
      };
    const fsModule = Object.fromEntries(
      Object.entries(fs).map(([key, call]) => [key, changing.test(key) ? watched(call) : call]),
    );
    const { root, run, overlay } = await mounted(FILES, { fsModule });
    await run(text);
    const failure = await overlay.apply().catch((error) => error);
    if (failure) expect([failure.code, hostTree(root)]).toEqual(['ENOSPC', before]);
    if (failure) await overlay.apply();
    expect(hostTree(root)).toEqual(after);
    isApplied = !failure && calls <= failAt;
  }
});

test('a large file is read, moved and replaced without taking memory', async () => {
  const root = scratchDirectory({ big: 'first\n', other: '' });
  for (const name of ['big', 'other']) fs.truncateSync(join(root, name), 3e9);
  const mounts = [{ virtualPath: '/work', hostPath: root, overlay: true }];
  const sandbox = await createSandbox({ mounts, cwd: '/work', limits: { fileSystemBytes: 1e6 } });
  const result = await sandbox.commands.run('mv big moved; head -1 moved; echo small > other; echo x >> moved');
  expect(result).toMatchObject({ stdout: 'first\n', stderr: expect.stringContaining('limits.fileSystemBytes') });
  await sandbox.overlay('/work').apply();
  expect(fs.readdirSync(root).map((name) => fs.statSync(join(root, name)).size)).toEqual([3e9, 6]);
});

test('what is no overlay says so', async () => {
  const { sandbox, root } = await mounted(FILES, { overlay: false });
  expect(() => sandbox.overlay('/work')).toThrow(/overlay: true/);
  expect(() => sandbox.mountNative('/m', root, { overlay: true })).toThrow(/sandbox.mount/);
  await expect(sandbox.mount({ virtualPath: '/m', hostPath: root, overlays: true })).rejects.toThrow(/'overlay'/);
});
