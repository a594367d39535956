import { expect, test } from 'vitest';
import { describeWebTerminal } from '../../support/web-terminal.js';

describeWebTerminal('git in the page', (open) => {
  test('commits, and has the history after a reload', async () => {
    const person = await open();
    await person.run('git config --global user.name Ada; git config --global user.email ada@example.com');
    await person.run('git init -qb main r; cd r; seq 20000 >a; git add a; git commit -qm First; sync');
    await person.page.reload();
    await person.page.waitForFunction(() => window.defersh);
    const shown = await person.run('cd ~/r; sed -i 2s/2/two/ a; git log --oneline; git status -s; git diff');
    expect(shown).toMatch(/\(HEAD -> main\) First\n M a\n[^]*\n-2\n\+two\n/);
  });
});
