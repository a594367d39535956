import { expect, test } from 'vitest';
import { decode, encode } from '../../../src/text/bytes.js';
import { seededRandom } from '../text/gnu-comparison.js';
import {
  alt,
  ctrl,
  DELETE,
  DOWN,
  END,
  HOME,
  LEFT,
  numbers,
  openSmall,
  PAGE_DOWN,
  RIGHT,
  UP,
} from './small-terminal.js';

const SAVE_AND_LEAVE = ctrl('s') + ctrl('x');

/** What the file holds after the keys. */
async function edited(content, keys, flags = '') {
  const { open, type, atPrompt, sandbox } = await openSmall({ f: encode(content) });
  await open(`nano ${flags} f`);
  type(keys + SAVE_AND_LEAVE);
  await atPrompt();
  return decode(await sandbox.fs.readFile('f', null));
}

test.each([
  ['typing', 'ac\n', `${RIGHT}b${END}\rd\t`, 'abc\nd\t\n'],
  ['erasing across lines', 'ab\ncd\n', `${DOWN}\x7f${DELETE}`, 'abd\n'],
  ['a column is kept over a short line', 'abcd\n\n日本語\n', `${END}${DOWN}${DOWN}!`, 'abcd\n\n日本!語\n'],
  ['emoji and accents move whole', '😀e\u0301x\n', `${RIGHT}${RIGHT}|${LEFT}${LEFT}\x7f`, 'e\u0301|x\n'],
  ['words', 'one twö three\n', '\x1b[1;5C\x1b[1;5C|\x1b[1;5D^', 'one ^twö |three\n'],
  ['cuts in a row add up', '1\n2\n3\n', `${ctrl('k')}${ctrl('k')}${DOWN}${ctrl('u')}`, '3\n1\n2\n'],
  ['a later cut starts anew', '1\n2\n3\n', `${ctrl('k')}${DOWN}${ctrl('k')}${UP}${ctrl('u')}`, '3\n2\n'],
  ['a selection is copied', 'abc\n', `${alt('a')}${RIGHT}${RIGHT}${alt('6')}${END}${ctrl('u')}`, 'abcab\n'],
  ['undo takes back a run of typing', 'x\n', `one${HOME}two${alt('u')}`, 'onex\n'],
  ['redo', 'x\n', `one${ctrl('k')}${alt('u')}${alt('u')}${alt('e')}`, 'onex\n'],
  ['a search wraps, in any case', 'Foo\nbar foo\n', `${ctrl('w')}foo\r1${alt('w')}2`, '2Foo\nbar 1foo\n'],
  ['a search backwards', 'a a a\n', `${END}${ctrl('b')}a\r${alt('q')}|`, 'a |a a\n'],
  ['replacing one by one', 'a a a a\n', `${RIGHT}${ctrl('\\')}a\r$&&\rynyy`, '$&& $&& a $&&\n'],
  ['replacing all by a pattern', 'a1 b22\n', `${ctrl('\\')}${alt('r')}([0-9]+)\r<\\1>\ra`, 'a<1> b<22>\n'],
  ['one undo for a replacement', 'a a\n', `${ctrl('\\')}a\rb\ra${alt('u')}`, 'a a\n'],
  ['a bad pattern loses nothing', '', `x${ctrl('f')}${alt('r')}(\ry`, 'xy\n'],
  ['going to a place', 'a\nbcd\n', `${ctrl('_')}2,3\r|`, 'a\nbc|d\n'],
  ['a paste is only text', '', `\x1b[200~a\r\n${ctrl('x')}\tb\x1b[201~`, `a\n${ctrl('x')}\tb\n`],
  ['CRLF is kept, and used for new lines', 'a\r\nb\r\n', `${END}\rc`, 'a\r\nc\r\nb\r\n'],
  ['mixed endings are kept', 'a\r\nb\nc\rd\n', 'x', 'xa\r\nb\nc\rd\n'],
  ['so are other bytes', 'caf\udce9\0\udcff', 'x', 'xcaf\udce9\0\udcff'],
  ['a byte-order mark stays first', '\ufeffa\n', 'x', '\ufeffxa\n'],
  ['options', 'a\n  b\n', `${END}\r\tc`, 'a\n  b\n    c\n', '-iE -T4 +2'],
  ['view mode', 'a\n', `x${ctrl('k')}`, 'a\n', '-v'],
])('%s', async (_, content, keys, expected, flags) => expect(await edited(content, keys, flags)).toBe(expected));

test('undoing any edits gives the original, and redoing them the result', async () => {
  const random = seededRandom(4);
  const keys = [
    ...'ab日\r\t\x7f',
    DELETE,
    UP,
    DOWN,
    LEFT,
    RIGHT,
    END,
    ctrl('k'),
    ctrl('u'),
    alt('a'),
    alt('6'),
    alt('u'),
  ];
  const original = 'one\ntwo 😀\n\nthree\n';
  for (let round = 0; round < 5; round++) {
    const typed = `${Array.from({ length: 150 }, () => keys[random(keys.length)]).join('')}z`;
    const undone = typed + alt('u').repeat(151);
    expect(await edited(original, undone)).toBe(original);
    expect(await edited(original, undone + alt('e').repeat(151))).toBe(await edited(original, typed));
  }
});

test('the screen follows the cursor, through scrolling and resizing', async () => {
  const { open, type, showsRows, shows, terminal } = await openSmall({ f: `${numbers(1, 30).join('\n')}\n` });
  await open('nano f');
  await showsRows(['  nano             f', ...numbers(1, 6), '           [ Read 30 lines ]']);
  type(DOWN.repeat(6));
  await showsRows(numbers(2, 7), 1);
  type(`${PAGE_DOWN}日本`);
  await shows({ beforeCursor: '日本', column: 4, row: 6, text: expect.stringMatching(/^.*Modified\n6\n/) });
  terminal.resize(20, 7);
  await shows({ beforeCursor: '日本', row: 2 });
  type('x'.repeat(16));
  await shows({ beforeCursor: '<xxxxxxx' });
  type(HOME);
  await showsRows([`日本${'x'.repeat(15)}>`], 2);
});

test('leaving asks about changes, and for a name', async () => {
  const { open, type, sees, atPrompt, read, run } = await openSmall({ taken: 'old' });
  await open('nano');
  type(`hello${ctrl('x')}`);
  await sees('Save modified buffer?');
  type('ytaken\r');
  await sees('OVERWRITE?');
  type(`n${ctrl('x')}ynew name\r`);
  await atPrompt();
  expect([await read('taken'), await read('new name')]).toEqual(['old', 'hello\n']);
  await open('nano other');
  type(`x${ctrl('x')}n`);
  expect(await run('ls -1')).toBe("'new name'\ntaken");
});

test('saving keeps the mode, symlinks and hard links', async () => {
  const { open, type, run } = await openSmall({ a: 'a\n', b: 'b\n' });
  await run('chmod 750 a; ln -s a soft; ln b hard');
  await open('nano soft hard');
  type(`1${SAVE_AND_LEAVE}2${SAVE_AND_LEAVE}`);
  expect(await run('cat a b; stat -c %a a; readlink soft')).toBe('1a\n2b\n750\na');
});

test('a save that fails leaves the file whole and the editor open', async () => {
  const { open, type, sees, run, terminal } = await openSmall({ f: 'old\n' }, { limits: { fileSystemBytes: 20_000 } });
  terminal.resize(120, 10);
  await run('touch /tmp/locked; chmod a-w /tmp/locked');
  await open('nano f');
  type(`\x1b[200~${'x'.repeat(30_000)}\x1b[201~${ctrl('s')}`);
  await sees('Error writing f: No space left on device');
  type(`${ctrl('o')}${ctrl('u')}/tmp/locked\ry`);
  await sees('Permission denied');
  type(`${ctrl('x')}n`);
  expect(await run('cat f; ls -A -I .bash_history')).toBe('old\nf');
});

test('a change that someone else made is not overwritten unasked', async () => {
  const { open, type, sees, sandbox, read } = await openSmall({ f: 'a\n' });
  await open('nano f');
  await sandbox.fs.writeFile('f', 'theirs\n');
  type(`x${ctrl('s')}`);
  await sees('File was modified since');
  expect(await read('f')).toBe('theirs\n');
});

test('unsaved work outlives a kill', async () => {
  const { open, type, sees, find, read } = await openSmall({ f: 'a\n', 'f.save': 'earlier' });
  await open('nano f');
  type('new ');
  await sees('new a');
  find('nano').kill(9);
  await sees('Buffer written to f.save.1');
  expect(await Promise.all(['f', 'f.save', 'f.save.1'].map(read))).toEqual(['a\n', 'earlier', 'new a\n']);
});

test('what cannot be edited is refused', async () => {
  const { run } = await openSmall();
  expect(await run('nano /tmp; nano /dev/zero; nano a|cat')).toBe(
    'nano: "/tmp" is a directory\nnano: "/dev/zero" is not a file\nnano: standard output is not a terminal',
  );
});
