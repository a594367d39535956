import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { needs } from '../support/programs.js';
import { createSandbox } from '../support/sandbox.js';
import { realProgram, toComponent } from '../support/wasm-programs.js';
import { call, command, load } from '../support/wat.js';

const HERE = '/home/user/my pröj';
// `tmp` is a name both here and in the root.
const FILES = { '/tmp/a': 'root', 'tmp/a': 'here', '/tmp/lock': '', 'tmp/lock': '', 'data/x': 'mine' };

async function runWith(tool, script) {
  const { commands } = await createSandbox({ cwd: HERE, files: { ...FILES, '/usr/local/bin/tool.wasm': tool } });
  const { stdout, stderr } = await commands.run(script);
  return stdout + stderr;
}

const compiled = new Map();

function compile(flags) {
  needs('clang', 'wasm-ld');
  if (compiled.has(flags)) return compiled.get(flags);
  const scratch = mkdtempSync(join(tmpdir(), 'defersh-'));
  try {
    const [source, output] = [fileURLToPath(new URL('paths.c', import.meta.url)), join(scratch, 'paths.wasm')];
    execFileSync('clang', ['--target=wasm32-wasi', ...flags.split(' '), source, '-o', output]);
    return compiled.set(flags, readFileSync(output)).get(flags);
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

const [PLAIN, GETCWD, CHDIR] = ['-O2', '-O0 -DGETCWD', '-O2 -s -DGETCWD -DCHDIR'];

describe('C', () => {
  describe.each([PLAIN, GETCWD, CHDIR])('built with %s', (flags) => {
    test.each([
      ['tool cat /tmp/a cat tmp/a cat ./tmp/a cat //tmp/a cat ../../../tmp/a', 'root\nhere\nhere\nroot\nroot\n'],
      ['tool rm-absolute; echo /tmp/* tmp/*', '/tmp/a tmp/a tmp/lock\n'],
      ['tool rm-relative; echo /tmp/* tmp/*', '/tmp/a /tmp/lock tmp/a\n'],
      ['tool mv /tmp/a tmp/a; cat tmp/a; echo /tmp/*', 'root/tmp/lock\n'],
      ['tool mv tmp/a /tmp/a; cat /tmp/a; echo tmp/*', 'heretmp/lock\n'],
      ['tool ln tmp/a /tmp/b cat /tmp/b', 'here\n'],
      ['tool mkdir etc mkdir etc/new separator; echo etc/*', '/\netc/new\n'],
      ['tool mv /data/x y; echo data/*', 'data/x\nmv: No such file or directory\n'],
      ['cd /; tool cat tmp/a cat /tmp/a', 'root\nroot\n'],
    ])('%s', async (script, output) => {
      expect(await runWith(compile(flags), script)).toBe(output);
    });
  });

  test.each([GETCWD, CHDIR])('built with %s, it knows its directory', async (flags) => {
    expect(await runWith(compile(flags), 'tool pwd; cd /tmp; env -i "$(which tool)" pwd')).toBe(`${HERE}\n/tmp\n`);
  });

  test.each([
    ['a module', (bytes) => bytes],
    ['a component', toComponent],
  ])('changes directory as %s', async (_name, wrap) => {
    const output = await runWith(await wrap(compile(CHDIR)), 'tool cd tmp pwd cat a cd /tmp pwd cat a');
    expect(output).toBe(`${HERE}/tmp\nhere\n/tmp\nroot\n`);
  });

  test('renames between the two as a component', async () => {
    expect(await runWith(await toComponent(compile(PLAIN)), 'tool mv /tmp/a tmp/a cat tmp/a')).toBe('root\n');
  });
});

test('Python works in the directory that it was started in', async () => {
  const script = `mkdir /data; echo theirs >/data/x
tool -c "import os, shutil
shutil.rmtree('./data'); os.makedirs('tmp/out'); os.remove('/tmp/lock')
print(os.getcwd(), os.listdir(), os.path.abspath('a'))
os.chdir('tmp'); print(os.getcwd(), sorted(os.listdir()))"
echo /data/* /tmp/*`;
  expect(await runWith((await realProgram('python')).bytes, script)).toBe(
    `${HERE} ['tmp'] ${HERE}/a\n${HERE}/tmp ['a', 'lock', 'out']\n/data/x /tmp/a\n`,
  );
});

test('ripgrep (Rust) tells two arguments that differ only in the slash', async () => {
  const output = await runWith((await realProgram('rg')).bytes, 'tool . tmp/a /tmp/a');
  expect(output).toBe('tmp/a:here\n/tmp/a:root\n');
});

test('esbuild (Go) knows its directory without PWD', async () => {
  const script =
    'echo "f()" >.in.js; env -i "$(which tool)" .in.js --outfile=tmp/out.js --log-level=error; cat tmp/out.js';
  expect(await runWith((await realProgram('esbuild')).bytes, script)).toBe('f();\n');
});

describe('a tool with an unknown libc', () => {
  // Like wasi-libc, it sends every path to the last preopened directory, without the leading slash.
  const LAST_PREOPEN = 5;
  const imports = { path_unlink_file: 'iii>i', path_open: 'iiiiiIIii>i' };
  const given = (path) => [200 + Number(path.startsWith('/')), path.replace(/^\//, '').length];
  const unlinking = (path) =>
    command(call('exit', call('path_unlink_file', LAST_PREOPEN, ...given(path))), { imports, data: { 200: path } });
  const LIST = 'echo $? /tmp/* tmp/* data/*';
  const refusal = (path) =>
    `2 /tmp/a /tmp/lock tmp/a tmp/lock data/x\ntool: cannot tell whether '${path}' means /${path} or ${HERE}/${path}, ` +
    'so neither is changed; run it from / with absolute paths: (cd / && tool ...)\n';

  test.each(['tmp/lock', '/tmp/lock', '/data/x', 'new'])('may not remove %s', async (path) => {
    expect(await runWith(unlinking(path), `tool; ${LIST}`)).toBe(refusal(path.replace(/^\//, '')));
  });

  test('may not remove through a directory that it opened by a guess', async () => {
    const open = call('path_open', LAST_PREOPEN, 1, ...given('tmp'), 2, 2n, 0n, 0, 20);
    const body = `(drop ${open}) ${call('exit', call('path_unlink_file', load(20), 300, 4))}`;
    const tool = command(body, { imports, data: { 200: 'tmp', 300: 'lock' } });
    expect(await runWith(tool, `tool; ${LIST}`)).toBe(refusal('tmp'));
  });

  test.each([
    ['data/x', 'tool', '0 /tmp/a /tmp/lock tmp/a tmp/lock data/*\n'],
    ['x', '(cd data && tool x)', '0 /tmp/a /tmp/lock tmp/a tmp/lock data/*\n'],
    ['./tmp/lock', 'tool', '0 /tmp/a /tmp/lock tmp/a data/x\n'],
    ['/tmp/lock', '(cd data && tool /tmp/lock)', '0 /tmp/a tmp/a tmp/lock data/x\n'],
  ])('removes %s, which has one reading', async (path, script, output) => {
    expect(await runWith(unlinking(path), `${script}; ${LIST}`)).toBe(output);
  });
});
