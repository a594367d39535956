import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openPrompt } from '../support/headless-terminal.js';
import { serve } from '../support/http-server.js';
import { library, serveModules } from '../support/package-servers.js';
import { interruptOnOutput, NOWHERE, packageFiles, within, withTool } from '../support/packages.js';
import { gate } from '../support/sandbox.js';
import { command } from '../support/wat.js';

const ROOT = '/usr/lib/node_modules/lifo-pkg-tool';
const ok = (stdout) => ({ stdout, stderr: '', exitCode: 0 });
const runTool = async (entry, script = 'tool', extras, options) =>
  (await withTool(entry, extras, options)).commands.run(script);

test.for([
  ['module.exports = () => 3', 3],
  ['module.exports = async () => "3"', 0],
  ['exports.default = () => 4', 4],
  ['export default async function () { return 5 }', 5],
  ['const code = await Promise.resolve(6); export { run as default }; function run() { return code }', 6],
  ['module.exports = () => { process.exitCode = 7 }', 7],
  ['module.exports = () => { try { process.exit(8) } catch { console.log("muted") } return 1 }', 8],
  ['module.exports = () => new Promise(() => setTimeout(() => process.exit(9)))', 9],
  ['process.exit(10)', 10],
])('%s', async ([entry, exitCode]) => {
  for (const type of ['commonjs', 'module'])
    expect(await runTool(entry, 'tool', { type })).toEqual({ ...ok(''), exitCode });
});

test.for([
  ['module.exports = () => { throw new Error("no") }', 'tool: no\n'],
  ['module.exports = () => new Promise(() => setTimeout(() => { throw new Error("late") }))', 'tool: late\n'],
  ['module.exports = () => new Promise(() => require("fs").stat("/", () => { throw new Error("cb") }))', 'tool: cb\n'],
  ['module.exports = () => {\n  let a = ;\n}', `tool: lifo-pkg-tool: ${ROOT}/cmd.js:2:11: Unexpected token\n`],
  ['import "./lib.js"', `tool: lifo-pkg-tool: ${ROOT}/lib.js:2:8: Unexpected token\n`],
  ['require("./bad.json")', expect.stringContaining(`tool: lifo-pkg-tool: ${ROOT}/bad.json: `)],
  ['require("absent")', `tool: lifo-pkg-tool: Cannot find module 'absent' from ${ROOT}/cmd.js\n`],
  ['null.x', expect.stringContaining(`tool: lifo-pkg-tool: ${ROOT}/cmd.js: Cannot read`)],
  ['exports.other = 1', expect.stringContaining(`lifo-pkg-tool: ${ROOT}/cmd.js: it must export a function`)],
  ['import "node:net"', expect.stringContaining("the built-in module 'net' is not supported")],
  [
    'module.exports = () => require("child_process").execSync("ls")',
    expect.stringContaining('use exec, spawn or ctx.exec'),
  ],
])('an error says where it is: %s', async ([entry, stderr]) => {
  const files = { 'lib.js': 'export const a = 1;\nexport ;', 'bad.json': '{' };
  expect(await runTool(entry, 'tool', { files })).toEqual({ stdout: '', stderr, exitCode: 1 });
});

test('LIFO_DEBUG traces loading, and prints a stack with the right line', async () => {
  const { stderr } = await runTool(
    'import {\n} from "./a.js";\nexport default () => {\nthrow new Error("no") }',
    'LIFO_DEBUG=1 tool',
    { files: { 'a.js': '' } },
  );
  expect(stderr).toMatch(
    new RegExp(`^\\[lifo] loading ${ROOT}/cmd.js\n\\[lifo] loading ${ROOT}/a.js\nError: no\n +at .*${ROOT}/cmd.js:4:7`),
  );
});

test("@lifo-sh/core is this library's own exports", async () => {
  const entry = `import { resolve, dirname, Buffer as Theirs, VFSError } from '@lifo-sh/core';
    import { VFSError as Deep } from '@lifo-sh/core/kernel/vfs';
    export default (ctx, lifo) => {
      try { ctx.vfs.readFile('/none'); } catch (error) { console.log(error instanceof VFSError, Deep === VFSError, Theirs === Buffer); }
      console.log(dirname(resolve(ctx.cwd, 'a/b')), lifo.resolve('../x'), __dirname, typeof require('defersh').defineCommand);
    };`;
  expect(await runTool(entry)).toEqual(ok(`true true true\n/home/user/a /home/x ${ROOT} function\n`));
});

test("Lifo's colours and error codes are there, with its own values", async () => {
  const theirs = await import('@lifo-sh/core');
  const isStyle = (name) =>
    /^(red|green|yellow|blue|magenta|cyan|bold|dim)$/.test(name) || theirs[name]?.[0] === '\x1b';
  const names = ['ErrorCode', ...Object.keys(theirs).filter(isStyle)];
  const entry = `import * as core from '@lifo-sh/core';
    export default ({ args }) => console.log(JSON.stringify(args.map((name) => core[name]?.call?.(null, 'x') ?? core[name])));`;
  const { stdout } = await runTool(entry, `tool ${names.join(' ')}`);
  expect(JSON.parse(stdout)).toEqual(names.map((name) => theirs[name].call?.(null, 'x') ?? theirs[name]));
});

test("Lifo's executeCapture and executeCaptureResult keep a command's output, up to the limit", async () => {
  const entry = `module.exports = async (ctx) => {
    console.log(await ctx.executeCaptureResult('pwd; echo no >&2; exit 4', { cwd: '/tmp' }), [await ctx.executeCapture('echo a; echo b >&2')]);
    await ctx.executeCapture('yes');
  };`;
  expect(await runTool(entry, 'tool', {}, { limits: { outputBytes: 1000 } })).toEqual({
    stdout: "{ stdout: '/tmp\\n', stderr: 'no\\n', code: 4 } [ 'a\\n' ]\n",
    stderr: 'b\ntool: limits.outputBytes of 1000 exceeded\n',
    exitCode: 1,
  });
});

test('the two global directories are searched last', async () => {
  const files = {
    ...within('/usr/lib/node_modules/a', library('a', '1.0.0', 'exports.v = 1')),
    ...within('/usr/share/pkg/node_modules/b', library('b', '1.0.0', 'exports.v = 2')),
  };
  const script = 'lifo link /src >/dev/null; tool';
  expect(
    await runTool('import { v } from "a"; export default () => console.log(v, require("b").v)', script, {}, { files }),
  ).toEqual(ok('1 2\n'));
});

test('two at once each have their own globals and modules', async () => {
  const files = {
    'state.js':
      'let runs = 0; module.exports = () => `${++runs} ${process.argv[2]} ${globalThis.process.env.WHO} ${process.cwd()}`;',
  };
  const entry = `const state = require('./state.js');
    module.exports = async (ctx) => {
      if (ctx.args[0] === 'second') ctx.vfs.writeFile('/tmp/started', '');
      else while (!ctx.vfs.exists('/tmp/started')) await new Promise((resolve) => setTimeout(resolve));
      process.stdout.write((await ctx.stdin?.readAll() ?? ''));
      console.log(state());
    };`;
  const result = await runTool(entry, '(cd /tmp; WHO=a tool first) | WHO=b tool second', { files });
  expect(result).toEqual(ok('1 first a /tmp\n1 second b /home/user\n'));
});

describe('at exit', () => {
  const entry = (ending) => `module.exports = async (ctx) => {
    setInterval(() => Function('return this')().ticks++, 1);
    require('fs').openSync('/etc/passwd');
    require('child_process').spawn('sleep', ['60']);
    ctx.defer(async ({ status }) => {
      await new Promise((resolve) => setTimeout(resolve, 1));
      await require('fs/promises').writeFile('/tmp/status', status);
      console.error('cleaned');
    });
    console.log('ready');
    ${ending};
  };`;

  test.for([
    ['return', 'success', 0],
    ['process.exit(3)', 'failure', 3],
    ['await new Promise(() => {})', 'aborted', 130],
    [
      'await require("child_process").exec("sleep 60") && await require("timers/promises").setTimeout(1e6)',
      'aborted',
      130,
    ],
  ])('after %s, cleanups run and nothing is left', async ([ending, status, exitCode]) => {
    const sandbox = await withTool(entry(ending));
    onTestFinished(() => void Reflect.deleteProperty(globalThis, 'ticks'));
    const result = await (exitCode === 130 ? interruptOnOutput(sandbox, 'tool') : sandbox.commands.run('tool'));
    expect(result).toEqual({ stdout: 'ready\n', stderr: 'cleaned\n', exitCode });
    globalThis.ticks = 0;
    expect(await sandbox.commands.run('sleep 0.02; cat /tmp/status')).toEqual(ok(status));
    expect([globalThis.ticks, sandbox.kernel.processes.size]).toEqual([0, 0]);
  });

  test('a closed pipe ends a loop that never waits', async () => {
    expect(
      await runTool(
        'module.exports = () => { for (;;) console.log("y") }',
        'tool | head -1; echo ${PIPESTATUS[0]}',
        {},
        { limits: { pipeBytes: 200_000 } },
      ),
    ).toMatchObject({ stdout: expect.stringMatching(/^y\n(141|1)\n$/) });
  });

  test('process.exit in a promise that no one awaits does not end the host', async () => {
    const files = within(
      '/usr/lib/node_modules/lifo-pkg-tool',
      packageFiles(
        'tool',
        'module.exports = () => new Promise(() => require("fs/promises").stat("/").then(() => process.exit(4)))',
      ),
    );
    const script = `const { Sandbox } = await import(${JSON.stringify(new URL('../../dist/index.js', import.meta.url))});
      const sandbox = await Sandbox.create(${JSON.stringify({ files, packages: { ...NOWHERE, allow: true } })});
      console.log((await sandbox.commands.run('tool')).exitCode);`;
    expect(await promisify(execFile)(process.execPath, ['--input-type=module', '-e', script])).toEqual({
      stdout: '4\n',
      stderr: '',
    });
  });
});

test('stdin is a stream too, and fs obeys permissions and transactions', async () => {
  const entry = `module.exports = async () => {
    for await (const chunk of process.stdin) require('fs').appendFileSync(process.argv[2], chunk);
    return 1;
  };`;
  const result = await runTool(
    entry,
    'seq 2 | tool a; seq 2 | transaction tool b; cat a; ls; chmod 0 a; echo | tool a',
  );
  expect(result).toEqual({ stdout: '1\n2\na\n', stderr: "tool: EACCES: permission denied, open 'a'\n", exitCode: 1 });
});

test('a terminal gives its size and raw keys, and is restored', async () => {
  const entry = `module.exports = async (ctx) => {
    console.log(ctx.env.COLUMNS, process.env.LINES, process.stdout.columns);
    process.stdin.setRawMode(true);
    console.log(JSON.stringify(String(await new Promise((resolve) => process.stdin.once('data', resolve)))));
  };`;
  const person = await openPrompt({
    packages: { ...NOWHERE, allow: true },
    files: within(ROOT, packageFiles('tool', entry)),
  });
  await person.start('tool');
  await person.sees(/80 40 80/);
  await person.type('q');
  expect(await person.output()).toMatch(/^80 40 80\n *"q"$/);
  expect(await person.run('echo still here')).toBe('still here');
});

describe('lifo.import', () => {
  test('downloads once, follows absolute paths and redirects, and gives one namespace', async () => {
    const cdn = await serveModules({
      '/a@1': (response) => response.writeHead(302, { location: '/v/a/index.js' }).end(),
      '/v/a/index.js':
        'export * from "/b"; import c from "./c.js"; import { sep } from "node:path"; export const all = [c, sep, import.meta.url];',
      '/v/a/c.js': 'console.log("c for", process.argv[2]); export default "c";',
      '/b': 'export const b = (await import("/v/a/c.js")).default;',
    });
    const entry = `module.exports = async (ctx, lifo) => {
      const [a, again] = await Promise.all([lifo.import('a@1'), lifo.import(lifo.cdn + '/a@1')]);
      console.log(a === again, a.b, a.all.join(' '));
    };`;
    const line = `true c c / ${cdn.origin}/v/a/index.js\n`;
    expect(await runTool(entry, `export LIFO_CDN=${cdn.origin}/; tool 1; tool 2`)).toEqual(
      ok(`c for 1\n${line}${line}`),
    );
    expect(cdn.requests.map(({ url }) => String(url)).sort()).toEqual(['/a@1', '/b', '/v/a/c.js', '/v/a/index.js']);
  });

  test('a bare import that is not installed goes to the CDN, at the range that the package names', async () => {
    const cdn = await serveModules({
      '/a@^2.0.0/sub': 'export default 2;',
      '/a@%5E2.0.0/sub': 'export default 2;',
      '/b': 'export default 3;',
    });
    const files = within(
      '/dev-copy',
      packageFiles('tool', 'import a from "a/sub"; import b from "b"; export default () => a * b;', {
        dependencies: { a: '^2.0.0' },
      }),
    );
    expect(
      (await runTool('', 'lifo link /dev-copy; tool', {}, { files, packages: { cdn: cdn.origin } })).exitCode,
    ).toBe(6);
  });

  test('a failure names the URL, and is not remembered', async () => {
    const modules = {
      '/page': (response) => response.writeHead(200, { 'content-type': 'text/html' }).end('<p>'),
      '/broken': 'export let;',
    };
    const cdn = await serveModules(modules);
    const { commands } = await withTool(
      'module.exports = async (ctx, lifo) => (await lifo.import(ctx.args[0])).default',
      {},
      { packages: { cdn: cdn.origin } },
    );
    expect((await commands.run('tool late; tool page; tool broken')).stderr).toBe(
      `tool: ${cdn.origin}/late answered with status 404\ntool: ${cdn.origin}/page is a web page, not a module\ntool: ${cdn.origin}/broken:1:8: Unexpected token\n`,
    );
    Object.assign(modules, { '/late': 'export default 5', '/page': 'export default 1', '/broken': 'export default 1' });
    expect((await commands.run('tool late; echo $?; tool page; tool broken')).stdout).toBe('5\n');
    expect((await commands.run('tool page; tool broken')).stderr).toBe('');
  });

  test('a module may be a data: or blob: URL', async () => {
    const entry = `export default async () => {
      const blob = URL.createObjectURL(new Blob(['export default 3'], { type: 'text/javascript' }));
      return (await import('data:text/javascript,export default 2')).default * (await import(blob)).default;
    };`;
    expect(await runTool(entry)).toEqual({ ...ok(''), exitCode: 6 });
  });

  test('Ctrl-C cancels the download', async () => {
    const [controller, closed] = [new AbortController(), gate()];
    const cdn = await serveModules({
      '/slow': (response) => response.on('close', closed.open).write('//', () => controller.abort()),
    });
    const { commands } = await withTool(
      'module.exports = (ctx, lifo) => lifo.import("slow")',
      {},
      { packages: { cdn: cdn.origin } },
    );
    expect(await commands.run('tool', { signal: controller.signal })).toEqual({ ...ok(''), exitCode: 130 });
    await closed.opened;
  });
});

test('lifo.loadWasm compiles once', async () => {
  const cdn = await serveModules({ '/m.wasm': Buffer.from(command('')) });
  const entry = `export default async (ctx, lifo) => {
    const [remote, again, own] = [await lifo.loadWasm(lifo.cdn + '/m.wasm'), await lifo.loadWasm(lifo.cdn + '/m.wasm'), await lifo.loadWasm(new URL('m.wasm', import.meta.url))];
    console.log(remote === again, remote instanceof WebAssembly.Module, own instanceof WebAssembly.Module);
  };`;
  const result = await runTool(
    entry,
    'tool; tool',
    { files: { 'm.wasm': command('') } },
    { packages: { cdn: cdn.origin } },
  );
  expect([result, cdn.requests.length]).toEqual([ok('true true true\n'.repeat(2)), 1]);
});

test('the http client sends and streams, under the network policy', async () => {
  const { origin } = await serve(({ method, headers, body }, response) =>
    response.writeHead(201, { 'x-seen': headers['x-a'] }).end(`${method} ${body}`),
  );
  const entry = `module.exports = ({ args: [url] }) => new Promise((resolve, reject) => {
    require('http').request(url, { method: 'put', headers: { 'X-A': 1 } }, (response) => {
      console.log(response.statusCode, response.headers['x-seen']);
      response.on('end', resolve).pipe(process.stdout);
    }).on('error', reject).end('body');
  });`;
  expect(
    await runTool(entry, `tool ${origin}/in/x; tool ${origin}/out`, {}, { network: { allow: [`${origin}/in`] } }),
  ).toEqual({
    stdout: '201 1\nPUT body',
    stderr: `tool: ${origin}/out is not allowed; add it to the sandbox's network.allow\n`,
    exitCode: 1,
  });
});

test("a terminal's stdin can be told from a pipe as in Lifo", async () => {
  const entry = 'module.exports = ({ stdin }) => console.log(typeof stdin.feed, stdin.closed)';
  const person = await openPrompt({
    packages: { ...NOWHERE, allow: true },
    files: within(ROOT, packageFiles('tool', entry)),
  });
  expect(await person.run('tool; echo | tool')).toBe('function false\nundefined undefined');
});
