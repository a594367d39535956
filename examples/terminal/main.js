// A page with a terminal and one command of its own, `greet`.
// To try it, run this in the repository's root: npm run build && npx vite examples/terminal
import { Sandbox } from 'defersh';
import { attachTerminal } from 'defersh/terminal';

const sandbox = await Sandbox.create({ files: { 'name.txt': 'world' } });

sandbox.commands.register('greet', (ctx) => {
  ctx.defer(() => ctx.stdout.write('Goodbye.\n'));
  ctx.stdout.write(`Hello, ${ctx.vfs.readFileString('/home/user/name.txt')}.\n`);
  return 0;
});

const shell = attachTerminal(sandbox, document.querySelector('#shell'));

document.querySelector('#try').addEventListener('click', () => shell.run('greet'));
