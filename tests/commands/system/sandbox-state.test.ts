import { expect, test } from 'vitest';
import { Tty } from '../../../src/kernel/io/tty.js';
import { createMachine } from '../../support/machine.js';

function machine(options) {
  const made = createMachine(options);
  return { ...made, out: async (line, more) => (await made.exec(line.split(' '), more)).stdout };
}

test('df, free, stat -f and fastfetch report the quota', async () => {
  const { out } = machine({ files: { f: new Uint8Array(2 ** 20) }, limits: { fileSystemBytes: 2 ** 22 } });
  expect(await out('df')).toBe(
    'Filesystem     1K-blocks  Used Available Use% Mounted on\nmemfs               4096  1025      3072  26% /\n',
  );
  expect(await out('df -h --output=size,target f')).toBe(' Size Mounted on\n 4.0M /\n');
  expect(await out('free')).toMatch(/^Mem: +4096 +1024 +3071 /m);
  expect(await out('stat -f -c %b,%T .')).toBe('1024,memfs\n');
  expect(await out('fastfetch --stdout')).toContain('Disk: 1.1MB of 4.0MB');
  expect(await out('uptime -p')).toBe('up 0 minutes\n');
});

test('ps, pgrep, pkill and kill see the same processes', async () => {
  const { exec, out } = machine();
  const sleepers = [exec(['sleep', '100']), exec(['sleep', '200'])];
  await out('sleep 0.01');
  const [first, second] = (await out('pgrep -x sleep')).split('\n');
  expect(await out('ps -C sleep -o pid=,user=,args=')).toBe(
    `${first.padStart(7)} user     sleep 100\n${second.padStart(7)} user     sleep 200\n`,
  );
  expect(await out('ps aux')).toMatch(/^USER +PID %CPU.*COMMAND\n(.*\n)*user .* sleep 200$/m);
  expect(await out('pkill -INT -ef sleep.1')).toBe(`sleep killed (pid ${first})\n`);
  await out(`kill -9 ${second}`);
  expect((await Promise.all(sleepers)).map(({ exitCode }) => exitCode)).toEqual([130, 137]);
  expect(await exec(['kill', '-0', second])).toEqual({
    stdout: '',
    stderr: `kill: (${second}): No such process\n`,
    exitCode: 1,
  });
});

test('a lock that would deadlock fails with a message', async () => {
  const { exitCode, stderr } = await machine().exec(['flock', 'l', 'flock', 'l', 'ls']);
  expect([exitCode, stderr]).toEqual([65, 'flock: l: Resource deadlock avoided\n']);
});

test('a lock on a descriptor lasts as long as its file is open', async () => {
  const { vfs, exec } = machine();
  const file = vfs.open('l', { write: true, create: true });
  const tryLock = async () => (await exec(['flock', '-n', 'l', 'ls'])).exitCode;
  await exec(['flock', '9'], { prepare: (child) => child.fds.set(9, file.retain()) });
  expect(await tryLock()).toBe(1);
  file.release();
  expect(await tryLock()).toBe(0);
});

test('an added user has a home, groups, a password and its own rights', async () => {
  const { vfs, exec, out } = machine({ files: { mine: '' } });
  await out('useradd -m -G user ann');
  expect(await out('id ann')).toBe('uid=1001(ann) gid=1001(ann) groups=1001(ann),1000(user)\n');
  expect(await out('stat -c %U /home/ann')).toBe('ann\n');
  expect((await exec(['useradd', 'ann'])).exitCode).toBe(9);
  expect((await exec(['useradd', '-c', 'x\nevil:x:0:0', 'bo'])).exitCode).toBe(3);
  expect(await out('su -s /bin/whoami')).toBe('root\n');
  expect((await exec(['su', '-s', '/bin/unlink', 'ann', 'mine'])).stderr).toContain('Permission denied');
  await out('passwd ann', { stdin: 'sesame\nsesame\n' });
  expect(vfs.readFileString('/etc/passwd')).not.toContain('sesame');
  expect(await out('su -s /bin/realpath - ann .', { stdin: 'sesame\n' })).toBe('/home/ann\n');
  expect((await exec(['su', 'ann'], { stdin: 'wrong\n' })).stderr).toBe('Password: \nsu: Authentication failure\n');
});

test('help and man come from the declarations', async () => {
  const { exec, out } = machine();
  expect(await out('help')).toContain('  mkdir        make directories\n');
  expect(await out('help mkdir')).toBe(await out('mkdir --help'));
  expect(await out('man mkdir')).toContain('OPTIONS\n       -m, --mode=MODE\n');
  expect(await out('man -k pipes')).toContain('mkfifo (1)');
  expect(await out('man -f mkfifo')).toBe('mkfifo (1)           - make named pipes\n');
  expect(await exec(['man', 'nosuch'])).toEqual({ stdout: '', stderr: 'No manual entry for nosuch\n', exitCode: 16 });
});

test('on a terminal, ls uses columns, colours and quotes', async () => {
  const { exec } = machine({ files: { 'a b': '', 'dir/x': '', plain: '' } });
  let screen = '';
  const tty = new Tty((text, done) => ((screen += text), done()));
  await exec(['ls'], { prepare: (child) => child.fds.set(1, tty) });
  expect(screen.trimEnd()).toBe("'a b'   \x1b[0m\x1b[01;34mdir\x1b[0m   plain");
});
