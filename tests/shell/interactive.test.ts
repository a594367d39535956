import { describe, expect, test } from 'vitest';
import { openPrompt } from '../support/headless-terminal.js';
import { PATIENCE } from '../support/person.js';

const HISTORY_FILE = '/home/user/.bash_history';

describe('the prompt', () => {
  test('reads ~/.bashrc, and expands PS1 and PROMPT_COMMAND without disturbing $?', async () => {
    const bashrc =
      "alias hi='echo hello'\nPROMPT_COMMAND='n=$((n+1)); true'\nPS1='\\[\\e[31m\\]\\W\\[\\e[0m\\] $n $? \\$ '";
    const { run, shows, terminal } = await openPrompt({ files: { '.bashrc': bashrc } });
    expect(await run('hi; false | (exit 3)')).toBe('hello');
    await shows({ beforeCursor: '~ 2 3 $ ' });
    expect(terminal.buffer.active.getLine(0).getCell(0).getFgColor()).toBe(1);
    expect(await run('echo $? ${PIPESTATUS[@]} $COLUMNS')).toBe('3 1 3 80');
  });

  test.each([
    ['a syntax error', 'if then\n', 'syntax error'],
    ['exit', 'exit 4\n', 'ended with status 4'],
  ])('survives %s in ~/.bashrc', async (_title, bashrc, message) => {
    const { sees, run } = await openPrompt({ files: { '.bashrc': bashrc } });
    await sees(message);
    expect(await run('echo alive')).toBe('alive');
  });

  test('help fits the width of the terminal, and man knows the builtins', async () => {
    const { run } = await openPrompt();
    const guide = await run('help');
    expect(guide).toMatch(/ defer [^]*Files in and out[^]*lifo install/);
    expect(guide.split('\n').length).toBeLessThan(23);
    const narrow = await openPrompt({ xterm: { cols: 42 } });
    expect((await narrow.run('help')).split('\n').filter((line) => line.length > 42)).toEqual([]);
    expect(await run('help | grep -w bash')).toMatch(/bash +run a script/);
    expect(await run('help -a')).toMatch(/ sort .*\n[^]*says what each does/);
    expect(await run('man defer | head -1; man nothing')).toMatch(/^defer: defer .*\n[^]*No manual entry for nothing$/);
  });

  test('with autocd, the name of a directory goes there', async () => {
    const { run } = await openPrompt({ files: { '.bashrc': 'shopt -s autocd', 'ls/a': '', 'src/b': '' } });
    expect(await run('ls; src; ..; src/; echo $PWD')).toBe('ls  src\ncd -- src\ncd -- ..\ncd -- src/\n/home/user/src');
  });

  test('asks for more with PS2, and recalls the lines as one entry', async () => {
    const { type, shows } = await openPrompt();
    await type('for x in a b\rdo echo $x\rdone\r');
    const first = '$ for x in a b\n> do echo $x\n> done\na\nb\n';
    await shows({ text: `${first}$` });
    await type('\x1b[A\x1b[A\x1b[A\x05 c\r');
    await shows({ text: `${first}$ for x in a b c\n> do echo $x\n> done\na\nb\nc\n$` });
  });

  test('Ctrl-C drops the line and sets 130, and what is typed ahead reaches the command', async () => {
    const { type, shows, sees } = await openPrompt();
    await type('echo "open\rmore\x03');
    await shows({ text: '$ echo "open\n> more^C\n$' });
    await type('echo $?; read a; echo "[$a]"\rahead\r');
    await sees(/\n130\n\[ahead\]\n\$$/);
  });

  test('exit runs what the prompt deferred, then the EXIT trap, and the shell starts again', async () => {
    const { run } = await openPrompt();
    expect(await run('trap "echo trap" EXIT; defer echo first; defer echo second')).toBe('');
    expect(await run('exit 3')).toBe('second\nfirst\ntrap\n[the shell ended with status 3, and has started again]');
    expect(await run('IGNOREEOF=1; defer -l')).toBe('');
  });

  test('the EXIT trap sees the locals of the function that exited', async () => {
    const { run } = await openPrompt();
    expect(await run('f() { local x=held; trap "echo \\$x" EXIT; exit; }; f')).toMatch(/^held\n/);
  });

  test('the shell starts again with the options, traps and IFS that ~/.bashrc left it', async () => {
    const { run } = await openPrompt({ files: { '.bashrc': 'set -C' } });
    expect(await run("set -eu +C; shopt -s failglob; IFS=:; trap 'exit 5' ERR; false")).toContain('started again');
    expect(await run('false; echo ${-//[^euC]} no* ${#IFS}')).toBe('C no* 3');
  });

  test('an unknown command gets advice at a prompt, and none in a script', async () => {
    const { run } = await openPrompt();
    expect(await run('vi f')).toBe('bash: vi: command not found\nHere, use nano instead.');
    expect(await run('mkdri d; echo $?')).toBe('bash: mkdri: command not found\nDid you mean mkdir?\n127');
    expect(await run('zzzzz; mkdri 2>&1 | wc -l; bash -c mkdri')).toMatch(/^.*found\n1\n.*found$/);
  });

  test('Ctrl-D ends the input of a command, and at an empty prompt the shell', async () => {
    const { start, type, output, sees } = await openPrompt();
    await start('wc -l');
    await type('one\rtwo\r\x04');
    expect(await output()).toMatch(/2$/);
    await type('\x04');
    await sees('$ exit\n[the shell ended with status 0');
  });

  test("the host's scripts share its variables and directory, and stay out of its history", async () => {
    const { run, sandbox } = await openPrompt();
    await run('x=typed; cd /tmp');
    expect((await sandbox.commands.run('echo $x $PWD; y=run')).stdout).toBe('typed /tmp\n');
    expect(await run('echo $y; history')).toBe('run\n    1  x=typed; cd /tmp\n    2  echo $y; history');
  });

  test('ls, grep and diff colour what they show on the terminal, and only there', async () => {
    const { run, terminal } = await openPrompt({ files: { 'dir/a': 'a\n', 'dir/b': 'b\n' } });
    for (const [line, row] of [
      ['ls', 1],
      ['grep a dir/a', 1],
      ['diff dir/a dir/b', 2],
    ]) {
      await run(line);
      expect(terminal.buffer.active.getLine(row).getCell(0).isFgDefault(), line).toBe(false);
      expect(await run(`${line} | cat -v`)).not.toContain('^[');
    }
  });
});

describe('history', () => {
  test('lasts in a file, entries of several lines included', async () => {
    const first = await openPrompt();
    for (const line of ['echo one', 'echo one', ' echo secret', 'echo "two\rlines"']) await first.run(line);
    await first.sees('two\nlines\n$');
    const { run } = await openPrompt({ files: { [HISTORY_FILE]: first.sandbox.vfs.readFile(HISTORY_FILE) } });
    expect(await run('history')).toBe('    1  echo one\n    2  echo "two\nlines"\n    3  history');
  });

  test('a file from Windows, with times and a stray quote, is read and cut to HISTFILESIZE', async () => {
    const files = { [HISTORY_FILE]: "\ufeffold\r\n#1700000000\r\necho it's\r\nls\r\n" };
    const { run, sandbox } = await openPrompt({ files, env: { HISTSIZE: '2' } });
    expect(sandbox.vfs.readFileString(HISTORY_FILE)).toBe("echo it's\nls\n");
    expect(await run('history 3')).toBe("    1  echo it's\n    2  ls\n    3  history 3");
  });

  test('!! is shown, run and remembered, and a missing event runs nothing', async () => {
    const { run } = await openPrompt();
    await run('echo a');
    expect(await run('!! b')).toBe('echo a b\na b');
    expect(await run('echo ran; !zz')).toBe('bash: !zz: event not found');
    expect(await run('!!:p')).toBe('echo a b');
    expect(await run('set +H; history 2')).toBe('    2  echo a b\n    3  set +H; history 2');
    expect(await run('echo !!')).toBe('!!');
  });
});

describe('job control', () => {
  const WAITER = { wait: 'defer echo cleaned\necho ready\nuntil [ -e go ]; do sleep 0.01; done\necho went\n' };

  test('Ctrl-Z, jobs, bg and fg', async () => {
    const { start, sees, type, output, run } = await openPrompt({ files: WAITER });
    await start('bash wait');
    await sees('ready');
    await type('\x1a');
    expect(await output()).toBe('ready\n^Z\n[1]+  Stopped                 bash wait');
    expect(await run('echo $?; jobs')).toBe('148\n[1]+  Stopped                 bash wait');
    expect(await run('bg; jobs')).toBe('[1]+ bash wait &\n[1]+  Running                 bash wait &');
    await start('fg');
    await sees('fg\nbash wait');
    await type('\x03');
    expect(await output()).toBe('bash wait\n^C\ncleaned');
    expect(await run('echo $?; jobs')).toBe('130');
  });

  test("a job's output appears above the line being typed, and its end is told at the next prompt", async () => {
    const { start, sees, type, shows, sandbox } = await openPrompt({ files: WAITER });
    await start('bash wait &');
    await sees(/\[1\] \d+\nready\n\$$/);
    await type('echo half');
    await sandbox.fs.writeFile('go', '');
    await sees(/ready\nwent\ncleaned\n\$ echo half$/);
    await shows({ beforeCursor: '$ echo half' });
    await type('\r');
    await sees('half\n[1]+  Done                    bash wait\n$');
  });

  test('a job that reads the terminal stops, and reads once it is in the foreground', async () => {
    const { run, start, type, sees, output } = await openPrompt();
    await run('head -1 | tr a-z A-Z &');
    await expect.poll(() => run('jobs'), PATIENCE).toContain('Stopped');
    await start('fg');
    await sees('fg\nhead');
    await type('quiet\r');
    expect(await output()).toMatch(/quiet\nQUIET$/);
  });

  test('a stopped pipeline ends its loop, holds exit back once, and unwinds when killed', async () => {
    const { start, sees, type, output, run, sandbox } = await openPrompt({ files: WAITER });
    await start('for i in 1 2; do bash wait | cat; done');
    await sees('ready');
    await type('\x1a');
    expect(await output()).toMatch(/\[1\]\+ {2}Stopped +bash wait \| cat$/);
    expect(await run('exit')).toBe('There are stopped jobs.');
    await run('kill %1');
    await expect.poll(() => sandbox.kernel.processes.size, PATIENCE).toBe(0);
  });

  test('Ctrl-C spares a background job, and a second one skips a cleanup that hangs', async () => {
    const { start, sees, type, output, run } = await openPrompt({ limits: { cleanupMs: 60_000 } });
    await start("sleep 99 & (defer echo last; defer -c 'echo hung; sleep 99'; echo ready; sleep 99)");
    await sees('\nready');
    await type('\x03');
    await sees('\nhung');
    await type('\x03');
    expect(await output()).toMatch(/skipped by Ctrl-C\nlast$/);
    expect(await run('jobs')).toContain('Running');
  });
});

describe('a shell within the shell', () => {
  test('has its own prompt, variables, jobs and defers, and Ctrl-C does not end it', async () => {
    const { start, run, type, sees, output } = await openPrompt();
    await run('x=outer; bash; echo "back $?"');
    expect(await run('echo "[$x]" $SHLVL; defer echo inner')).toBe('[] 2');
    for (const key of ['\x03', '\x1a']) {
      await start('echo ready; sleep 99');
      await sees('\nready');
      await type(key);
      await output();
    }
    expect(await run('jobs; kill %1; wait')).toContain('Stopped');
    expect(await run('exit 5')).toBe('inner\nback 5');
  });

  test('su gives one as another user', async () => {
    const { run } = await openPrompt();
    await run('su');
    expect(await run('whoami')).toBe('root');
    await run('exit');
    expect(await run('whoami')).toBe('user');
  });

  test('in the background it stops, and leaves the keyboard alone', async () => {
    const { run } = await openPrompt();
    await run('bash &');
    await expect.poll(() => run('jobs'), PATIENCE).toContain('Stopped');
    await run('fg');
    expect(await run('echo $SHLVL')).toBe('2');
  });

  test('unwinds when it is timed out at its prompt', async () => {
    const { start, sees } = await openPrompt({ files: { rc: 'defer echo unwound' } });
    await start('timeout 1 bash --rcfile rc; echo "status $?"');
    await sees(/\nunwound\nstatus 124\n/);
  });
});
