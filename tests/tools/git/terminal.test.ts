// git at a prompt: colour, the pager and the editor.
import { expect, test } from 'vitest';
import git from '../../../src/tools/git/index.js';
import { FIXED_IDENTITY } from '../../support/git-server.js';
import { openPrompt } from '../../support/headless-terminal.js';

async function inRepository() {
  const person = await openPrompt({ env: FIXED_IDENTITY });
  person.sandbox.commands.register('git', git);
  await person.run('mkdir r; cd r; git init -qb main; seq 5000 >a; git add a; git commit -qm One');
  return person;
}

test('a short log is coloured and decorated, and needs no key', async () => {
  const person = await inRepository();
  expect(await person.run('git log --oneline')).toMatch(/^\w{7} \(HEAD -> main\) One$/);
  const { active } = person.terminal.buffer;
  expect(
    active
      .getLine(active.baseY + active.cursorY - 1)
      .getCell(0)
      .getFgColor(),
  ).toBe(3);
});

test('long output waits in the pager until q', async () => {
  const person = await inRepository();
  await person.start('git show');
  await person.sees(/\+20\n/);
  expect((await person.look()).text).not.toContain('+4999');
  person.type('q');
  await person.atPrompt();
  expect(await person.run('echo $?')).toBe('0');
});

test('--no-pager prints it all', async () => {
  const person = await inRepository();
  await person.start('git --no-pager show');
  await person.sees(/\+5000\n\$$/);
});

test('commit without a message opens nano', async () => {
  const person = await inRepository();
  await person.start('git commit --allow-empty');
  await person.sees(/Please enter the commit message/);
  person.type('Typed here\x13\x18');
  await person.atPrompt();
  expect(await person.run('git log -1 --format=%s')).toBe('Typed here');
});
