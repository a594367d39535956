import { describe, expect, test, vi } from 'vitest';
import { Sandbox, wasmCommand } from '../../src/sandbox/index.js';
import { createSandbox, gate } from '../support/sandbox.js';

const later = (ms = 0) => new Promise((resolve) => setTimeout(resolve, ms));
const abc = () => new TextEncoder().encode('-abc-');

/** Calls `use` inside a registered command, and gives what it returned or threw, with the run's result. */
async function inCommand(use, options) {
  const sandbox = await createSandbox(options);
  let outcome;
  sandbox.commands.register('host', async (ctx) => {
    try {
      outcome = await use(ctx, sandbox);
    } catch (error) {
      outcome = error;
    }
    return 0;
  });
  const result = await sandbox.commands.run('host');
  return { outcome, ...result };
}

describe('a wrong argument is named, with its mend', () => {
  test.each([
    ['/work', "Sandbox.create: options must be an object, not the string '/work'"],
    [{ mount: [] }, "unknown key 'mount'; did you mean 'mounts'?"],
    [{ mounts: {} }, 'options.mounts must be an array'],
    [{ cwd: 1 }, 'options.cwd must be a string, not 1'],
    [{ persist: {} }, 'options.persist must be true or the name of a store'],
    [{ files: { a: 1 } }, "files['a'] must be a string, a Uint8Array or other bytes, not 1"],
    [{ files: new Map([['a', 'b']]) }, 'files must be a plain object, as from Object.fromEntries, not a Map'],
    [{ env: { A: {} } }, 'env.A must be a string, a number or a boolean, not an object'],
    [{ env: ['A=1'] }, 'env must be a plain object'],
    [{ network: true }, 'network must be an object, not true'],
    [{ network: { allowed: true, alow: true } }, "did you mean 'allow'?"],
    [{ network: { fetch: 1 } }, 'network.fetch must be a function'],
    [{ packages: { regsitry: '' } }, "did you mean 'registry'?"],
    [{ wasm: { import: () => ({}) } }, "did you mean 'imports'?"],
    [{ limits: 5 }, 'options.limits must be an object'],
    [{ terminal: { onData() {} } }, 'terminal.write must be a function'],
  ])('Sandbox.create(%o)', async (options, message) => {
    await expect(Sandbox.create(options)).rejects.toThrow(message);
  });

  const RUN_CASES = [
    [{ timeoutMs: 5 }, "did you mean 'timeout'?"],
    [{ timeout: '5s' }, 'options.timeout must be a number of milliseconds'],
    [{ timeout: NaN }, 'options.timeout must be a number of milliseconds, not NaN'],
    [{ onstdout() {} }, "did you mean 'onStdout'?"],
    [{ onStderr: 'log' }, 'options.onStderr must be a function'],
    [{ signal: new AbortController() }, "options.signal must be an AbortSignal, such as a controller's `signal`"],
    [{ transaction: 'false' }, 'options.transaction must be true or false'],
    [{ stdin: 5 }, 'options.stdin must be a string, bytes, a Blob, a ReadableStream or an async iterable, not 5'],
    [{ stdin: Promise.resolve('') }, 'not a Promise; await it first'],
    [{ env: { A: null } }, 'options.env.A must be'],
  ];

  test.each(RUN_CASES)('commands.run(script, %o)', async (options, message) => {
    const { commands, vfs } = await createSandbox();
    await expect(commands.run('touch /tmp/ran', options)).rejects.toThrow(message);
    expect(vfs.exists('/tmp/ran')).toBe(false);
  });

  test.each(RUN_CASES)('ctx.exec(script, %o)', async (options, message) => {
    expect((await inCommand((ctx) => ctx.exec('true', options))).outcome.message).toContain(message);
  });

  test.each([
    [({ fs }) => fs.writeFile('f', { a: 1 }), "the content of 'f' must be"],
    [({ fs }) => fs.writeFile('f', 'no!', 'base64'), "the content of 'f' is not valid base64"],
    [({ fs }) => fs.writeFile('f', 'x', 'ebcdic'), "unknown encoding 'ebcdic'"],
    [({ fs }) => fs.writeFile('f', 'x', { flag: 'r+' }), "options.flag must be 'w' or 'a' or 'wx'"],
    [({ fs }) => fs.writeFile('f', 'x', { flag: 'wx' }), 'EEXIST'],
    [({ fs }) => fs.writeFiles({ f: 'x' }), 'an array of { path, content }'],
    [
      ({ fs }) =>
        fs.writeFiles([
          { path: 'f', content: 'x' },
          { path: 'g', contents: '' },
        ]),
      "did you mean 'content'?",
    ],
    [({ fs }) => fs.rm(undefined, { recursive: true }), 'a path must be a string, not undefined'],
    [({ fs }) => fs.rm('f', { recursiv: true }), "did you mean 'recursive'?"],
    [({ fs }) => fs.mkdir('d', true), 'mkdir: options must be an object'],
    [({ vfs }) => vfs.writeFile('/tmp/f', 'eA==', 'base64'), "the encoding 'base64' is not supported"],
    [({ vfs }) => vfs.readFile('/tmp/f', 'utf8'), 'use readFileString'],
    [({ vfs }) => vfs.chmod('/tmp/f', '755'), 'the mode must be a number such as 0o644'],
    [({ vfs }) => vfs.truncate('/tmp/f', NaN), 'the size must be'],
    [({ vfs }) => vfs.watch('/tmp'), 'the listener must be a function'],
    [(sandbox) => sandbox.importSnapshot('a.tar.gz'), 'the bytes that exportSnapshot gave'],
    [(sandbox) => sandbox.importSnapshot(abc(), { replaces: true }), "did you mean 'replace'?"],
    [(sandbox) => sandbox.attach(null), 'the terminal must be a selector'],
    [({ events }) => events.onProcessExit(), 'a listener must be a function'],
    [({ registry }) => registry.registerLazy('x', Promise.resolve()), "the loader of 'x' must be a function"],
    [() => wasmCommand(abc()), 'a function that gives the bytes'],
  ])('%s', async (call, message) => {
    const sandbox = await createSandbox({ cwd: '/tmp', files: { f: 'kept' } });
    await expect((async () => call(sandbox))()).rejects.toThrow(message);
    expect(await sandbox.fs.readFile('f')).toBe('kept');
  });
});

test('keys that are like no known one are ignored', async () => {
  const { commands } = await createSandbox({ label: 'a' });
  expect((await commands.run('echo ok', { cmd: 'b', id: 1, timeout: null })).stdout).toBe('ok\n');
});

test('variables may be numbers and booleans, and undefined ones are left out', async () => {
  const { commands } = await createSandbox({ env: { A: 80, HOME: undefined } });
  commands.register('child', (ctx) => {
    ctx.env.E = 1;
    return ctx.exec('echo "$C$E"', { env: { C: 0 } });
  });
  const { stdout } = await commands.run('echo "$A $B ${D-unset} $HOME"; child', { env: { B: true, D: undefined } });
  expect(stdout).toBe('80 true unset /home/user\n01\n');
});

const BYTES = [
  ['a DataView', () => new DataView(abc().buffer, 1, 3)],
  ['an ArrayBuffer', () => abc().slice(1, 4).buffer],
  ['an Int8Array', () => new Int8Array(abc().buffer, 1, 3)],
];

describe('content', () => {
  test.each(BYTES)('may be %s', async (_name, make) => {
    const { fs, vfs, commands } = await createSandbox({ cwd: '/tmp', files: { a: make(), b: 'old', c: 'old' } });
    await fs.writeFile('b', make());
    vfs.writeFile('/tmp/c', make());
    vfs.appendFile('/tmp/c', make());
    commands.register('print', (ctx) => ctx.stdout.write(make()));
    expect((await commands.run('cat a b c -; print', { stdin: make() })).stdout).toBe('abc'.repeat(6));
  });

  test('may be a Blob, and so may a snapshot', async () => {
    const [first, second] = [await createSandbox({ files: { a: new Blob(['1']) } }), await createSandbox()];
    await first.fs.writeFile('a', new Blob(['2']), { flag: 'a' });
    await second.importSnapshot(new Blob([await first.exportSnapshot()]));
    expect(await second.fs.readFile('a')).toBe('12');
  });

  test.each(['base64', 'base64url', 'hex', 'latin1', 'binary'])(
    'is read and written in %s as by Node',
    async (encoding) => {
      const bytes = Buffer.from(Array.from({ length: 20_000 }, (_, index) => index * 7));
      const { fs } = await createSandbox({ files: { a: bytes } });
      expect(await fs.readFile('a', encoding)).toBe(bytes.toString(encoding));
      await fs.writeFile('b', bytes.toString(encoding), { encoding });
      expect(bytes.equals(await fs.readFile('b', { encoding: null }))).toBe(true);
    },
  );
});

describe('a callback that rejects', () => {
  const rejecting = (ms) => async () => {
    if (ms) await later(ms);
    throw new Error('no room');
  };

  test.each([
    ['echo a; sleep 60', 0],
    ['echo a', 0],
    ['echo a', 5],
  ])('fails the run of %j, after %i ms', async (script, ms) => {
    const { commands } = await createSandbox({ limits: { graceMs: 10_000 } });
    const result = await commands.run(script, { onStdout: rejecting(ms) });
    expect(result).toEqual({ stdout: 'a\n', stderr: 'bash: output listener: no room\n', exitCode: 1 });
  });

  test('is a notice once the run has resolved', async () => {
    const { commands, events } = await createSandbox({ limits: { graceMs: 1 } });
    const [ended, told] = [gate(), gate()];
    events.onNotice(told.open);
    expect((await commands.run('echo a', { onStdout: () => ended.opened.then(rejecting(0)) })).exitCode).toBe(0);
    ended.open();
    expect(await told.opened).toContain('output listener: no room');
  });

  test('fails the child of ctx.exec', async () => {
    const result = await inCommand((ctx) => ctx.exec('echo a; sleep 60', { onStdout: rejecting(0) }));
    expect(result).toMatchObject({ outcome: 1, stderr: 'host: output listener: no room\n' });
  });

  test('is logged if it listens to an event or to files', async () => {
    const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
    const { commands, events, vfs } = await createSandbox();
    const listening = events.onProcessStart(rejecting(0));
    vfs.watch(rejecting(0));
    await commands.run(':');
    vfs.mkdir('/tmp/d');
    await expect.poll(() => logged.mock.calls.length).toBe(2);
    listening.dispose();
    logged.mockRestore();
  });
});

describe('commands.run inside a command', () => {
  test.each([
    ['at once', (run) => run()],
    ['after a wait', async (run) => (await later(), await run())],
  ])('rejects if it is awaited %s, and never runs', async (_name, use) => {
    const sandbox = await createSandbox();
    sandbox.commands.register('host', async () => (await use(() => sandbox.commands.run('ran=yes'))).exitCode);
    expect(await sandbox.commands.run('host')).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining('ctx.exec'),
    });
    expect((await sandbox.commands.run('echo "$ran"')).stdout).toBe('\n');
  });

  test('queues if the command does not wait for it, as do runs from outside and from listeners', async () => {
    const { commands } = await createSandbox();
    const started = gate();
    const queued: Promise<string>[] = [];
    const queue = async (word) => (await commands.run(`echo ${word}`)).stdout;
    let inner: Promise<{ stdout: string }>;
    commands.register('host', async (ctx) => {
      inner = commands.run('echo inner');
      ctx.stdout.write('x');
      started.open();
      await later(700);
      return 0;
    });
    const outer = commands.run('host', { onStdout: () => void queued.push(queue('listener')) });
    await started.opened;
    queued.push(queue('outside'));
    await outer;
    expect([(await inner).stdout, ...(await Promise.all(queued))]).toEqual(['inner\n', 'listener\n', 'outside\n']);
  });

  test('works on another sandbox', async () => {
    const other = await createSandbox();
    const { outcome } = await inCommand(() => other.commands.run('sleep 0.6; echo done'));
    expect(outcome.stdout).toBe('done\n');
  });
});
