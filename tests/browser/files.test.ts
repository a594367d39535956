import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { call, command } from '../support/wat.js';
import { describeWebTerminal, visit } from '../support/web-terminal.js';
import { needs } from '../support/programs.js';

/** Drags real files of this machine onto the page. */
async function drop(page, files) {
  const root = mkdtempSync(join(tmpdir(), 'defersh-drop-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(join(root, path, '..'), { recursive: true });
    writeFileSync(join(root, path), content);
  }
  const tops = new Set(Object.keys(files).map((path) => join(root, path.split('/')[0])));
  const devtools = await page.context().newCDPSession(page);
  const drag = { x: 300, y: 300, data: { items: [], files: [...tops], dragOperationsMask: 1 } };
  for (const type of ['dragEnter', 'dragOver', 'drop'])
    await devtools.send('Input.dispatchDragEvent', { type, ...drag });
}

async function downloaded(page, action) {
  const [download] = await Promise.all([page.waitForEvent('download'), action()]);
  return { name: download.suggestedFilename(), path: await download.path() };
}

async function choose({ page, click }, item, files) {
  await click('Files and settings');
  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), click(item)]);
  await chooser.setFiles(files);
}

describeWebTerminal('files and the page', (open, { url }) => {
  test('files, folders and a .wasm are dropped into the working directory, and overwrite nothing', async () => {
    const person = await open();
    const { page, run, sees } = person;
    expect(await page.isVisible('#drop-target')).toBe(false);
    await run('mkdir in; cd in; echo mine > a.txt');
    const many = Object.fromEntries(Array.from({ length: 120 }, (_, index) => [`tree/deep/${index}`, '']));
    const tool = command(call('print', 100, 3), { data: { 100: 'hi\n' } });
    await drop(page, { 'a.txt': 'theirs\n', 'é <b>.sh': '#!/bin/bash\r\necho script\r\n', 'tool.wasm': tool, ...many });
    await sees('Run it with ./tool.wasm');
    expect(await run('cat a.txt a-2.txt; ls tree/deep | wc -l; ./tool.wasm; ./*.sh')).toBe(
      'mine\ntheirs\n120\nhi\nscript',
    );
    await choose(person, 'Add files', { name: 'picked', mimeType: 'text/plain', buffer: Buffer.from([0xff, 0]) });
    await sees('Added picked to /home/user/in');
    expect(await run('xxd -p picked')).toBe('ff00');
  });

  test('download saves a file, a directory or stdin, and says what it cannot', async () => {
    const { page, run } = await open();
    const file = await downloaded(page, () => run("printf 'a\\xff' > 'my file'; download 'my file'"));
    expect([file.name, readFileSync(file.path, 'hex')]).toEqual(['my file', '61ff']);
    const directory = await downloaded(page, () => run('download examples/'));
    expect(directory.name).toBe('examples.tar.gz');
    needs('tar');
    expect(execFileSync('tar', ['-tzf', directory.path], { encoding: 'utf8' })).toContain('examples/build.sh\n');
    const piped = await downloaded(page, () => run('seq 2 | download -o n.txt -'));
    expect([piped.name, readFileSync(piped.path, 'utf8')]).toEqual(['n.txt', '1\n2\n']);
    expect(await run('download gone; echo $?; ls -A /tmp')).toBe('download: gone: No such file or directory\n1');
  });

  test('export, reset and import', async () => {
    const person = await open();
    const { page, run, click, sees } = person;
    await run('echo precious > keep; ln -s keep link');
    await click('Files and settings');
    const snapshot = await downloaded(page, () => click('Export'));
    for (const answer of ['Cancel', /^Reset$/]) {
      expect(await run('cat link')).toBe('precious');
      await click('Files and settings');
      await click('Reset everything');
      await Promise.all([answer === 'Cancel' || page.waitForEvent('load'), click(answer)]);
      await page.waitForFunction(() => document.activeElement === window.defersh?.terminal.textarea);
    }
    expect(await run('ls; touch extra')).toBe('examples');
    await choose(person, 'Import', { name: 'junk.tar.gz', mimeType: 'application/gzip', buffer: Buffer.from('junk') });
    await click('Replace');
    await sees('That failed');
    await choose(person, 'Import', snapshot.path);
    await click('Replace');
    await sees('Imported');
    expect(await run('cat link; ls')).toBe('precious\nexamples  keep  link');
  });

  test('a page that is closed in mid-command comes back with its files whole and no leftovers', async () => {
    const { page, run, start, sees } = await open();
    await page.evaluate(() =>
      window.defersh.sandbox.commands.register('hold', async (ctx) => {
        ctx.tempFile();
        await ctx.lock('/tmp/held');
        return ctx.exec('echo half > essay; touch stray; echo stuck; sleep 99', { transaction: true });
      }),
    );
    await run('echo whole > essay; echo \'alias hi="echo from bashrc"\' >> .bashrc');
    await start('job() { mkdir /tmp/work; defer rm -r /tmp/work; hold; }; job');
    await sees(/stuck$/);
    await page.evaluate(() => window.defersh.sandbox.persistence.flush());
    const tab = await page.context().newPage();
    await page.close();

    const again = await visit(tab, url());
    await again.sees('defersh: ran a cleanup that was left from last time: rm -r /tmp/work');
    expect(await again.run('cat essay /proc/locks; ls -A /tmp; ls; hi')).toBe('whole\nessay  examples\nfrom bashrc');
    expect(await again.run('history | grep -c job..\\ {')).toBe('1');
  });

  test('a dropped folder shows its progress, and appears only when it is whole', async () => {
    const { page, sees } = await open();
    await page.evaluate(() => {
      const { vfs } = window.defersh.sandbox;
      const [hint] = document.querySelectorAll('#hint');
      window.seen = [];
      const look = () => window.seen.push(`${hint.textContent} ${vfs.exists('/home/user/tree')}`);
      new MutationObserver(look).observe(hint, { childList: true });
    });
    await drop(page, Object.fromEntries(Array.from({ length: 60 }, (_, index) => [`tree/${index}`, 'text'])));
    await sees('Added tree');
    const seen = await page.evaluate(() => window.seen);
    expect(seen).toContain('Adding tree: 30 of 60 files false');
    expect(seen.filter((line) => line.endsWith('true'))).toEqual(['Added tree to /home/user true']);
  });
});
