import { spawn } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { findProgram } from '../../scripts/find-program.mjs';
import { describeInChromium } from '../support/chromium.js';
import { cannotRun } from '../support/programs.js';
import { CHECKOUT, createProject, exec, OUTPUT, SCRIPT, SOURCES, USER_ENV } from './consumer.js';

const SLOW = { timeout: 120_000 };
const tool = (name) => join(CHECKOUT, 'node_modules/.bin', name);

/** Starts a server for the length of the test, and gives the URL that it prints. */
function startServer(cwd, program, ...args) {
  const server = spawn(program, args, { cwd, env: USER_ENV });
  onTestFinished(() => void server.kill());
  return new Promise((resolve, reject) => {
    let printed = '';
    for (const stream of [server.stdout, server.stderr]) {
      stream.on('data', (chunk) => {
        const url = /http:\/\/127\.0\.0\.1:\d+\//.exec(stripVTControlCharacters((printed += chunk)));
        if (url) resolve(url[0]);
      });
    }
    server.on('exit', () => reject(new Error(printed)));
  });
}

const TYPED = `import { type Command, defineCommand, Sandbox } from 'defersh';
import { DeferStack, Emitter, type Event, runWithDefer, withDefer } from 'defersh/defer';
import { attachTerminal } from 'defersh/terminal';
import { createTestContext } from 'defersh/testing';

await using sandbox = await Sandbox.create();
await using stack = new DeferStack();
const event: Event<number> = new Emitter<number>().event;
stack.defer(event((value) => value.toFixed()));
stack.defer(attachTerminal(sandbox, document.body));
const command: Command = defineCommand({ name: 'c', summary: '', options: { all: { help: '' } }, run: (_, { options }) => Number(options.all) });
await command(createTestContext({ args: [] }));
export const inferred: [number, Promise<string>] = [runWithDefer(() => 1), withDefer(async (_defer, text: string) => text)('')];
// @ts-expect-error The result is not any.
export const wrong: string = (await sandbox.commands.run('')).exitCode;
`;

describe.each(Object.keys(SOURCES))('installed from %s', (name) => {
  if (name === 'a git URL' && !findProgram('git')) return test('it works', () => cannotRun('it needs git'));
  let scratch;
  let project;
  beforeAll(async () => {
    scratch = realpathSync(mkdtempSync(join(tmpdir(), 'defersh-install-')));
    project = join(scratch, 'project');
    await createProject(project, await SOURCES[name](scratch));
  }, 600_000);
  afterAll(() => rmSync(scratch, { recursive: true }));

  test('the library runs in Node', async () => {
    expect(await exec(project, process.execPath, 'node.js')).toBe(OUTPUT);
  });

  test('the command runs', async () => {
    expect(await exec(project, 'node_modules/.bin/defersh', '--mount=.:/work', '--cwd=/work', '-c', SCRIPT)).toBe(
      OUTPUT,
    );
  });

  test.for([
    ['NodeNext', 'NodeNext'],
    ['ESNext', 'Bundler'],
  ])('types resolve with module %s', SLOW, async ([module, moduleResolution]) => {
    writeFileSync(join(project, 'typed.ts'), TYPED);
    const options = `--strict --noEmit --target ES2022 --module ${module} --moduleResolution ${moduleResolution}`.split(
      ' ',
    );
    expect(await exec(project, tool('tsc'), ...options, 'typed.ts')).toBe('');
  });

  test('publint has nothing to say', SLOW, async () => {
    expect(await exec(project, tool('publint'), 'node_modules/defersh', '--strict', '--pack=false')).toContain(
      'All good',
    );
  });

  test('runWithDefer alone is under 3 kB gzipped', async () => {
    const stdin = { contents: "export { runWithDefer } from 'defersh/defer'", resolveDir: project };
    const { outputFiles } = await build({ stdin, bundle: true, minify: true, format: 'esm', write: false });
    expect(gzipSync(outputFiles[0].contents).length).toBeLessThan(3000);
  });

  describeInChromium(`a page with defersh from ${name}`, (newPage) => {
    async function expectDemoAt(url) {
      const page = await newPage();
      const errors = [];
      page.on('pageerror', (error) => errors.push(error.message));
      await page.goto(url);
      await expect
        .poll(() => (errors.length > 0 ? errors : page.locator('pre').textContent()), { timeout: 90_000 })
        .toBe(OUTPUT);
      await page.locator('.xterm-rows', { hasText: '$' }).waitFor();
    }
    const vite = (...args) => startServer(project, tool('vite'), ...args, '--host', '127.0.0.1', '--port', '0');

    test("under Vite's dev server", SLOW, async () => {
      await expectDemoAt(await vite('dev'));
    });

    test('built by Vite', SLOW, async () => {
      expect(await exec(project, tool('vite'), 'build')).not.toMatch(/externalized/);
      await expectDemoAt(await vite('preview'));
    });

    test('bundled by esbuild, with no node: import', SLOW, async () => {
      const outdir = join(project, 'bundle');
      const { warnings } = await build({
        entryPoints: [join(project, 'page.js')],
        bundle: true,
        format: 'esm',
        outdir,
        logLevel: 'silent',
      });
      expect(warnings).toEqual([]);
      for (const file of readdirSync(outdir))
        expect(readFileSync(join(outdir, file), 'utf8')).not.toMatch(/(from |import\()["']node:/);
      writeFileSync(join(outdir, 'index.html'), readFileSync(join(project, 'index.html')));
      await expectDemoAt(await vite('preview', '--outDir', 'bundle'));
    });

    test('defersh serve serves the terminal', SLOW, async () => {
      const page = await newPage();
      await page.goto(await startServer(project, 'node_modules/.bin/defersh', 'serve', '--port=0'));
      await page.waitForFunction(() => globalThis.defersh);
      const { stdout } = await page.evaluate(() => globalThis.defersh.sandbox.commands.run('seq 20 | rg 17'));
      expect(stdout).toBe('17\n');
    });
  });
});
