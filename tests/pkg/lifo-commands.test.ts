// Lifo's own commands, as it builds them. It also publishes these as packages, of the shape that is made here.
import { readdirSync, readFileSync } from 'node:fs';
import { Sandbox as Lifo } from '@lifo-sh/core';
import { expect, test } from 'vitest';
import { openPrompt } from '../support/headless-terminal.js';
import { NOWHERE, openSandbox, within } from '../support/packages.js';

const DIST = new URL('../../node_modules/@lifo-sh/core/dist/', import.meta.url);
const NAMES = ['bc', 'cal', 'less', 'man', 'nano'];

/** Within Lifo a command imports from a sibling chunk what, as a package, it imports from the library. */
function buildOf(name) {
  const file = readdirSync(DIST).find((entry) => entry.startsWith(`${name}-`));
  return readFileSync(new URL(file, DIST), 'utf8').replace(
    /^import \{ r as (\w+), V as (\w+) \} from .*/,
    'import { resolve as $1, VFSError as $2 } from "@lifo-sh/core";',
  );
}

const files = within('/src', {
  'package.json': JSON.stringify({
    name: 'lifo-pkg-tools',
    type: 'module',
    lifo: { commands: Object.fromEntries(NAMES.map((name) => [name, `./dist/${name}.js`])) },
    peerDependencies: { '@lifo-sh/core': 'workspace:*' },
  }),
  ...Object.fromEntries(NAMES.map((name) => [`dist/${name}.js`, buildOf(name)])),
});

test('they print what they print in Lifo', async () => {
  const [ours, theirs] = [await openSandbox({ files }), await Lifo.create()];
  await ours.commands.run('lifo install /src');
  for (const script of ['echo "2 ^ 10 / 3" | bc', 'cal 2 2024', 'man ls', 'seq 3 | less']) {
    const { stdout, stderr, exitCode } = await theirs.commands.run(script);
    expect(await ours.commands.run(script), script).toEqual({ stdout, stderr, exitCode });
  }
  theirs.destroy();
});

test('its editor takes raw keys, saves a new file and gives the terminal back', async () => {
  const { run, start, sees, type, atPrompt } = await openPrompt({ files, packages: { ...NOWHERE, allow: true } });
  await run('lifo install /src');
  await start('nano note');
  await sees('[ New File ]');
  await type('ac\x1b[Db\x0f\r\x18');
  await atPrompt();
  expect(await run('type -p nano; cat note')).toBe('/usr/local/bin/nano\nabc');
});
