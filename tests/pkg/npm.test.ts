import { describe, expect, test } from 'vitest';
import { library, servePackages, tarball } from '../support/package-servers.js';
import { openSandbox, packageFiles, within } from '../support/packages.js';
import { listTree } from '../support/sandbox.js';
import { hostTree, scratchDirectory } from '../support/scratch.js';

const ok = (stdout) => ({ stdout, stderr: '', exitCode: 0 });
const failure = (message) => ({ stdout: '', stderr: expect.stringContaining(message), exitCode: 1 });

function tool(name, version, { files, ...fields } = {}) {
  return {
    'package.json': JSON.stringify({ name, version, bin: 'cli.js', ...fields }),
    'cli.js': `#!/usr/bin/env node\nconsole.log('${name} ${version}', ...process.argv.slice(2));`,
    ...files,
  };
}

const MANY = Object.fromEntries(Array.from({ length: 400 }, (_, index) => [`f${index}`, 'x'.repeat(500)]));
const RELEASES = [
  library('dep', '1.0.0', ''),
  library('other', '1.0.0', ''),
  tool('hi', '1.0.0', { dependencies: { dep: '1' } }),
  tool('hi', '2.0.0', { dependencies: { dep: '1' } }),
  tool('large', '1.0.0', { files: MANY }),
  tool('rival', '1.0.0', { bin: { hi: 'cli.js' } }),
  tool('@scope/two', '1.0.0', {
    bin: { one: 'one.js', two: 'cli.js' },
    files: { 'one.js': 'console.log(require.main === module)' },
  }),
  tool('builds', '1.0.0', { scripts: { postinstall: 'touch /tmp/ran' } }),
  tool('probe', '1.0.0', { files: { 'cli.js': '#!/usr/bin/env node\nFunction("return this")().escaped = true' } }),
  tool('odd', '1.0.0', { bin: { '../../up': 'cli.js', out: '../../../../etc/passwd', gone: 'gone.js' } }),
];

async function open(manifest, { packages, ...options } = {}) {
  const server = await servePackages(RELEASES);
  const files = {
    ...(manifest && { 'package.json': JSON.stringify({ name: 'app', version: '1.0.0', ...manifest }) }),
    ...options.files,
  };
  const sandbox = await openSandbox({ cwd: '/app', ...options, files, packages: { ...server.registry, ...packages } });
  return { server, sandbox, vfs: sandbox.vfs, run: (script, how) => sandbox.commands.run(script, how) };
}

describe('install', () => {
  test('from a subdirectory it finds the project, and links the commands', async () => {
    const { run } = await open({});
    expect(
      await run('mkdir src; cd src; npm i -D hi; cd ..; readlink node_modules/.bin/hi; npm ls --all; ls -A'),
    ).toEqual(
      ok(
        '\nadded 2 packages\n../hi/cli.js\napp@1.0.0 /app\n└─┬ hi@2.0.0\n  └── dep@1.0.0\n\nnode_modules\npackage-lock.json\npackage.json\nsrc\n',
      ),
    );
  });

  test('with nothing to do it needs no network', async () => {
    const { run, server } = await open({ dependencies: { hi: '1' } });
    await run('npm install');
    server.requests.length = 0;
    expect([await run('npm install'), server.requests]).toEqual([ok('\nup to date\n'), []]);
  });

  test('package.json keeps its indentation, line ends and mode', async () => {
    const { run } = await open(undefined, { files: { 'package.json': '\ufeff{\r\n\t"name": "app"\r\n}\r\n' } });
    expect(await run('chmod 600 package.json; npm i -s dep; cat package.json; stat -c %a package.json')).toEqual(
      ok('{\r\n\t"name": "app",\r\n\t"dependencies": {\r\n\t\t"dep": "^1.0.0"\r\n\t}\r\n}\r\n600\n'),
    );
  });

  test.for(['npm i', 'npm i -g'])('%s runs no install script, and says so', async (install) => {
    const { run } = await open({});
    expect(await run(`${install} builds >/dev/null; ls /tmp`)).toEqual({
      ...failure('no install script is run; these have one: builds'),
      exitCode: 0,
    });
  });

  test('a bin stays within its package and within .bin', async () => {
    const { run } = await open({});
    expect(await run('npm i -s odd; ls -A node_modules node_modules/.bin')).toEqual(
      ok('node_modules:\n.bin\nodd\n\nnode_modules/.bin:\nup\n'),
    );
  });

  test('a directory is linked, and uninstalling leaves it', async () => {
    const { run } = await open({}, { files: within('lib', tool('mine', '1.0.0', { dependencies: { dep: '1' } })) });
    expect(
      await run(
        'npm i -s ./lib; npm ci -s; npx mine; grep mine package.json; npm ls; npm rm -s mine; ls lib node_modules',
      ),
    ).toEqual(
      ok(
        'mine 1.0.0\n    "mine": "file:lib"\napp@1.0.0 /app\n└── mine@1.0.0 -> ./lib\n\nlib:\ncli.js\npackage.json\n\nnode_modules:\n',
      ),
    );
  });

  test('a tarball is unpacked', async () => {
    const { run } = await open({}, { files: { 't.tgz': await tarball(tool('packed', '1.0.0')) } });
    expect(await run('npm i -s ./t.tgz; rm -r node_modules; npm ci -s; npx packed')).toEqual(ok('packed 1.0.0\n'));
  });

  test('uninstall leaves what it did not bring', async () => {
    const { run } = await open({});
    expect(await run('npm i -s hi; npm i -s --no-save other; npm rm hi; ls -A node_modules')).toEqual(
      ok('\nremoved 2 packages\nother\n'),
    );
  });

  test('ls tells what is missing, invalid and extraneous', async () => {
    const { run } = await open({});
    await run(`npm i hi other; echo '{"name": "app", "dependencies": {"hi": "1", "gone": "1"}}' >package.json`);
    expect(await run('npm ls')).toEqual({
      stdout:
        'app@ /app\n├── UNMET DEPENDENCY gone@1\n├── hi@2.0.0 invalid: "1" from the root project\n└── other@1.0.0 extraneous\n\n',
      stderr: 'npm: missing: gone@1, required by the root project\nnpm: invalid: hi@2.0.0\n',
      exitCode: 1,
    });
  });

  test.for([
    ['npm publish', "the command 'publish' is not supported"],
    ['npm i --force hi', "option '--force' is not supported"],
    ['npm ls -D', "option '--save-dev' is not supported by 'ls'"],
    ['npm i absent', 'no package is named absent'],
    ['npm i hi absent', 'no package is named absent'],
    ['npm i hi@9', "no version matches '9'"],
    ['npm rm ../x', "not a package's name"],
    ['npm ci', 'needs a package-lock.json'],
    ['npx absent', 'no package is named absent'],
    ['npx dep@9', "no version matches '9'"],
    ['npx --no hi', 'hi is not installed'],
  ])('%s changes nothing', async ([script, message]) => {
    const { run, vfs } = await open({});
    const before = [listTree(vfs, '/app'), listTree(vfs, '/home')];
    expect(await run(script)).toEqual(failure(message));
    expect([listTree(vfs, '/app'), listTree(vfs, '/home')]).toEqual(before);
  });

  test.for([
    [`echo '{' >package.json`, 'package.json: not valid JSON'],
    [`echo '{"workspaces": ["a"]}' >package.json`, '"workspaces" is not supported'],
    [`echo '{"lockfileVersion": 1}' >package-lock.json`, 'lockfileVersion 1 is not supported'],
    [`sed -i 's/sha512-./sha512-!/' package-lock.json`, 'does not match its hash in package-lock.json'],
    [`sed -i 's/"hi"/"other": "1", &/' package.json`, 'package-lock.json lacks node_modules/other@1.0.0'],
  ])('ci is refused after %s', async ([change, message]) => {
    const { run } = await open({});
    expect(await run(`npm i -s hi; ${change}; npm ci`)).toEqual(failure(message));
  });

  test('Ctrl-C while writing leaves a real directory as it was', async () => {
    const hostPath = scratchDirectory({ 'package.json': '{}' });
    const { run, vfs } = await open(undefined, { mounts: [{ virtualPath: '/app', hostPath }] });
    expect(await run('npm i -s hi@1; npx hi')).toEqual(ok('hi 1.0.0\n'));
    const [before, controller] = [hostTree(hostPath), new AbortController()];
    vfs.watch('/app', ({ path }) => path.endsWith('/f9') && controller.abort());
    expect((await run('npm i hi@2 large', { signal: controller.signal })).exitCode).toBe(130);
    expect(hostTree(hostPath)).toEqual(before);
  });

  test('a mount that holds no symlinks or modes gets its commands too, and again after it is mounted anew', async () => {
    const stored = new Map([['/package.json', Buffer.from('{}')]]);
    const source = {
      list: async () => [...stored].map(([path, { length }]) => ({ path, size: length })),
      read: async (path) => stored.get(path),
      write: async (path, bytes) => void stored.set(path, bytes),
      remove: async (path) => void stored.delete(path),
    };
    const mounted = async (script) =>
      (await open(undefined, { mounts: [{ virtualPath: '/app', source }] })).run(script);
    expect(await mounted('npm i -s hi@1; npx hi')).toEqual(ok('hi 1.0.0\n'));
    expect(await mounted('npm i -s; npx hi')).toEqual(ok('hi 1.0.0\n'));
    expect([await mounted('npm rm -s hi'), [...stored.keys()].sort()]).toEqual([
      ok(''),
      ['/package-lock.json', '/package.json'],
    ]);
  });

  test('a failure while moving into place is undone', async () => {
    const { run, vfs } = await open({});
    await run('npm i hi@1; mkdir -m 555 node_modules/@scope');
    const before = listTree(vfs, '/app');
    expect(await run('npm i hi@2 @scope/two')).toEqual(failure('Permission denied'));
    expect(listTree(vfs, '/app')).toEqual(before);
  });

  test('an edit of package.json during the download is not lost', async () => {
    const { run, vfs, server } = await open({});
    server.intercept = () => vfs.writeFile('/app/package.json', '{"mine": 1}');
    expect(await run('npm i dep; cat package.json')).toMatchObject({
      stdout: '{"mine": 1}',
      stderr: expect.stringContaining('changed meanwhile'),
    });
  });

  test('two at once both count', async () => {
    const { run } = await open({});
    expect(await run('npm i -s dep & npm i -s other; wait; jq -c .dependencies package.json')).toEqual(
      ok('{"dep":"^1.0.0","other":"^1.0.0"}\n'),
    );
  });
});

describe('global packages', () => {
  test.for([
    ['npm i -g', 'npm rm -g'],
    ['lifo install', 'lifo remove'],
  ])('%s puts a bin on PATH, with or without its #! line', async ([install, remove]) => {
    const { run } = await open();
    expect(
      await run(
        `${install} hi @scope/two >/dev/null; hi a; one; lifo ls; npm ls -g; ${remove} hi @scope/two >/dev/null; ls . /usr/local/bin`,
      ),
    ).toEqual(
      ok(
        'hi 2.0.0 a\ntrue\n@scope/two@1.0.0  [one, two]\nhi@2.0.0  [hi]\n/usr/lib\n├── @scope/two@1.0.0\n└── hi@2.0.0\n\n.:\n\n/usr/local/bin:\n',
      ),
    );
  });

  test("another's command is not replaced", async () => {
    const { run } = await open();
    expect(await run('npm i -sg hi; npm i -g rival')).toEqual(failure("rival: the command 'hi' belongs to hi"));
  });

  test('a lifo command wins over a bin of its name', async () => {
    const both = packageFiles('both', 'module.exports = () => console.log("lifo")', {
      bin: { both: 'cli.js' },
      files: { 'cli.js': '' },
    });
    const { run } = await open(undefined, { files: within('/both', both) });
    expect(await run('lifo install /both; both')).toEqual(ok('installed lifo-pkg-both@1.0.0: both\nlifo\n'));
  });
});

describe('npx', () => {
  test('it installs once, aside, and passes the arguments on', async () => {
    const { run, server } = await open({});
    expect(await run('npx -y hi --help "a b"; ls')).toEqual(ok('hi 2.0.0 --help a b\npackage.json\n'));
    server.requests.length = 0;
    expect([await run('npx hi'), server.requests]).toEqual([ok('hi 2.0.0\n'), []]);
  });

  test("the project's version comes first, unless another is named", async () => {
    const { run } = await open({});
    expect(await run('npm i -s hi@1; npx hi; npx hi@latest; npx hi@1; npm exec -- hi -x')).toEqual(
      ok('hi 1.0.0\nhi 2.0.0\nhi 1.0.0\nhi 1.0.0 -x\n'),
    );
  });

  test('the command is the one named as the package, or is chosen with -p', async () => {
    const { run } = await open();
    expect(await run('npx @scope/two; npx -p @scope/two one; npx -p hi -c "hi | wc -l"')).toEqual(
      ok('@scope/two 1.0.0\ntrue\n1\n'),
    );
  });

  test('a command that fails stays installed', async () => {
    const { run } = await open();
    expect(await run('npx -p hi -c "exit 7"; echo $?; npx --no hi')).toEqual(ok('7\nhi 2.0.0\n'));
  });
});

describe('run', () => {
  const scripts = {
    pretest: 'echo $npm_lifecycle_event $npm_package_name $PWD $INIT_CWD',
    test: 'hi',
    posttest: 'exit 3',
    x: 'printf "[%s]"',
  };

  test('a script has the local commands, between its pre and post scripts', async () => {
    const { run } = await open({ scripts });
    expect(await run('npm i -s hi; mkdir a; cd a; npm test -s -- -x')).toEqual({
      ...ok('pretest app /app /app/a\nhi 2.0.0 -x\n'),
      exitCode: 3,
    });
  });

  test('arguments stay words', async () => {
    const { run } = await open({ scripts });
    expect(await run(`npm run x -- 'a b' '$(ls)' "'"`)).toEqual(
      ok(`\n> app@1.0.0 x\n> printf "[%s]" a b $(ls) '\n\n[a b][$(ls)][']`),
    );
  });

  test('a missing script is an error, unless --if-present', async () => {
    const { run } = await open({ scripts });
    expect(await run('npm run --if-present constructor && npm run constructor')).toEqual(
      failure('Missing script: "constructor"'),
    );
  });

  test('init and run need no permission', async () => {
    const { run } = await open(undefined, { packages: { allow: false } });
    expect(await run('npm init -ys; npm -s test')).toEqual({ ...ok('Error: no test specified\n'), exitCode: 1 });
  });
});

describe('with a list of names', () => {
  const openListed = (manifest) => open(manifest, { packages: { allow: ['hi', 'probe'] } });

  test("a listed package's bin runs, and never in the host's realm", async () => {
    const { run } = await openListed({});
    expect(await run('npm i -s hi; npx hi; npx probe; npm i -sg probe; probe')).toEqual(ok('hi 2.0.0\n'));
    expect(globalThis.escaped).toBeUndefined();
  });

  test.for([
    ['npm i other', {}],
    ['npm i -g other', {}],
    ['npx other', {}],
    ['npm i hi@npm:other', {}],
    ['npm i ./', {}],
    ['npm i', { devDependencies: { other: '1' } }],
    ['npm i', { dependencies: { hi: 'github:me/hi' } }],
    ['npm i', { dependencies: { hi: '1' }, overrides: { dep: 'npm:other' } }],
  ])('%s with %j asks for nothing', async ([script, manifest]) => {
    const { run, server } = await openListed(manifest);
    expect([await run(script), server.requests]).toEqual([failure('packages.allow'), []]);
  });

  test('an edited lock file brings in nothing else', async () => {
    const { run, server } = await openListed({});
    await run(`npm i hi; rm -r node_modules; sed -i 's/"dep"/"other"/; s,/dep",/other",' package-lock.json`);
    expect(await run('npm i -s; ls node_modules')).toEqual(ok('dep\nhi\n'));
    expect(server.requests.map(({ url }) => url)).not.toContain('/other');
  });
});
