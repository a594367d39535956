import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openPrompt } from '../support/headless-terminal.js';
import { FILES, HARD_LINKS, LINKS_AND_MODES, PLAIN_FORMS, rounds, scriptOf } from '../support/random-changes.js';
import { createSandbox, gate, listTree, run as runScript } from '../support/sandbox.js';
import { scratchDirectory } from '../support/scratch.js';

/** A prompt with no screen, which is far quicker. `enter` gives what a line printed. */
async function typingAt(options) {
  let [type, shown, prompt] = [undefined, '', gate()];
  const write = (text) => {
    shown += text;
    if (shown.includes('<>')) prompt.open();
  };
  const terminal = { cols: 5000, rows: 24, write, onData: (listener) => (type = listener) };
  const sandbox = await createSandbox({ ...options, env: { PS1: '<> ' }, terminal });
  await prompt.opened;
  async function enter(line) {
    const ended = gate();
    sandbox.commands.register('ended', () => (ended.open(), 0));
    type(`${line}; ended\r`);
    await ended.opened;
    await sandbox.commands.run(':');
    const printed = shown;
    shown = '';
    return printed;
  }
  return { sandbox, enter };
}

test.each([false, true])(
  'undo takes random lines back one by one, and redo puts them back; overlay: %s',
  async (isOverlay) => {
    const script = scriptOf([...PLAIN_FORMS, ...LINKS_AND_MODES, ...HARD_LINKS]);
    const property = fc.asyncProperty(fc.array(script, { minLength: 1, maxLength: 4 }), async (lines) => {
      const mounts = [{ virtualPath: '/w', hostPath: scratchDirectory(FILES), overlay: true }];
      const { sandbox, enter } = await typingAt({ cwd: '/w', ...(isOverlay ? { mounts } : { files: FILES }) });
      const trees = [listTree(sandbox.vfs, '/w')];
      for (const [index, line] of lines.entries()) {
        await enter(`${line}; echo ${index} >> count`);
        trees.push(listTree(sandbox.vfs, '/w'));
      }
      const visits = [
        ...trees
          .slice(0, -1)
          .reverse()
          .map((tree) => ['undo', tree]),
        ...trees.slice(1).map((tree) => ['undo --redo', tree]),
      ];
      for (const [command, tree] of [...visits, ...visits]) {
        expect(await enter(command)).not.toContain('undo: ');
        expect(listTree(sandbox.vfs, '/w')).toEqual(tree);
      }
    });
    await fc.assert(property, rounds(25));
  },
  600_000,
);

test('rm -r ~/* is undone, and lines that change nothing are passed over', async () => {
  const { run } = await openPrompt({ files: FILES });
  await run('rm -r ~/*');
  await run('t=$(mktemp); ls; rm $t');
  expect(await run('undo')).toBe('Undid: rm -r ~/* (4 removed)');
  expect(await run('cat a/a; undo -l; tail -3 .bash_history | head -2')).toBe(
    'one\nrm -r ~/* (4 removed) [undone]\nt=$(mktemp); ls; rm $t\nundo',
  );
  expect(await run('undo; echo $?')).toBe('undo: nothing to undo\n1');
});

test('what someone else wrote since is left, and named', async () => {
  const { run, sandbox } = await openPrompt({ files: { both: 'old', mine: 'old', replaced: 'old' } });
  await run('echo new | tee both mine replaced made >/dev/null');
  await sandbox.commands.run('echo theirs | tee -a both made >/dev/null; sed -i s/new/theirs/ replaced');
  expect(await run('undo; echo $?')).toMatch(/both has been changed since[^]*made has[^]*replaced has[^]*\n1$/);
  expect(await run('cat both made replaced mine')).toBe('new\ntheirs\nnew\ntheirs\ntheirs\nold');
});

test('a line of which nothing could be taken back is not called undone', async () => {
  const { run, sandbox } = await openPrompt({ files: { both: 'old' } });
  await run('echo new > both');
  await sandbox.commands.run('echo theirs >> both');
  expect(await run('undo')).toMatch(/^undo: cannot undo: echo new > both/);
});

test('it keeps 20 lines, and says when one was too large or went to a host', async () => {
  const mounts = [{ virtualPath: '/mnt', hostPath: scratchDirectory() }];
  const { enter, sandbox } = await typingAt({
    limits: { undoBytes: 100_000 },
    mounts,
    files: { big: 'x'.repeat(200_000) },
  });
  for (let line = 1; line <= 22; line++) await enter(`echo ${line} > n`);
  expect((await enter('undo -l')).match(/modified/g)).toHaveLength(20);
  expect((await enter('rm big')) + (await enter('touch /mnt/f'))).toContain('limits.undoBytes');
  expect(await enter('undo')).toContain('went straight to the host');
  expect(await enter('undo')).toContain('too large to keep');
  expect(await sandbox.fs.readFile('n')).toBe('22\n');
});

test('a script has no lines to undo', async () => {
  expect(await runScript('touch f; undo')).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('transaction'),
  });
});
