// One package that uses all that a real one might, for the tests that publish it.
import { library } from './package-servers.js';
import { packageFiles } from './packages.js';

const ENTRY = `import { readFileSync } from 'node:fs';
import { resolve, VFSError } from '@lifo-sh/core';
import shout from 'shout';

export default async function (ctx, lifo) {
  ctx.defer(({ status }) => console.error('deferred:', status));
  const [{ Chalk }, { marked }] = await Promise.all([lifo.import('chalk@5'), lifo.import('marked@9')]);
  try {
    ctx.vfs.stat(resolve(ctx.cwd, ctx.args[0]));
  } catch (error) {
    return error instanceof VFSError ? 2 : 3;
  }
  console.log(new Chalk({ level: 1 }).red(shout(ctx.args[0])));
  process.stdout.write(marked.parse(readFileSync(ctx.args[0], 'utf8')));
}`;

export const RELEASES = [
  library('shout', '1.0.0', 'module.exports = (text) => text.toUpperCase();'),
  packageFiles('render', ENTRY, { type: 'module', description: 'Markdown to HTML', dependencies: { shout: '^1.0.0' } }),
];

export const SCRIPT = "lifo install render && echo '# *Hi*' > a.md && render a.md && render none.md";

export const RESULT = {
  stdout: 'installed lifo-pkg-render@1.0.0: render\n\x1b[31mA.MD\x1b[39m\n<h1><em>Hi</em></h1>\n',
  stderr: 'deferred: success\ndeferred: failure\n',
  exitCode: 2,
};
