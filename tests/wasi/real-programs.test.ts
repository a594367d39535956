import { describe, expect, test } from 'vitest';
import rg from '../../src/tools/rg/index.js';
import { createWasmMachine } from '../support/wasm-machine.js';
import { realProgram } from '../support/wasm-programs.js';

const machineWith = async (name, files) =>
  createWasmMachine({ files: { ...(await realProgram(name)).files, ...files } });
const shows = (terminal, text) => expect.poll(() => terminal.screen, { timeout: 20_000 }).toContain(text);

describe('ripgrep (Rust)', () => {
  // `tmp` is a name both here and in the root.
  const files = { 'a.txt': 'hit a\nmiss\n', 'tmp/b.txt': 'hit b\n', '/tmp/b.txt': 'hit root\n' };

  test.each([
    [[], 'a.txt:hit a\ntmp/b.txt:hit b\n'],
    [['a.txt'], 'hit a\n'],
    [['/home/user/a.txt'], 'hit a\n'],
    [['../user/a.txt'], 'hit a\n'],
    [['tmp'], 'tmp/b.txt:hit b\n'],
    [['/tmp'], '/tmp/b.txt:hit root\n'],
    [['tmp/b.txt'], 'hit b\n'],
    [['/tmp/b.txt'], 'hit root\n'],
    [['-'], 'hit piped\n'],
  ])('searches %j', async (paths, stdout) => {
    const { exec } = await machineWith('rg', files);
    expect(await exec(['rg', 'hit', ...paths], { stdin: 'hit piped\n' })).toEqual({ stdout, stderr: '', exitCode: 0 });
  });

  test.each(['etc/passwd', '/a.txt'])('does not find %s by mistaking where it starts', async (path) => {
    const { exec } = await machineWith('rg', files);
    expect(await exec(['rg', '.', path])).toMatchObject({ stdout: '', exitCode: 2 });
  });

  test.each([
    [['hit'], 'hit piped\n'],
    [['-m', '1', '--color', 'never', '-ie', 'HIT'], 'hit piped\n'],
    [['-m1', '--', 'hit'], 'hit piped\n'],
    [['-ehit', 'a.txt'], 'hit a\n'],
    [['--files', '-g', 'a*'], 'a.txt\n'],
  ])('as a tool, %j reads a pipe only if it names no path', async (args, stdout) => {
    const { exec, registry } = createWasmMachine({ files });
    registry.register('rg', rg);
    expect(await exec(['rg', ...args], { stdin: 'hit piped\n' })).toEqual({ stdout, stderr: '', exitCode: 0 });
  });
});

test('esbuild (Go) bundles TypeScript', async () => {
  const { exec, vfs } = await machineWith('esbuild', {
    'src/main.ts': "import { twice } from '/var/lib.ts'; const n: number = twice(4); console.log(n);",
    '/var/lib.ts': 'export const twice = (n: number): number => n * 2;',
  });
  const result = await exec(['esbuild', 'src/main.ts', '--bundle', '--minify', '--outfile=tmp/main.js']);
  expect(result.exitCode).toBe(0);
  expect(vfs.readFileString('tmp/main.js')).toMatch(/^\(\(\)=>\{var \w=\w=>\w\*2;var \w=\w\(4\);console\.log\(\w\);/);
});

describe('Python (C)', () => {
  test('works on files by relative and absolute paths', async () => {
    const script = `import os, shutil
os.makedirs('out/deep')
shutil.copyfile('/etc/hostname', 'out/deep/name')
os.symlink('deep/name', 'out/link')
os.link('/home/user/out/deep/name', '/tmp/hard')
os.utime('out/link', ns=(1, 1500000000123456789))
status = os.stat('/tmp/hard')
print(open('out/link').read().strip(), status.st_nlink, status.st_mtime_ns, sorted(os.listdir()))
shutil.rmtree('out')`;
    const { exec, vfs } = await machineWith('python', { 'job.py': script });
    const stdout = "defersh 2 1500000000123456789 ['job.py', 'out']\n";
    expect(await exec(['python', 'job.py'])).toEqual({ stdout, stderr: '', exitCode: 0 });
    expect([vfs.exists('out'), vfs.stat('/tmp/hard').mtime]).toEqual([false, 1500000000123]);
  });

  test('has a prompt, which Ctrl-D leaves', async () => {
    const terminal = (await machineWith('python')).execOnTerminal(['python']);
    await shows(terminal, '>>> ');
    terminal.tty.input('6 * 8\x7f7\r');
    await shows(terminal, '\r\n42\r\n>>> ');
    terminal.tty.input('\x04');
    expect((await terminal.ended).exitCode).toBe(0);
  });
});

describe('SQLite (C, wasi_unstable)', () => {
  test('keeps a database by relative and absolute paths', async () => {
    const { exec, vfs } = await machineWith('sqlite');
    await exec(['sqlite', 'notes.db', 'create table t(n); insert into t values (2), (3)']);
    expect((await exec(['sqlite', '/home/user/notes.db', 'select sum(n) from t'])).stdout).toBe('5\n');
    expect(vfs.readdir('.').map(({ name }) => name)).toEqual(['notes.db']);
  });

  test('has a prompt, which Ctrl-C ends', async () => {
    const terminal = (await machineWith('sqlite')).execOnTerminal(['sqlite']);
    await shows(terminal, 'sqlite> ');
    terminal.tty.input('select 6 * 7;\r');
    await shows(terminal, '\r\n42\r\nsqlite> ');
    terminal.tty.input('\x03');
    expect((await terminal.ended).exitCode).toBe(130);
  });
});
