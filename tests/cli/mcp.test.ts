import { readFileSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { hostTree, scratchDirectory } from '../support/scratch.js';
import { requireTool } from '../support/test-tools.js';
import { CLI } from '../support/web-terminal.js';

const { Client } = requireTool('@modelcontextprotocol/client');
const { StdioClientTransport } = requireTool('@modelcontextprotocol/client/stdio');

async function connect(flags, person?, options = {}) {
  const project = scratchDirectory({ f: 'old\n' });
  const client = new Client(
    { name: 'test', version: '1' },
    { capabilities: person ? { elicitation: { form: {} } } : {}, ...options },
  );
  if (person) client.setRequestHandler('elicitation/create', ({ params }) => person(params.message));
  const args = [CLI, 'mcp', '--mount', `${project}:/work:overlay`, ...flags];
  await client.connect(new StdioClientTransport({ command: process.execPath, args, stderr: 'ignore' }));
  onTestFinished(() => client.close());
  async function call(name, input = {}) {
    const { content, isError } = await client.callTool({ name, arguments: input });
    return (isError ? 'failed: ' : '') + content[0].text;
  }
  return { client, call, project, onHost: () => hostTree(project)['/f'] };
}

test('an agent runs scripts, sees its changes and takes them back', async () => {
  const { client, call, onHost } = await connect(['--max-output', '200']);
  expect((await client.listTools()).tools.map(({ name }) => name)).toEqual(['run', 'changes', 'rollback', 'apply']);
  expect(await call('run', { script: 'x=1; cat > f; pwd', stdin: 'new\n' })).toBe('/work\n[exit code 0]');
  expect(await call('run', { script: 'x=2; touch g; cat h' })).toBe(
    'failed: [stderr]\ncat: h: No such file or directory\n[exit code 1]',
  );
  expect(await call('rollback', { runs: 1 })).toBe('Took back 1 change.');
  expect(await call('changes', { diff: true })).toMatch(/^ {2}modified {2}\/work\/f\ndiff[^]*\+new\n$/);
  expect(await call('run', { script: 'seq $x 10000' })).toMatch(
    /^1\n2\n[^]{90,110}48694 of 48894 characters left out[^]*\n10000\n/,
  );
  expect(await call('run', { script: 'defer echo unwound; sleep 99', timeout: 0.05 })).toMatch(
    /unwound\n.*124: timed out/,
  );
  expect(await call('rollback')).toBe('Took back 1 change.');
  expect([await call('changes'), onHost()]).toEqual(['No changes.', 'file 644 old\n']);
});

test.each([{}, { versionNegotiation: { mode: 'auto' } }])(
  'only the person can have the changes applied, with %j',
  async (options) => {
    const answers = [
      { action: 'decline' },
      { action: 'accept', content: { apply: false } },
      { action: 'accept', content: { apply: true } },
    ];
    const questions = [];
    const { call, onHost } = await connect([], (message) => (questions.push(message), answers.shift()), options);
    await call('run', { script: 'echo new > f' });
    for (const _refusal of [1, 2])
      expect([await call('apply'), onHost()]).toEqual([expect.stringContaining('said no'), 'file 644 old\n']);
    expect([await call('apply'), onHost()]).toEqual(['Applied 1 change.', 'file 644 new\n']);
    expect(questions).toEqual(Array(3).fill('Write 1 change to your files?\n  modified  /work/f'));
  },
);

test('the person is told of a file that was moved out of the folder', async () => {
  const questions = [];
  const { call } = await connect([], (message) => (questions.push(message), { action: 'decline' }));
  await call('run', { script: 'mv f ~' });
  await call('apply');
  expect(questions).toEqual([expect.stringContaining('will not be kept:\n  /home/user/f')]);
});

test('a file that the host changes meanwhile costs neither an answer nor the rest of the saved diff', async () => {
  const file = `${scratchDirectory()}/work.diff`;
  const { call, project } = await connect(['--save-diff', file], () => ({
    action: 'accept',
    content: { apply: true },
  }));
  await call('run', { script: 'rm f' });
  writeFileSync(`${project}/f`, 'theirs\n');
  expect(await call('run', { script: 'echo done | tee g' })).toMatch(
    /^done\n\[exit code 0\]\n.*leaves out.*\n {2}\/work\/f$/,
  );
  expect(readFileSync(file, 'utf8')).toMatch(/^diff --git a\/g b\/g\n/);
  expect(await call('apply')).toContain('the host has changed /work/f');
});

test('with a client that cannot ask, nothing is applied, and the diff can be saved', async () => {
  const file = `${scratchDirectory()}/work.diff`;
  const { call, onHost } = await connect(['--save-diff', file]);
  await call('run', { script: 'echo new > f' });
  expect([await call('apply').catch(() => 'failed'), onHost()]).toEqual([
    expect.stringMatching(/^failed/),
    'file 644 old\n',
  ]);
  expect(readFileSync(file, 'utf8')).toMatch(/^diff --git a\/f b\/f\n/);
});
