import { describe, expect, test } from 'vitest';
import { complete } from '../../../src/shell/editor/completion.js';
import { openNull } from '../../../src/kernel/system/devices.js';
import { openPrompt } from '../../support/headless-terminal.js';
import { createSandbox } from '../../support/sandbox.js';

const NAMES = [
  'notes.txt',
  'my file.txt',
  "it's $x!",
  '.hidden',
  'src/main.ts',
  'src/map.ts',
  'server.log',
  '日本.md',
  'a\nb',
];
const files = Object.fromEntries([...NAMES, 'bin/tool.wasm', 'bin/data'].map((name) => [name, `${name}\n`]));

async function completed(text, setup = 'greet() { :; }; alias gone=ls') {
  const sandbox = await createSandbox({ files, env: { PROJECT: '/home/user/src', PROXY: 'x' } });
  await sandbox.commands.run(setup);
  let result;
  await sandbox.session.turn({ files: [openNull(), openNull(), openNull()] }, async (shell) => {
    const completion = await complete(shell, text);
    result = completion ? text.slice(0, completion.from) + completion.text : text;
    return 0;
  });
  return { sandbox, line: result };
}

test.each([
  ['mkte', 'mktemp '],
  ['gree', 'greet '],
  ['ls | uni', 'ls | uniq '],
  ['if true; then mkte', 'if true; then mktemp '],
  ['A=1 transaction mkte', 'A=1 transaction mktemp '],
  ['echo "$(mkte', 'echo "$(mktemp '],
  ['echo $(date) no', 'echo $(date) notes.txt '],
  ['man mkte', 'man mktemp '],
  ['unalias go', 'unalias gone '],
  ['./bin/', './bin/tool.wasm '],
  ['cat no', 'cat notes.txt '],
  ['cat sr', 'cat src/'],
  ['cat src/', 'cat src/ma'],
  ['cd s', 'cd src/'],
  ['cd ..', 'cd ../'],
  ['cat .h', 'cat .hidden '],
  ['cat ~/no', 'cat ~/notes.txt '],
  ['cat $PROJECT/mai', 'cat $PROJECT/main.ts '],
  ['cat my', 'cat my\\ file.txt '],
  ['cat my\\ f', 'cat my\\ file.txt '],
  ['cat "my f', 'cat "my file.txt" '],
  ['cat >no', 'cat >notes.txt '],
  ['dd if=no', 'dd if=notes.txt '],
  ['cat nothing', 'cat nothing'],
  ['echo $PROJ', 'echo $PROJECT/'],
  ['echo "${PROX', 'echo "${PROXY}'],
  ['echo "$PROX', 'echo "$PROXY" '],
  ['sort --rev', 'sort --reverse '],
  ['sort --outp', 'sort --output='],
  ['sort --output=no', 'sort --output=notes.txt '],
  ['ls --sort=si', 'ls --sort=size '],
  ['ls --sort si', 'ls --sort size '],
  ['defer --on-f', 'defer --on-failure '],
  ['sort -- --rev', 'sort -- --rev'],
])('%s becomes %s', async (text, line) => expect((await completed(text)).line).toBe(line));

describe.each(['', "'", '"'])('after the quote %j', (quote) => {
  test.each(['my file.txt', "it's $x!", '日本.md', ...(quote ? [] : ['a\nb'])])(
    '%j is completed to a word for it',
    async (name) => {
      const { sandbox, line } = await completed(`cat ${quote}${name[0]}`);
      expect((await sandbox.commands.run(line)).stdout).toBe(`${name}\n`);
    },
  );
});

test('a choice is listed below the line, page by page, until the next key', async () => {
  const { type, shows, sees } = await openPrompt({ files, xterm: { rows: 8, cols: 60 } });
  await type('cat src/ma\t');
  await shows({ text: '$ cat src/ma\nmain.ts  map.ts', beforeCursor: '$ cat src/ma' });
  await type('\x15sort --\t');
  await sees(/^\$ sort --\n--\S+ +\w.*\n[^]*\n1-4 of \d+; Tab for more$/);
  await type('\t');
  await sees(/\n5-8 of/);
  await type('z');
  await shows({ text: '$ sort --z' });
});

test.each([
  ["complete -W 'start stop status' svc", 'svc sto', 'svc stop '],
  ["complete -W 'start status' svc", 'ls | ./svc s', 'ls | ./svc sta'],
  ["complete -W 'start' svc", 'svc no', 'svc no'],
  ["complete -o default -W 'start' svc", 'svc no', 'svc notes.txt '],
  ["complete -o nospace -W 'key=' svc", 'svc k', 'svc key='],
  ['complete -f svc', 'svc my', 'svc my\\ file.txt '],
  ['complete -d svc', 'svc s', 'svc src/'],
  ["complete -D -W 'any'", 'svc ', 'svc any '],
  [
    'f() { COMPREPLY=("$1,$2,$3,$COMP_CWORD,${COMP_WORDS[1]}"); }; complete -F f svc',
    'svc a --b=c',
    'svc a --b=svc,c,=,4,a ',
  ],
  ['f() { compopt -o nospace; COMPREPLY=(x); }; complete -F f svc', 'svc ', 'svc x'],
  [`complete -C 'bash -c "echo \\$COMP_POINT"' svc`, 'svc ab', 'svc 6 '],
])('after %s, %j becomes %j', async (setup, text, expected) => {
  expect((await completed(text, setup)).line).toBe(expected);
});
