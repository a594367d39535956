import { expect, test } from 'vitest';
import { PATIENCE } from '../support/person.js';
import { describeWebTerminal, visit } from '../support/web-terminal.js';

const PROJECT = {
  'notes.txt': 'one\ntwo\n',
  'old.txt': 'old\n',
  'src/main.js': 'start();\n',
  'lib/index.js': 'lib\n',
  'lib/node_modules/dep/index.js': 'dep\n',
};

const rowsOf = (page, selector) => () =>
  page.locator(selector).evaluateAll((rows) => rows.map((row) => row.innerText.replace(/\s+/g, ' ').trim()));
const press = (page, selector, name) => page.locator(selector).getByRole('button', { name, exact: true }).click();

/** Writes to the folder that stands in for one on the user's disk, and has the picker give it. */
const writeFolder = (page, files) =>
  page.evaluate(async (given) => {
    const root = await (await navigator.storage.getDirectory()).getDirectoryHandle('project', { create: true });
    for (const [path, content] of Object.entries(given)) {
      const names = path.split('/');
      let folder = root;
      for (const name of names.slice(0, -1)) folder = await folder.getDirectoryHandle(name, { create: true });
      const stream = await (await folder.getFileHandle(names.at(-1), { create: true })).createWritable();
      await stream.write(content);
      await stream.close();
    }
    window.showDirectoryPicker = async () => root;
  }, files);

const readFolder = (page) =>
  page.evaluate(async () => {
    const files = {};
    const read = async (folder, prefix) => {
      for await (const child of folder.values()) {
        if (child.kind === 'file') files[prefix + child.name] = await (await child.getFile()).text();
        else await read(child, `${prefix}${child.name}/`);
      }
    };
    await read(await (await navigator.storage.getDirectory()).getDirectoryHandle('project'), '');
    return files;
  });

async function openFolder({ page, click, sees, atPrompt }, { withNodeModules = false } = {}) {
  await writeFolder(page, PROJECT);
  await click('Files and settings');
  if (withNodeModules) await page.getByLabel('with its node_modules').check();
  await click('Open a folder');
  await sees(/\/mnt\/project\$ ?$/);
  await atPrompt();
}

describeWebTerminal('changes on the page', (open, { url }) => {
  test('the example removes everything, and Enter brings it back', async () => {
    const { page, click, sees, type, run, atPrompt } = await open();
    const before = await run('find examples | sort');
    await click('Delete, then undo');
    await sees(/rm -r ~\/\*\n.*\$ undo$/);
    await expect.poll(rowsOf(page, '#lines .buttons'), PATIENCE).toEqual(['5 removed Diff Undo']);
    await type('\r');
    await sees('Undid: rm -r ~/* (5 removed)');
    await atPrompt();
    expect(await run('find examples | sort')).toBe(before);
  });

  test("the example only types its line where it would remove the user's own files", async () => {
    const { page, click, sees, run, readFile } = await open();
    await run('echo mine >> examples/app.conf');
    await click('Delete, then undo');
    await sees(/\$ rm -r ~\/\*$/);
    expect(await page.innerText('#hint')).toContain('your own files');
    expect(await readFile('/home/user/examples/app.conf')).toContain('mine');
  });

  test("a line's card has its diff, and undoes it with the lines after it", async () => {
    const { page, run, sees, type, readFile } = await open();
    await run("echo '<b>1</b>' > '<i>'");
    await run("echo 2 >> '<i>'");
    await run("rm '<i>'");
    await expect
      .poll(rowsOf(page, '#lines .buttons'), PATIENCE)
      .toEqual(['1 removed Diff Undo', '1 modified Diff Undo 2 lines', '1 added Diff Undo 3 lines']);
    await press(page, '#lines > li:nth-child(2)', 'Diff');
    await expect
      .poll(rowsOf(page, '#review :is(.change, .context, pre .added)'), PATIENCE)
      .toEqual(['modified ~/<i>', '<b>1</b>', '+2']);
    expect(await page.locator(':is(#review, #panel) :is(b, i)').count()).toBe(0);
    await press(page, '#review', 'Close');
    await type('half typed');
    await press(page, '#lines', 'Undo 2 lines');
    await sees(/Undid: rm[^]*Undid: echo 2[^]*\$ half typed$/);
    expect(await readFile('/home/user/<i>')).toBe('<b>1</b>\n');
    await press(page, '#lines', 'Redo');
    await expect.poll(() => readFile('/home/user/<i>'), PATIENCE).toBe('<b>1</b>\n2\n');
  });

  test('a folder is edited, reviewed and applied', async () => {
    const person = await open();
    const { page, run, sees } = person;
    await openFolder(person);
    await sees('without node_modules');
    expect(await run('ls lib; grep -r start .')).toBe('index.js\n./src/main.js:start();');
    await run('sed -i s/two/2/ notes.txt; mkdir new; mv old.txt new/; rm -r lib');
    await press(page, '#folders', 'Review');
    await expect
      .poll(rowsOf(page, '#review :is(.change, pre .added, pre .removed)'), PATIENCE)
      .toEqual([
        'removed lib/index.js',
        'added new/old.txt',
        'modified notes.txt',
        'removed old.txt',
        '-lib',
        '-two',
        '+2',
      ]);
    expect(await readFolder(page)).toEqual(PROJECT);
    await press(page, '#review', 'Apply');
    await sees('Applied to /mnt/project');
    expect(await readFolder(page)).toEqual({
      'notes.txt': 'one\n2\n',
      'new/old.txt': 'old\n',
      'src/main.js': 'start();\n',
      'lib/node_modules/dep/index.js': 'dep\n',
    });
    await press(page, '#folders', 'Close');
    await sees(/~\$ ?$/);
    expect(await run('ls /mnt')).toBe('');
  });

  test('Apply writes nothing once another program has changed one of the files', async () => {
    const person = await open();
    const { page, run, sees } = person;
    await openFolder(person);
    await run('echo mine | tee -a notes.txt >> old.txt');
    await writeFolder(page, { 'old.txt': 'theirs\n' });
    await press(page, '#folders', 'Review');
    await press(page, '#review', 'Apply');
    await sees(/nothing was written, because the host has changed \/mnt\/project\/old/);
    expect(await readFolder(page)).toEqual({ ...PROJECT, 'old.txt': 'theirs\n' });
  });

  test('Apply names a file that the browser cannot make, and takes a directory for no executable', async () => {
    const person = await open();
    const { page, run, sees, look } = person;
    await openFolder(person);
    await run(String.raw`rm -r src; echo x | tee src > $'\xff'`);
    await press(page, '#folders', 'Review');
    await press(page, '#review', 'Apply');
    await sees(/is\s+not\s+UTF-8/);
    expect(await readFolder(page)).toEqual(PROJECT);
    await run(String.raw`rm $'\xff'`);
    await press(page, '#folders', 'Review');
    await press(page, '#review', 'Apply');
    await sees('Applied');
    expect((await look()).text).not.toContain('execute bits');
  });

  test('Apply writes nothing that the review did not show', async () => {
    const person = await open();
    const { page, run, sees, writeFile } = person;
    await openFolder(person);
    await run('echo shown > notes.txt');
    await press(page, '#folders', 'Review');
    await page.waitForSelector('#review[open]');
    await writeFile('/mnt/project/notes.txt', 'unseen\n');
    await press(page, '#review', 'Apply');
    await sees('review them again');
    expect(await readFolder(page)).toEqual(PROJECT);
  });

  test('changes that are not applied keep the folder and the tab open, until they are discarded', async () => {
    const person = await open();
    const { page, run, sees } = person;
    const asksFirst = () => page.evaluate(() => !dispatchEvent(new Event('beforeunload', { cancelable: true })));
    await openFolder(person, { withNodeModules: true });
    await run('rm lib/node_modules/dep/index.js; sync');
    await press(page, '#folders', 'Close');
    await sees('it has changes');
    expect(await asksFirst()).toBe(true);
    await press(page, '#folders', 'Review');
    await press(page, '#review', 'Discard');
    await sees('Discarded');
    await expect.poll(asksFirst, PATIENCE).toBe(false);
    expect(await run('cat lib/node_modules/dep/index.js')).toBe('dep');
    expect(await (await visit(page, url())).run('pwd; ls /mnt')).toBe('/home/user');
  });

  test('a second tab opens a folder and applies to it', async () => {
    const first = await open();
    const second = await visit(await first.page.context().newPage(), url());
    await openFolder(second);
    await second.run('echo more >> notes.txt');
    await expect.poll(rowsOf(first.page, '#panel .change'), PATIENCE).toEqual(['modified notes.txt']);
    await press(second.page, '#folders', 'Review');
    await press(second.page, '#review', 'Apply');
    await second.sees('Applied');
    expect((await readFolder(first.page))['notes.txt']).toBe('one\ntwo\nmore\n');
  });
});
