import { builtinModules } from 'node:module';
import { describe, expect, test } from 'vitest';
import { BUILTIN_NAMES } from '../../src/node/runtime/builtin-names.js';
import { openPrompt } from '../support/headless-terminal.js';
import { serve } from '../support/http-server.js';
import { interruptOnOutput } from '../support/packages.js';
import { createSandbox, gate, run } from '../support/sandbox.js';

const files = {
  'args.js': '#!/usr/bin/env node\nconsole.log(process.argv.slice(1).join(), require.main === module);',
  'throws.js': 'function inner() {\n  throw new TypeError("no");\n}\ninner();',
  'bad.js': 'let a;\nlet a;',
  'awaits.js': 'console.log(await Promise.resolve(1));',
};

test.for([
  ['node args a -e', '/home/user/args,a,-e true\n'],
  ['chmod +x args.js; ./args.js b', '/home/user/args.js,b true\n'],
  ['node awaits.js', '1\n'],
  [
    'node -p "1 + 1"; node -pe "({ a: path.sep })"; node -p "process.argv.slice(1)" a b',
    "2\n{ a: '/' }\n[ 'a', 'b' ]\n",
  ],
  ['node -e "import { EOL } from \'os\'; console.log([EOL])"', "[ '\\n' ]\n"],
  ["node -e \"import('fs').then((fs) => console.log(fs.existsSync('bad.js')))\"", 'true\n'],
  ['echo "console.log(6 * 7)" | node; echo "console.log(process.argv[2])" | node - x', '42\nx\n'],
  [
    '{ sleep 0.05; echo a; } | node -p "fs.readFileSync(0, \'utf8\')"; echo b | node -p "fs.readFileSync(\'/dev/stdin\')"',
    'a\n\n<Buffer 62 0a>\n',
  ],
  [
    "seq 30000 | node -e \"let n = 0; readline.createInterface({ input: process.stdin }).on('line', (l) => (n += +l)).on('close', () => console.log(n))\"",
    '450015000\n',
  ],
  [
    'head -c 3000000 /dev/urandom >r; node -e "process.stdout.write(fs.readFileSync(\'r\'))" | cmp - r && echo same',
    'same\n',
  ],
  ['node -e "for (;;) console.log(1)" | head -1; echo ${PIPESTATUS[0]}', '1\n141\n'],
  ['node -e "process.exitCode = 3; process.on(\'exit\', console.log)"; echo $?', '3\n3\n'],
  ['node -e "try { process.exit(4) } finally { console.log(1) }"; echo $?', '4\n'],
  [
    'node -e "setTimeout(console.log, 1e6).unref(); process.once(\'beforeExit\', () => setTimeout(console.log, 1, 2))"',
    '2\n',
  ],
  [
    'node -e "process.on(\'uncaughtException\', (e) => console.log(e)); setTimeout(console.log, 1, 2); throw 1"',
    '1\n2\n',
  ],
  ['node -e "const p = Promise.reject(1); queueMicrotask(() => p.catch(console.log))"', '1\n'],
  [
    "node -p \"child_process.execSync('tr a-z A-Z', { input: 'ab' }) + child_process.spawnSync('false').status\"",
    'AB1\n',
  ],
  ["node -e \"child_process.spawnSync('echo', ['a b'], { stdio: 'inherit' })\"", 'a b\n'],
  ['node -p "try { (function f() { f() })() } catch (e) { e.name }"', 'RangeError\n'],
  ['TZ=Asia/Tokyo node -p "new Date(0).getHours()"; node -p "new Date(0).getHours()"', '9\n0\n'],
  ['node -e "globalThis.left = 1"; node -p "typeof left"', 'undefined\n'],
  ["transaction node -e \"fs.writeFileSync('new', ''); process.exit(1)\"; test -e new || echo undone", 'undone\n'],
  [
    "node -e \"console.log(1); console.error(2); console.log(3); child_process.execSync('echo 4', { stdio: 'inherit' })\" 2>&1",
    '1\n2\n3\n4\n',
  ],
  ["node -p \"crypto.randomBytes(2).length + crypto.hash('md5', '').slice(0, 4)\"", '2d41d\n'],
  ['node -c args.js; node -v', 'v20.19.0\n'],
])('%s', async ([script, stdout]) => {
  expect(await run(script, { files })).toEqual({ stdout, stderr: '', exitCode: 0 });
});

test.for([
  ['node throws.js', /^TypeError: no\n +at inner \(\/home\/user\/throws.js:2:\d+\)\n +at .*throws.js:4:/, 1],
  ['node bad.js', /^SyntaxError: \/home\/user\/bad.js:2:5: Identifier 'a' has already been declared/, 1],
  ['node --check bad.js', /bad.js:2:5/, 1],
  ['node -e "a b"', /SyntaxError: .*\[eval]:1:3/, 1],
  ['node none.js', /^node: Cannot find module '\/home\/user\/none.js'/, 1],
  ['node -e "(async () => { await 0; throw new Error(\'lost\') })(); setTimeout(console.log, 1)"', /^Error: lost/, 1],
  ['node -e "throw { a: 1 }"', /^Uncaught { a: 1 }/, 1],
  ['node -e "await new Promise(() => {})"', /never settled/, 13],
  ['node -e "import \'left-pad\'"', /Cannot find module 'left-pad'/, 1],
  ['node -p 1 >/dev/full', /^node: write error: No space left on device/, 1],
  ['node -e "http.createServer()"', /http.createServer is not supported/, 1],
  ['node --inspect args.js', /unrecognized option '--inspect'/, 9],
])('%s fails', async ([script, message, exitCode]) => {
  expect(await run(script, { files })).toEqual({ stdout: '', stderr: expect.stringMatching(message), exitCode });
});

test('every built-in loads first in -e code, where it is also a global', async () => {
  const script = `for name in ${BUILTIN_NAMES.join(' ')}; do node -e "require('$name')" || echo $name; done`;
  expect(await run(script)).toEqual({ stdout: '', stderr: '', exitCode: 0 });
});

test("each of Node's other modules is refused by name", async () => {
  // Node's own punycode is a copy of the package of that name, which may be installed.
  const absent = builtinModules.filter((name) => !/^_|^punycode$/.test(name) && !BUILTIN_NAMES.includes(name));
  const code =
    'for (const name of process.argv.slice(1)) try { require(name) } catch (e) { console.log(name, e.code) }';
  expect((await run(`node -e '${code}' ${absent.join(' ')}`)).stdout).toBe(
    absent.map((name) => `${name} ERR_UNKNOWN_BUILTIN_MODULE\n`).join(''),
  );
});

describe('confinement', () => {
  test("neither the host's realm nor its variables can be reached", async () => {
    const probe = `[fs.statSync, console.log, process.exit].map((f) => f.constructor('return typeof WebAssembly + typeof process.getBuiltinModule')()).join() + Object.keys(process.env).filter((name) => /^(npm_|VITEST)/.test(name))`;
    expect((await run(`node -p "${probe}"`)).stdout).toBe(`${Array(3).fill('undefinedundefined').join()}\n`);
    expect((await run(`node -p "fs.existsSync('${import.meta.filename}')"`)).stdout).toBe('false\n');
  });

  test('fetch, http and import obey the network policy, redirects too', async () => {
    const { origin, requests } = await serve(({ url, body }, response) =>
      url === '/in/away'
        ? response.writeHead(302, { location: '/out' }).end()
        : response.end(url.endsWith('.js') ? 'export default 7' : `{"got":"${body}"}`),
    );
    const program = `const origin = process.argv[2], why = (error) => /not allowed/.test(error.message);
      console.log(await (await fetch(origin + '/in', { method: 'POST', body: 'é' })).json(), (await import(origin + '/in/m.js')).default);
      console.log(await fetch(origin + '/out').catch(why), await fetch(origin + '/in/away').catch(why), await import(origin + '/out.js').catch(why));
      (await import('http')).get(origin + '/out').on('error', (error) => console.log(why(error)));`;
    const result = await run(`node main.mjs ${origin}`, {
      files: { 'main.mjs': program },
      network: { allow: [`${origin}/in`] },
    });
    expect(result).toEqual({ stdout: "{ got: 'é' } 7\ntrue true true\ntrue\n", stderr: '', exitCode: 0 });
    expect(requests.map(({ url }) => url)).toEqual(['/in', '/in/m.js', '/in/away']);
  });

  test.for([
    'const a = []; for (;;) a.push({ a })',
    'const a = []; for (;;) a.push("x".repeat(1e6))',
    'new Uint8Array(1e9)',
    'let a; for (;;) a = [a]',
  ])('memory is bounded: %s', async (code) => {
    const sandbox = await createSandbox({ limits: { wasmMemoryBytes: 16 * 2 ** 20 } });
    const stderr = 'node: out of memory: limits.wasmMemoryBytes of 16777216 exceeded\n';
    expect(await sandbox.commands.run(`node -e '${code}'`)).toEqual({ stdout: '', stderr, exitCode: 134 });
    expect((await sandbox.commands.run('node -p 1')).stdout).toBe('1\n');
  });
});

test.for([
  'for (;;) try { for (;;); } catch {}',
  '/(a+)+$/.test("a".repeat(99) + "b")',
  '(function again() { Promise.resolve().then(again) })()',
  'setInterval(() => {}, 1e6)',
  'child_process.execSync("sleep 99")',
  'for (;;) fs.statSync("/")',
])('Ctrl-C stops %s', async (code) => {
  const sandbox = await createSandbox();
  expect(await interruptOnOutput(sandbox, `node -e 'console.log(); ${code}'`)).toEqual({
    stdout: '\n',
    stderr: '',
    exitCode: 130,
  });
  expect(sandbox.kernel.processes.size).toBe(0);
});

test('a request that is still open ends with the program', async () => {
  const closed = gate();
  const { origin } = await serve((_, response) => response.on('close', closed.open).write('x'));
  expect((await run(`node -e "await fetch('${origin}')"`, { network: { allow: true } })).exitCode).toBe(0);
  await closed.opened;
});

test('on a terminal it asks, and has a prompt of its own', async () => {
  const ask =
    'const lines = require("readline").createInterface(process.stdin, process.stdout); lines.question("name? ", (name) => { console.log("hi", name); lines.close(); });';
  const person = await openPrompt({ files: { 'ask.js': ask } });
  await person.start('node ask.js');
  await person.sees(/name\?$/);
  await person.type('Ann\r');
  expect(await person.output()).toBe('name? Ann\nhi Ann');

  await person.start('node');
  for (const [line, answer] of [
    ['', />$/],
    ['const f = (x) => {\r', /\.\.\.$/],
    ['return x * 2 }\r', /undefined\n>$/],
    ['f(21)\r', /42\n>$/],
    ['nope\r', /Uncaught ReferenceError.*\n>$/],
  ]) {
    await person.type(line);
    await person.sees(answer);
  }
  await person.type('\x04');
  await person.atPrompt();
});
