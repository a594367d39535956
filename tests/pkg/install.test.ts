import 'fake-indexeddb/auto';
import { describe, expect, test } from 'vitest';
import { readLifoManifest } from '../../src/sandbox/index.js';
import { openPrompt } from '../support/headless-terminal.js';
import { library, servePackages, tarball } from '../support/package-servers.js';
import { NOWHERE, openSandbox, packageFiles, within, withTool } from '../support/packages.js';
import { gate, listTree } from '../support/sandbox.js';
import { call, command } from '../support/wat.js';

const says = (text) => `module.exports = (ctx) => ctx.stdout.write(${text} + '\\n');`;
const hello = (version, extras = {}) => packageFiles('hello', says(`'hello ${version}'`), { version, ...extras });
const ok = (stdout) => ({ stdout, stderr: '', exitCode: 0 });
const failure = (message, exitCode = 1) => ({ stdout: '', stderr: expect.stringContaining(message), exitCode });

describe.each(['registry', 'jsdelivr'])('from the %s', (source) => {
  async function open(releases, options = {}) {
    const server = await servePackages(releases);
    const sandbox = await openSandbox({ packages: server[source], ...options });
    return { server, sandbox, run: (script, how) => sandbox.commands.run(script, how) };
  }

  test('a name takes the prefix first, and a range or tag chooses the version', async () => {
    const plain = packageFiles('plain', says('"plain"'), { name: '@scope/plain' });
    const decoy = packageFiles('hello', says('"decoy"'), { name: 'hello' });
    const bare = packageFiles('bare', says('"bare"'), { name: 'bare' });
    const { run } = await open([
      hello('1.0.0'),
      hello('1.2.0'),
      hello('2.0.0'),
      hello('3.0.0-rc.1'),
      decoy,
      plain,
      bare,
    ]);
    expect(await run('lifo install hello && hello')).toEqual(
      ok('installed lifo-pkg-hello@2.0.0: hello\nhello 2.0.0\n'),
    );
    const each = 'for r in ^1 1.0.0 next "<2 >1.0"; do lifo install "hello@$r" >/dev/null; hello; done';
    expect(await run(each)).toEqual(ok('hello 1.2.0\nhello 1.0.0\nhello 3.0.0-rc.1\nhello 1.2.0\n'));
    expect(await run('lifo add bare @scope/plain >/dev/null; bare; plain')).toEqual(ok('bare\nplain\n'));
    expect(await run('lifo install hello@9')).toEqual(failure("lifo-pkg-hello: no version matches '9'"));
    expect(await run('lifo install nothing')).toEqual(failure('no package is named lifo-pkg-nothing or nothing'));
  });

  test('dependencies come along, each at a version that fits, and no script runs', async () => {
    const { run, sandbox } = await open([
      library('leaf', '1.0.0', 'module.exports = 1;'),
      library('leaf', '2.0.0', 'module.exports = 2;'),
      library('left', '1.0.0', 'exports.leaf = require("leaf"); require("right");', { leaf: '^1', right: '*' }),
      library('right', '1.0.0', 'exports.leaf = require("leaf"); require("left");', { leaf: '2', left: '1' }),
      packageFiles('app', says('[require("left").leaf, require("right").leaf, require("leaf"), require("old")]'), {
        dependencies: { left: '1', right: '1', leaf: '>=1', old: 'npm:leaf@1', '@lifo-sh/core': 'workspace:*' },
        optionalDependencies: { absent: '1' },
        scripts: { postinstall: 'touch /tmp/ran' },
      }),
    ]);
    expect(await run('lifo install app >/dev/null; app; ls /tmp')).toEqual(ok('1,2,2,1\n'));
    expect(sandbox.vfs.readdir('/usr/lib/node_modules').map(({ name }) => name)).toEqual(['lifo-pkg-app']);
  });

  const isContent = (url) => /^\/tarballs\/|\/npm\/[^?]*\.js$/.test(url);
  test.for([
    ['a failed download', (response) => response.writeHead(500).end(), 'answered with status 500'],
    ['a wrong hash', (response) => response.end('other'), 'does not match its sha'],
    ['a cut connection', (response) => response.writeHead(200).write('x', () => response.destroy()), 'was cut off'],
  ])('%s leaves the old version and nothing else', async ([, misbehave, message]) => {
    const { run, sandbox, server } = await open([hello('1.0.0'), hello('2.0.0')]);
    await run('lifo install hello@1');
    const before = listTree(sandbox.vfs, '/usr');
    server.intercept = (url, response) => isContent(url) && (misbehave(response), true);
    expect(await run('lifo install hello@2')).toEqual(failure(message));
    expect(listTree(sandbox.vfs, '/usr')).toEqual(before);
    expect(await run('hello; ls -A /tmp')).toEqual(ok('hello 1.0.0\n'));
  });

  test('Ctrl-C in a download closes its connection, and leaves the old version', async () => {
    const { run, sandbox, server } = await open([hello('1.0.0'), hello('2.0.0')]);
    await run('lifo install hello@1');
    const before = listTree(sandbox.vfs, '/usr');
    const [controller, closed] = [new AbortController(), gate()];
    server.intercept = (url, response) =>
      isContent(url) && response.on('close', closed.open).write('x', () => controller.abort());
    expect(await run('lifo install hello@2', { signal: controller.signal })).toEqual({ ...ok(''), exitCode: 130 });
    await closed.opened;
    expect(listTree(sandbox.vfs, '/usr')).toEqual(before);
  });

  test('one missing dependency stops every package of the command', async () => {
    const { run } = await open([hello('1.0.0'), packageFiles('app', '', { dependencies: { absent: '^1' } })]);
    expect(await run('lifo install hello app')).toEqual(failure('lifo-pkg-app needs absent@^1: no such package'));
    expect(await run('lifo list; ls /usr/local/bin')).toEqual(ok(''));
  });

  test('an archive may not expand past its limit', async () => {
    const { run } = await open([hello('1.0.0', { files: { big: '0'.repeat(200_000) } })], {
      limits: { archiveBytes: 100_000 },
    });
    expect(await run('lifo install hello')).toEqual(failure('limits.archiveBytes'));
  });
});

test('GitHub by shorthand, ref and URL', async () => {
  const repositories = {
    'me/old@master': hello('1.0.0'),
    'me/x.js@main': hello('2.0.0'),
    'me/x.js@v3': within('packages/a b', hello('3.0.0')),
  };
  const sandbox = await openSandbox({ packages: (await servePackages([], repositories)).jsdelivr });
  const sources =
    'github:me/old https://github.com/me/x.js.git github:me/old#master https://github.com/me/x.js/tree/v3/packages/a%20b';
  const script = `for source in ${sources}; do lifo install "$source" >/dev/null; hello; done`;
  expect(await sandbox.commands.run(script)).toEqual(ok('hello 1.0.0\nhello 2.0.0\nhello 1.0.0\nhello 3.0.0\n'));
  expect(await sandbox.commands.run('lifo install github:me/none')).toEqual(failure('no such public repository'));
});

test('a tarball, by path or URL, which may not write outside itself', async () => {
  const server = await servePackages([hello('2.0.0')]);
  const whole = await tarball(hello('1.0.0'), 'any-name/');
  const files = {
    'a.tgz': whole,
    'cut.tgz': whole.subarray(0, -9),
    'out.tgz': await tarball({ ...hello('1.0.0'), '../../../x': '' }),
  };
  const { commands } = await openSandbox({ files });
  const both = `lifo install a.tgz >/dev/null; hello; lifo install ${server.origin}/tarballs/0 >/dev/null; hello`;
  expect(await commands.run(both)).toEqual(ok('hello 1.0.0\nhello 2.0.0\n'));
  expect(await commands.run('lifo install cut.tgz')).toEqual(failure('cut.tgz: unexpected end of file'));
  expect(await commands.run('lifo install out.tgz')).toEqual(failure('lies outside the package'));
});

describe('from a directory', () => {
  const json = (fields) => JSON.stringify({ name: 'lifo-pkg-x', lifo: { commands: { x: 'cmd.js' } }, ...fields });
  test.for([
    ['{"name": ', './x: package.json: not valid JSON'],
    [Buffer.from('{"name": "\x95\\"}', 'latin1'), './x: package.json: not valid JSON: this is not UTF-8'],
    ['[]', './x: package.json: not a JSON object'],
    [json({ name: '../../etc' }), '"../../etc" is not a valid package name'],
    [json({ lifo: { commands: ['cmd.js'] } }), 'lifo-pkg-x: package.json: "lifo.commands" must map'],
    [
      json({ lifo: { commands: { '../x': 'cmd.js' } } }),
      'lifo-pkg-x: package.json: "../x" cannot be the name of a command',
    ],
    [json({ lifo: { commands: { x: '../cmd.js' } } }), 'is not a file within the package'],
    [json({ lifo: { commands: { x: './gone.js' } } }), "lifo-pkg-x: gone.js: the entry of 'x' is missing"],
    [json({ dependencies: { '../a': '1' } }), '"../a" is not a valid package name'],
  ])('%s is refused', async ([manifest, message]) => {
    const { commands, vfs } = await openSandbox({ files: { 'x/package.json': manifest, 'x/cmd.js': '' } });
    expect(await commands.run('lifo install ./x')).toEqual(failure(message));
    expect(vfs.exists('/usr/lib')).toBe(false);
  });

  test.for([
    ['UTF-8', (text) => Buffer.from(text)],
    ['UTF-16LE', (text) => Buffer.from(text, 'utf16le')],
    ['UTF-16BE', (text) => Buffer.from(text, 'utf16le').swap16()],
  ])('%s with a byte-order mark and CRLF is fine, and so is a bare name', async ([, encode]) => {
    const saved = (text) => encode(`\ufeff${text}\n`.replaceAll('\n', '\r\n'));
    const { commands, vfs } = await openSandbox({
      files: {
        'x/package.json': saved(JSON.stringify(JSON.parse(json()), null, 2)),
        'x/cmd.js': saved(says('"é" + require("./word.json")')),
        'x/word.json': saved('"語"'),
      },
    });
    expect(await commands.run('lifo install x && x')).toEqual(ok('installed lifo-pkg-x@0.0.0: x\né語\n'));
    expect([readLifoManifest(vfs, '/home/user/x'), readLifoManifest(vfs, '/tmp')]).toEqual([
      { commands: { x: 'cmd.js' } },
      null,
    ]);
  });

  test.for([
    [`// caf\xe9\n${says(1)}`, ok('1\n')],
    ['// caf\xe9\n"caf\xe9"', failure('cmd.js:2:5: this is not UTF-8')],
    ['let caf\xe9', failure('cmd.js:1:8: this is not UTF-8')],
    ['require("./word.json")', failure('word.json: this is not UTF-8')],
  ])('a legacy code page is refused, but in a comment: %j', async ([entry, result]) => {
    const files = { 'word.json': Buffer.from('"caf\xe9"', 'latin1') };
    const { commands } = await withTool(Buffer.from(entry, 'latin1'), { files });
    expect(await commands.run('tool')).toEqual(result);
  });

  test('vendored and file: dependencies need no network', async () => {
    const files = { ...within('/lib', library('near', '1.0.0', 'module.exports = 2;')) };
    const extras = {
      dependencies: { own: '1', near: 'file:../lib' },
      files: within('node_modules/own', library('own', '1.0.0', 'module.exports = 1;')),
    };
    const { commands } = await withTool(says('require("own") + require("near")'), extras, { files });
    expect(await commands.run('rm -r /src /lib; tool')).toEqual(ok('3\n'));
  });

  test('a full disk, or Ctrl-C while writing, leaves the old version', async () => {
    const many = Object.fromEntries(Array.from({ length: 3000 }, (_, index) => [`f${index}`, 'x'.repeat(100)]));
    const files = within('/new', packageFiles('tool', says(2), { files: many }));
    const full = await withTool(says(1), {}, { files, limits: { fileSystemBytes: 450_000 } });
    const before = listTree(full.vfs, '/usr');
    expect(await full.commands.run('lifo install /new')).toEqual(failure('No space left on device'));
    expect(listTree(full.vfs, '/usr')).toEqual(before);

    const { vfs, commands } = await withTool(says(1), {}, { files });
    const controller = new AbortController();
    vfs.watch('/usr/lib', ({ path }) => path.endsWith('/f9') && controller.abort());
    expect((await commands.run('lifo install /new', { signal: controller.signal })).exitCode).toBe(130);
    expect(listTree(vfs, '/usr')).toEqual(before);
  });

  test("the install is the process's own: permissions and an outer transaction apply", async () => {
    const { commands } = await openSandbox({ files: within('x', hello('1.0.0')) });
    expect(await commands.run('transaction bash -c "lifo install ./x >/dev/null; hello; false"; hello')).toMatchObject({
      stdout: 'hello 1.0.0\n',
      exitCode: 127,
    });
    expect(await commands.run('chmod 0 x/cmd.js; lifo install ./x')).toEqual(failure("cmd.js': Permission denied"));
  });

  test('two installs at once both finish', async () => {
    const { commands } = await openSandbox({
      files: { ...within('a', hello('1.0.0')), ...within('b', packageFiles('other', says(2))) },
    });
    expect(
      await commands.run('{ lifo install ./a & lifo install ./a & lifo install ./b; wait; } >/dev/null; hello; other'),
    ).toEqual(ok('hello 1.0.0\n2\n'));
  });
});

test("a command hides a built-in until it is removed, and never takes another's place", async () => {
  const files = {
    ...within('a', packageFiles('rev', says('"mine"'))),
    ...within('b', packageFiles('rev', '', { name: 'rival' })),
  };
  const { commands } = await openSandbox({ files });
  expect(await commands.run('rev <<<ab; lifo install ./a >/dev/null; rev <<<ab')).toEqual(ok('ba\nmine\n'));
  expect(await commands.run('lifo install ./b')).toEqual(failure("rival: the command 'rev' belongs to lifo-pkg-rev"));
  expect(await commands.run('lifo list; lifo rm rev; rev <<<ab')).toEqual(
    ok('lifo-pkg-rev@1.0.0  [rev]\nremoved lifo-pkg-rev\nba\n'),
  );
  expect(await commands.run('lifo remove rev')).toEqual(failure('rev is not installed'));
  expect(await commands.run('lifo remove ../../../home')).toEqual(failure('is not installed'));
  expect(await commands.run('echo mine >/usr/local/bin/rev; lifo install ./a')).toEqual(
    failure('is taken by /usr/local/bin/rev'),
  );
});

test('a new version drops the commands that it no longer has', async () => {
  const next = packageFiles('tool', says(2), { lifo: { commands: { renamed: 'cmd.js' } } });
  const { commands } = await withTool(says(1), {}, { files: within('/next', next) });
  expect(await commands.run('lifo install /next >/dev/null; renamed; ls /usr/local/bin')).toEqual(ok('2\nrenamed\n'));
});

test('init, link, edit and unlink', async () => {
  const { commands } = await openSandbox();
  expect(await commands.run('lifo init greet >/dev/null; cd greet; lifo link; greet you')).toEqual(
    ok('linked lifo-pkg-greet@0.1.0: greet\nHello, you!\n'),
  );
  expect(await commands.run('sed -i s/Hello/Bye/ commands/greet.js; greet; lifo ls')).toEqual(
    ok('Bye, world!\nlifo-pkg-greet@0.1.0  [greet] -> /home/user/greet\n'),
  );
  expect(await commands.run('lifo unlink greet; ls . /usr/local/bin')).toEqual(
    ok('unlinked lifo-pkg-greet\n.:\ncommands\npackage.json\n\n/usr/local/bin:\n'),
  );
  expect(await commands.run('cd ..; lifo init greet')).toEqual(failure('greet: File exists'));
  expect(await commands.run('lifo install ./greet >/dev/null; lifo link /usr/lib/node_modules/lifo-pkg-greet')).toEqual(
    failure('is the installed copy'),
  );
});

test('an entry may be WebAssembly', async () => {
  const extras = {
    lifo: { commands: { tool: 't.wasm' } },
    files: { 't.wasm': command(call('print', 100, 2), { data: { 100: 'hi' } }) },
  };
  expect(await (await withTool('', extras)).commands.run('tool')).toEqual(ok('hi'));
});

test('misuse exits with 2', async () => {
  const { commands } = await openSandbox();
  for (const script of [
    'lifo',
    'lifo frob',
    'lifo install',
    'lifo list x',
    'lifo install --global x',
    'lifo init a/b',
  ]) {
    expect(await commands.run(script), script).toEqual(failure("Try 'lifo --help'", 2));
  }
});

test('without a registry, search looks up a whole name', async () => {
  const { commands } = await openSandbox({ packages: (await servePackages([hello('1.0.0')])).jsdelivr });
  expect(await commands.run('lifo search hello')).toEqual(ok('lifo-pkg-hello@1.0.0\n'));
  expect(await commands.run('lifo search hell')).toEqual(failure('without packages.registry'));
});

test('commands come back after a reload, from a snapshot, and from plain files', async () => {
  const first = await withTool(says(1), {}, { persist: 'packages' });
  const snapshot = await first.exportSnapshot();
  await first.destroy();
  expect(await (await openSandbox({ persist: 'packages' })).commands.run('tool')).toEqual(ok('1\n'));

  const second = await openSandbox({ files: within('/usr/lib/node_modules/lifo-pkg-hello', hello('1.0.0')) });
  await second.importSnapshot(snapshot);
  await second.importSnapshot(await tarball(packageFiles('third', says(3)), 'usr/lib/node_modules/lifo-pkg-third/'));
  expect(await second.commands.run('tool; hello; third')).toEqual(ok('1\nhello 1.0.0\n3\n'));
});

test('a terminal shows progress, then whose rights the package has', async () => {
  const server = await servePackages([hello('1.0.0')]);
  const person = await openPrompt({ packages: { ...NOWHERE, allow: true, ...server.registry } });
  server.intercept = (url) => url.startsWith('/tarballs/');
  await person.start('lifo install hello');
  await person.sees(/fetching hello: 1 download, 1 kB$/);
  server.intercept = undefined;
  await person.type('\x03');
  await person.atPrompt();
  expect(await person.run('lifo install hello')).toBe(
    "installed lifo-pkg-hello@1.0.0: hello\nlifo: lifo-pkg-hello is JavaScript that runs with the host's rights, outside the sandbox",
  );
});
