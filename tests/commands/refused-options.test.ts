import { expect, test } from 'vitest';
import { optionHints } from '../../src/commands/option-hints.js';
import { refusedOptions, specOf } from '../../src/commands/spec.js';
import { createDefaultRegistry } from '../../src/sandbox/index.js';
import { run } from '../support/sandbox.js';

test.each([
  ['ls -lZ', "ls: option '-Z' is not supported"],
  ['tar --listed-incremental=state -cf x .', "tar: option '--listed-incremental' is not supported"],
  ['ls --nonsense', "ls: unrecognized option '--nonsense'"],
])('%s', async (script, message) => {
  const { stdout, stderr } = await run(`${script}; echo $?; ls`);
  expect([stdout, stderr.split('\n')[0]]).toEqual(['2\n', message]);
});

test('a letter may stand for --help', async () => {
  expect((await run('xxd -h')).stdout).toMatch(/^Usage: xxd/);
});

test('no command both has an option and refuses it, or uses its letter for --help', async () => {
  const registry = createDefaultRegistry();
  const clashes = [];
  for (const name of registry.list()) {
    const command = await registry.resolve(name);
    const spec = specOf(command);
    if (!spec) continue;
    const letters = Array.from(Object.values(spec.shortForms ?? {}).join(''), (letter) => `-${letter}`);
    const declared = optionHints(command).map((hint) => hint.name.replace(/=$/, ''));
    for (const option of [...refusedOptions(spec), ...letters])
      if (declared.includes(option)) clashes.push(`${name} ${option}`);
  }
  expect(clashes).toEqual([]);
});
