import { expect, test } from 'vitest';
import rg from '../../src/tools/rg/index.js';
import { createSandbox } from '../support/sandbox.js';

async function run(script) {
  const sandbox = await createSandbox({ files: { f: '-z\n' } });
  sandbox.commands.register('rg', rg);
  return sandbox.commands.run(script);
}

test.for(['-z', '-nz', '--search-zip', '--pre cat'])(
  '%s is refused, and does not just find nothing',
  async (option) => {
    expect(await run(`rg ${option} z f`)).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('not supported'),
    });
  },
);

test.for(['-e -z', '-ez', '-- -z'])('in %s the z is no option', async (words) => {
  expect((await run(`rg ${words} f`)).stdout).toBe('-z\n');
});
