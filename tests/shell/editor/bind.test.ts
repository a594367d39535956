import { expect, test } from 'vitest';
import { openPrompt } from '../../support/headless-terminal.js';
import { run as runScript } from '../../support/sandbox.js';

const INPUTRC = String.raw`$include /etc/inputrc
# Up goes through the lines that begin as this one does.
"\e[A": history-search-backward
set completion-ignore-case on
$if mode=vi
Control-o: "echo vi"
$else
Control-o: "echo macro"
$endif
Space: magic-space
"\e[Z": menu-complete
`;

test.each([
  ['plain', INPUTRC],
  ['with a byte-order mark and CRLF', `\ufeff${INPUTRC.replaceAll('\n', '\r\n')}`],
])('~/.inputrc, %s, changes the keys', async (_title, inputrc) => {
  const { run } = await openPrompt({ files: { '.inputrc': inputrc, Notes: 'noted\n', a1: '', a2: '' } });
  expect(await run('\x0f')).toBe('macro');
  expect(await run('cat no\t')).toBe('noted');
  expect(await run('ec\x1b[A')).toBe('macro');
  expect(await run('echo !$ \x17again')).toBe('again');
  expect(await run('echo a\x1b[Z\x1b[Z')).toBe('a2');
});

test('a line of ~/.inputrc that cannot be followed is named, and the rest count', async () => {
  const { run, sees } = await openPrompt({ files: { '.inputrc': '"\\C-t": no-such\n"\\C-o": "echo on"\n' } });
  await sees("line 1: `no-such': unknown function name");
  expect(await run('\x0f')).toBe('on');
});

test('bind -x runs a command that may change the line, and bind -r frees a key', async () => {
  const { run } = await openPrompt();
  await run(
    `bind -x '"\\C-t": READLINE_LINE="echo <$READLINE_LINE>"; READLINE_LINE=\${READLINE_LINE//[<>]/_}; READLINE_POINT=6'`,
  );
  expect(await run('word\x14+')).toBe('_+word_');
  await run(`bind -r '\\C-u'`);
  expect(await run('echo kept\x15')).toBe('kept');
});

test('a macro that holds its own key ends', async () => {
  const { run } = await openPrompt();
  await run(`bind '"z": "zz"'`);
  expect(await run('echo z')).toBe('zz');
});

test('fc -s runs the previous line again, changed', async () => {
  const { run } = await openPrompt();
  await run('echo one');
  expect(await run('fc -s one=two')).toBe('echo two\ntwo');
});

test.each([
  [`bind '"jk": yank'`, 'this key sequence cannot be bound'],
  [`bind '"\\C-t": vi-put'`, 'unknown function name'],
  ['bind -f missing', 'cannot read'],
])('%s is refused', async (script, message) => {
  expect(await runScript(script)).toMatchObject({ exitCode: 1, stderr: expect.stringContaining(message) });
});
