import { expect, onTestFinished, test } from 'vitest';
import { startStaticHost } from '../../scripts/static-host.mjs';
import { describeInChromium } from '../support/chromium.js';
import { realGit, serveGit } from '../support/git-server.js';
import { needs } from '../support/programs.js';
import { gate } from '../support/sandbox.js';
import { visit } from '../support/web-terminal.js';

const SLOW = { timeout: 120_000 };
const EACH_TOOL = `python3 -c 'print(6*7)'; sqlite3 a.db 'create table if not exists t(a); select 6*7'; seq 50 | rg 42`;
const IDENTITY = 'git config --global user.name Ann; git config --global user.email ann@example.com';

async function startHost() {
  const host = await startStaticHost();
  onTestFinished(() => host.close());
  return host;
}

describeInChromium('the tools in the page', (newPage) => {
  // This host sends no headers, so the first visit waits through JSPI and the second through shared memory.
  test('each loads on first use, and then works offline', SLOW, async () => {
    const host = await startHost();
    const { page, run } = await visit(await newPage(), host.url, { idles: true });
    await page.waitForSelector('#works-offline:not([hidden])', { state: 'attached', timeout: 90_000 });
    expect(host.requested.filter((name) => name.endsWith('.wasm'))).toEqual([]);
    host.isDown = true;
    expect(await run('python3 -V; echo $?')).toBe('python3: cannot load: its first use needs the network\n126');
    host.isDown = false;
    expect([await page.evaluate(() => crossOriginIsolated), await run(EACH_TOOL)]).toEqual([false, '42\n42\n42']);
    expect(await run('git --version')).toMatch(/^git version/);
    host.isDown = true;
    const again = await visit(page, host.url);
    expect([await page.evaluate(() => crossOriginIsolated), await again.run(EACH_TOOL)]).toEqual([true, '42\n42\n42']);
    const commit =
      'git init -q r; cd r; echo a > f; git add f; git commit -qm one; git log --format=%s; git blame -s f';
    expect(await again.run(`${IDENTITY}; ${commit}`)).toMatch(/^one\n\^\w+ 1\) a$/);
  });

  test('a clone, its CSV in SQLite, a summary by Python, a commit and the log', SLOW, async () => {
    needs('git');
    const { url, origin, directory } = await serveGit({
      'sales.csv': '\ufefftown,amount\r\nOslo,10\r\n"Zürich, West",2.5\r\nOslo,5\r\n',
      'summarise.py': `import sqlite3
for town, total in sqlite3.connect("sales.db").execute("select town, total(amount) from sales group by town"):
    print(f"{town}: {total:.2f}")\n`,
    });
    const { page, run } = await visit(await newPage(), (await startHost()).url);
    await page.route(`${origin}/**`, (route) => route.continue());
    await run(IDENTITY);
    expect(await run(`git clone -q ${url} && cd project && ls`)).toBe('sales.csv  summarise.py');
    expect(await run("sqlite3 sales.db '.import --csv sales.csv sales' 'select count(*) from sales'")).toBe('3');
    expect(await run('python3 summarise.py | tee summary.txt')).toBe('Oslo: 15.00\nZürich, West: 2.50');
    expect(await run("git add . && git commit -m 'Summarise the sales'")).toContain('2 files changed');
    expect(await run("git log --format='%an: %s'")).toBe('Ann: Summarise the sales\nAuthor: First commit');
    expect(await run('git push -q')).toBe('');
    expect(realGit(directory, 'show', 'main:summary.txt')).toBe('Oslo: 15.00\nZürich, West: 2.50\n');
  });

  test('a slow download shows its progress, can be interrupted, and leaves no trace on the screen', SLOW, async () => {
    const host = await startHost();
    const rest = gate();
    host.holdSecondHalf = (name) => (name.includes('python') && name.endsWith('.wasm') ? rest.opened : undefined);
    const { start, sees, type, output, shows, press } = await visit(await newPage(), host.url);
    await start('python3 -V > version');
    await sees(/\nLoading python3… 50% of 13\.3 MB$/);
    await type('\x03');
    expect(await output()).not.toContain('Loading');
    await start('python');
    await sees(/Loading python…/);
    rest.open();
    await shows({ editing: true, beforeCursor: '>>> ' });
    await sees(/\$ python\nPython 3\.12/);
    await type('import functools; f = functools.cache(lambda n: n and f(n - 1) + 1); f(450)\r');
    await sees(/\n450\n>>>$/);
    await type('junk\x03');
    await sees(/junk\^C\nKeyboardInterrupt\n>>>$/);
    await press('ArrowUp', 'ArrowLeft', 'Backspace', '1', 'Enter');
    await sees(/f\(451\)\n451\n>>>$/);
    expect(host.requested.filter((name) => name.endsWith('.wasm'))).toHaveLength(1);
  });
});
