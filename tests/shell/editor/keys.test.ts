import { expect, test } from 'vitest';
import { Editor, EditorMemory } from '../../../src/shell/editor/editor.js';
import { KeyDecoder } from '../../../src/shell/editor/keys.js';

const HISTORY = ['echo one two', 'cat "a b"', 'echo three'];
const NAMED = { up: '[A', down: '[B', right: '[C', left: '[D', home: '[H', end: 'OF', del: '[3~', 'C-left': '[1;5D' };

/** `<C-a>` is Ctrl-A, `<M-b>` is Alt-B and `<bs>` is Backspace. */
const keysOf = (notation) =>
  notation.replace(/<(M-)?(C-.|[\w-]+|.)>/g, (_, meta, name) => {
    if (name in NAMED) return `\x1b${NAMED[name]}`;
    const key = name === 'bs' ? '\x7f' : name.startsWith('C-') ? String.fromCharCode(name.charCodeAt(2) & 31) : name;
    return meta ? `\x1b${key}` : key;
  });

function edit(notation) {
  const editor = new Editor({ history: HISTORY, isIncomplete: () => false }, new EditorMemory());
  const decoder = new KeyDecoder();
  for (const char of keysOf(notation)) {
    const key = decoder.push(char);
    if (key) void editor.press(key);
  }
  return editor.buffer.text;
}

// The lines are those that bash 5.2's readline gives for the same keys.
const AS_READLINE = [
  ['abc<left><left>X<right>Y', 'aXbYc'],
  ['abc<C-a>X<C-e>Y', 'XabcY'],
  ['abc<home>X<end>Y', 'XabcY'],
  ['abc<C-b><C-b><C-f>X', 'abXc'],
  ['one two-three<M-b>X<M-b><M-b>Y<M-f>Z', 'one YtwoZ-Xthree'],
  ['one two<C-left>X', 'one Xtwo'],
  ['abc<bs><C-h>', 'a'],
  ['abc<C-a><del><C-d>', 'c'],
  ['one two/three  <C-w>', 'one '],
  ['one two/three<M-bs>', 'one two/'],
  ['one two three<C-a><M-d><M-d><C-e><C-y>', ' threeone two'],
  ['one two three<C-w><C-w><C-a><C-y>', 'two threeone '],
  ['one two<M-b><C-k><C-a><C-y>', 'twoone '],
  ['one two<M-b><C-u><C-e><C-y>', 'twoone '],
  ['one<C-u><C-e>two<C-u><C-e>three<C-u><C-y><M-y>', 'two'],
  ['one<C-u><C-e>two<C-u><C-y><M-y><M-y>', 'two'],
  ['one two<C-w><C-_>', 'one two'],
  ['one two<C-u>x<C-x><C-u><C-x><C-u>', 'one two'],
  ['<up>x<C-w><M-r>', 'echo three'],
  ['abc<C-t>', 'acb'],
  ['abc<left><left><C-t>X', 'baXc'],
  ['one two three<M-t>', 'one three two'],
  ['one two three<M-b><M-b><M-t>X', 'two oneX three'],
  ['oNe tWo tHree<C-a><M-u><M-l><M-c>', 'ONE two Three'],
  ['a    b<left><left><M-\\>', 'ab'],
  ['abc<M-#>', '#abc'],
  ['<M-3>x', 'xxx'],
  ['a b c d<M-2><C-w>', 'a b '],
  ['a<C-v><C-a>b', 'a\x01b'],
  ['x <M-.>', 'x three'],
  ['x <M-.><M-.>', 'x "a b"'],
  ['<up>', 'echo three'],
  ['<C-p><C-p><C-n>', 'echo three'],
  ['<up><up><up><up><up>', 'echo one two'],
  ['draft<up><up><down><down><down>', 'draft'],
  ['<up>X<up><down>', 'echo threeX'],
  ['<M-<>', 'echo one two'],
  ['<C-r>echo<C-e>X', 'echo threeX'],
  ['<C-r>echo<C-r><C-e>X', 'echo one twoX'],
  ['<C-r>one<C-f>X', 'echo oXne two'],
  ['<C-r>catz<bs><C-e>X', 'cat "a b"X'],
  ['draft<C-r>cat<C-g>X', 'draftX'],
  ['<C-r>cat<C-e><up>', 'echo one two'],
  ['añ日本<bs><left><C-d>', 'añ'],
  ['e\u0301x<left><bs>', 'x'],
  ['\x1b[200~a\tb\x01c\x1b[201~', 'a\tb\x01c'],
];

test.each(AS_READLINE)('%j gives %j', (keys, line) => expect(edit(keys)).toBe(line));

test.each([
  ['an emoji with joiners is one character', 'a👨‍👩‍👧b<left><bs>', 'ab'],
  ['undo takes back a word of typing', 'one two<C-_>', 'one'],
  ['Right takes the suggestion', 'ec<right>', 'echo three'],
  ['Alt-F takes one word of it', 'echo o<M-f>', 'echo one'],
  ['Page Up finds what begins as the line does', 'ca\x1b[5~', 'cat "a b"'],
  ['Up moves within several lines', 'abc<M-\n>de<up>X', 'abXc\nde'],
  ['an unknown key does nothing', 'a\x1b[15~\x1bOPb', 'ab'],
])('%s', (_title, keys, line) => expect(edit(keys.replace('<M-\n>', '\x1b\n'))).toBe(line));
