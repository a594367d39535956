// What lasts from one run of a package to the next: the CDN's modules, and those that it keeps.
import { describe, expect, onTestFinished, test } from 'vitest';
import { serveModules } from '../support/package-servers.js';
import { interruptOnOutput, openSandbox, packageFiles, within, withTool } from '../support/packages.js';
import { gate } from '../support/sandbox.js';

const ok = (stdout) => ({ stdout, stderr: '', exitCode: 0 });
const CALLS_IT = `module.exports = async (ctx, lifo) => (await lifo.import('lib')).default(...ctx.args);`;

async function withLibrary(code, { entry = CALLS_IT, modules } = {}) {
  const cdn = await serveModules({
    '/lib': typeof code === 'function' ? (response) => response.end(code(cdn)) : code,
    ...modules,
  });
  return withTool(entry, {}, { packages: { cdn: cdn.origin } });
}

describe("a CDN's module", () => {
  const COUNTER = 'let count = 0; export default () => console.log(++count);';

  test('keeps its state, also when it is imported by a statement', async () => {
    const { commands } = await withLibrary(COUNTER, { entry: 'export { default } from "lib";' });
    await commands.run('lifo link /src');
    expect(await commands.run('tool; tool; tool | cat')).toEqual(ok('1\n2\n3\n'));
  });

  test('starts anew in a fork', async () => {
    const sandbox = await withLibrary(COUNTER);
    await sandbox.commands.run('tool');
    const copy = await sandbox.fork();
    onTestFinished(() => copy.destroy());
    expect(await copy.commands.run('tool')).toEqual(ok('1\n'));
  });

  test('uses the run that calls it, even through what it took when it loaded', async () => {
    const { commands } = await withLibrary(`import fs from '/node/fs.mjs'; import process from '/node/process.mjs';
      const [{ log }, { stdout, env, cwd }, { writeFileSync }, later] = [console, process, fs, setTimeout];
      export default async (name) => { await new Promise((done) => later(done)); log(env.WHO); stdout.write(cwd() + '\\n'); writeFileSync(name, ''); process.exitCode = 3; };`);
    expect(await commands.run('WHO=a tool x >/dev/null; cd /tmp; WHO=b tool y; echo $?; ls')).toEqual(
      ok('b\n/tmp\n3\ny\n'),
    );
  });

  test('tells two runs at once apart, and is evaluated once for both', async () => {
    const { commands } = await withLibrary(`await new Promise((done) => setTimeout(done, 5));
      const waiting = [];
      const both = () => new Promise((go) => waiting.push(go) === 2 && waiting.splice(0).forEach((one) => one()));
      export default async (name) => { for (const step of [1, 2]) { await both(); console.log(name, process.argv[2], step); } };`);
    expect(await commands.run('tool a >a & tool b >b; wait; cat a b')).toEqual(ok('a a 1\na a 2\nb b 1\nb b 2\n'));
  });

  test("gives Buffers that are the package's own kind", async () => {
    const entry = `module.exports = async (ctx, lifo) => console.log((await lifo.import('lib')).default instanceof Buffer);`;
    const { commands } = await withLibrary('export default Buffer.from("a")', { entry });
    expect(await commands.run('tool; tool')).toEqual(ok('true\ntrue\n'));
  });

  test('is evaluated again after it failed', async () => {
    const { commands } = await withLibrary('if (process.argv[2]) throw new Error("no"); export default () => 5');
    expect(await commands.run('tool fail; tool')).toEqual({ stdout: '', stderr: 'tool: no\n', exitCode: 5 });
  });

  test('is evaluated again by a run that waited for one that was stopped', async () => {
    const { commands } = await withLibrary(
      `if (process.argv[2]) { console.log('stuck'); await new Promise(() => {}); } export default () => console.log('fine')`,
    );
    expect((await commands.run('timeout 0.3 tool stick | { read; tool; }')).stdout).toBe('fine\n');
  });

  test('starts anew if Ctrl-C cut off a download that it waits for', async () => {
    const [controller, asked] = [new AbortController(), gate()];
    let isFirst = true;
    const data = (response) => (isFirst ? ((isFirst = false), asked.open()) : response.end('data'));
    const code = ({ origin }) =>
      `let loading; export default async () => console.log(await (loading ??= fetch('${origin}/data').then((r) => r.text())))`;
    const { commands } = await withLibrary(code, { modules: { '/data': data } });
    void asked.opened.then(() => controller.abort());
    await commands.run('tool', { signal: controller.signal });
    expect(await commands.run('tool')).toEqual(ok('data\n'));
  });
});

test.for([
  ['>=1 <2', '/a@>=1 <2/sub'],
  ['^1 || ^2', '/a@^1 || ^2/sub'],
  ['next', '/a@next/sub'],
  ['npm:@s/real@~1.2', '/@s/real@~1.2/sub'],
  ['npm:real', '/real/sub'],
  ['github:me/a#v1', '/gh/me/a@v1/sub'],
  ['workspace:*', '/a/sub'],
])('a dependency on %s is asked for as %s', async ([range, path]) => {
  const cdn = await serveModules();
  const entry = 'export default (ctx, lifo) => Promise.allSettled([import("a/sub"), lifo.import("a/sub")])';
  const files = within('/src', packageFiles('tool', entry, { dependencies: { a: range } }));
  await (await openSandbox({ files, packages: { cdn: cdn.origin } })).commands.run('lifo link /src; tool');
  expect([...new Set(cdn.requests.map(({ url }) => decodeURIComponent(url)))]).toEqual([path]);
});

test("another server's /node/fs.mjs is its own", async () => {
  const other = await serveModules({
    '/lib': 'export { default } from "/node/fs.mjs"',
    '/node/fs.mjs': 'export default 4',
  });
  const { commands } = await withTool(
    `module.exports = async (ctx, lifo) => (await lifo.import('${other.origin}/lib')).default`,
  );
  expect((await commands.run('tool')).exitCode).toBe(4);
});

describe('lifo.keep', () => {
  const withKept = (code, options) =>
    withTool(
      `module.exports = async (ctx, lifo) => (await lifo.keep('./kept.js')).run();`,
      { files: { 'kept.js': code, 'count.js': 'exports.n = 0' } },
      options,
    );
  const COUNTS = 'import count from "./count.js"; export const run = () => console.log(++count.n);';

  test('a module and what it imports keep their state, until it is edited', async () => {
    const { commands } = await withKept(COUNTS);
    expect(await commands.run('lifo link /src >/dev/null; tool; tool; echo >>/src/kept.js; tool')).toEqual(
      ok('1\n2\n1\n'),
    );
  });

  test('destroy calls its dispose once, with files and timers', async () => {
    const sandbox = await withKept(`import { appendFileSync } from 'fs'; ${COUNTS}
      export async function dispose() { await new Promise((done) => setTimeout(done)); appendFileSync('/tmp/log', 'disposed ' + count.n); }`);
    await sandbox.commands.run('tool; tool');
    expect(sandbox.vfs.exists('/tmp/log')).toBe(false);
    await sandbox.destroy();
    expect(sandbox.vfs.readFileString('/tmp/log')).toBe('disposed 2');
  });

  test.for([
    ['{ throw new Error("no") }', 'no'],
    ['new Promise(() => {})', 'it did not end in time'],
  ])('a dispose of %s is told of, and holds nothing up', async ([body, reason]) => {
    const sandbox = await withKept(`${COUNTS} export const dispose = () => ${body};`, { limits: { cleanupMs: 50 } });
    const notices = [];
    sandbox.events.onNotice((notice) => notices.push(notice));
    await sandbox.commands.run('tool');
    await sandbox.destroy();
    expect(notices).toEqual([`a package could not release what it kept: ${reason}`]);
  });

  test('Ctrl-C while it loads leaves the next run to load it', async () => {
    const sandbox = await withKept(
      `${COUNTS} if (process.argv[2]) { console.log('loading'); await new Promise(() => {}); }`,
    );
    expect((await interruptOnOutput(sandbox, 'tool slowly')).exitCode).toBe(130);
    expect(await sandbox.commands.run('tool')).toEqual(ok('1\n'));
  });
});
