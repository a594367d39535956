import { expect, test } from 'vitest';
import { call, command, SPIN } from '../support/wat.js';
import { describeWebTerminal } from '../support/web-terminal.js';

/** Takes a temp file and a lock, defers two cleanups, and then ends as its argument says, or never. */
function registerHog() {
  window.defersh.sandbox.commands.register('hog', async (ctx) => {
    ctx.tempFile();
    await ctx.lock('/tmp/hog.lock');
    ctx.defer(() => ctx.stderr.write('older\n'));
    ctx.defer(() => ctx.stderr.write('newer\n'));
    ctx.stdout.write('holding\n');
    if (ctx.args[0] === 'return') return 0;
    if (ctx.args[0] === 'throw') throw new Error('broke');
    while (ctx.args[0] === 'write') await ctx.stdout.send('more\n');
    return new Promise(() => {});
  });
}

const LEFTOVERS = 'echo $?; ls -A /tmp; cat /proc/locks';

// The script that comes before `start` only installs, and the tests are running, so that has been done.
const NPM_START = ['npm', 'start', '--ignore-scripts'];

describeWebTerminal(
  'after npm start',
  (_open, { resume }) => {
    test("pipelines give bash's answers, in a page that is isolated", async () => {
      const { run, page } = await resume();
      expect(await run('seq 100000 | grep 7 | sort -r | head -3')).toBe('99997\n99987\n99979');
      expect(await run('yes | head -1')).toBe('y');
      expect(await page.evaluate(() => crossOriginIsolated)).toBe(true);
    });

    test('a command unwinds however it ends', async () => {
      const { run, start, sees, type, output, page } = await resume();
      await page.evaluate(registerHog);
      await start('hog');
      await sees('holding');
      await type('\x03');
      expect(await output()).toBe('holding\n^C\nnewer\nolder');
      expect(await run(LEFTOVERS)).toBe('130');
      const endings = [
        ['hog return', '0'],
        ['hog throw', '1'],
        ['timeout 0.2 hog', '124'],
        ['hog > log & until [ -s log ]; do sleep 0.01; done; kill -9 $!; wait $!', '137'],
        ['(set -o pipefail; hog write | head -1)', '141'],
      ];
      for (const [line, status] of endings) {
        expect(await run(line), line).toMatch(/^newer\nolder$/m);
        expect(await run(LEFTOVERS), line).toBe(status);
      }
    });

    test('rg searches files and pipes, and Ctrl-C stops whatever spins', async () => {
      const { run, start, sees, type, output, writeFile } = await resume();
      expect(await run('mkdir d; echo a needle > d/f; rg needle d')).toBe('d/f\n1:a needle');
      expect(await run('seq 20 | rg -c 1')).toBe('11');
      await writeFile('spin.wasm', command(`${call('print', 100, 3)} ${SPIN}`, { data: { 100: 'go\n' } }));
      for (const line of ['./spin.wasm', 'echo go; while :; do :; done', `node -e 'console.log("go"); for (;;);'`]) {
        await start(line);
        await sees(/\ngo$/);
        await type('\x03');
        expect(await output()).toBe('go\n^C');
        expect(await run('echo $?')).toBe('130');
      }
    });

    test('a command from a local package uses ctx.defer', async () => {
      const { run, start, sees, type, output } = await resume();
      expect(await run('lifo install examples/lifo-pkg-scratch')).toContain('scratch');
      await start('scratch "touch a b; echo ready; sleep 99"');
      await sees(/\nready$/);
      await type('\x03');
      expect(await output()).toMatch(/aborted, discarding 2 files$/);
      expect(await run(LEFTOVERS)).toBe('130');
    });

    test('the session lives on after a syntax error, an unknown command and a bad .wasm', async () => {
      const { run } = await resume();
      expect(await run("printf ':\\nfi\\n' > bad.sh; bash bad.sh; echo $?")).toMatch(/^bad.sh: line 2: syntax[^]*\n2$/);
      expect(await run('echo )')).toContain('syntax error');
      expect(await run('echo $?; nonesuch; echo $?')).toBe('2\nbash: nonesuch: command not found\n127');
      expect(await run('echo junk > x.wasm; ./x.wasm; echo $?')).toMatch(/WebAssembly[^]*\n126$/);
    });
  },
  NPM_START,
);
