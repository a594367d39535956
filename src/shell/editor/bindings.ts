// readline's emacs keys.
import type { Editor } from './editor.js';
import { splitWords } from './words.js';

type Action = (editor: Editor) => void;

/** At the end of the line, moving right takes up the suggestion, as far as `reach` would have moved in it. */
function forwards(reach: (buffer: Editor['buffer']) => number, takesWord = false): Action {
  return ({ buffer, suggestion }) => {
    if (suggestion === '') buffer.cursor = reach(buffer);
    else buffer.insert(takesWord ? (/^\s*\S*/.exec(suggestion)?.[0] ?? '') : suggestion);
  };
}

function changeCase(change: (word: string) => string): Action {
  return ({ buffer }) =>
    buffer.replace(buffer.cursor, buffer.wordAfter(), change(buffer.text.slice(buffer.cursor, buffer.wordAfter())));
}

const deleteForwards: Action = ({ buffer }) => buffer.replace(buffer.cursor, buffer.characterAfter(), '');

const accept: Action = (editor) => {
  const { buffer } = editor;
  if (editor.request.isIncomplete(buffer.text)) buffer.replace(buffer.text.length, buffer.text.length, '\n');
  else editor.ending = 'accepted';
};

const endOrDelete: Action = (editor) => {
  const { text, atEnd } = editor.buffer;
  if (text === '') editor.ending = 'ended';
  else if (atEnd && text.endsWith('\n')) editor.ending = 'accepted';
  else deleteForwards(editor);
};

const transposeCharacters: Action = ({ buffer }) => {
  const middle = buffer.cursor === buffer.lineEnd() ? buffer.characterBefore() : buffer.cursor;
  const [start, end] = [buffer.characterBefore(middle), buffer.characterAfter(middle)];
  if (start < middle) buffer.replace(start, end, buffer.text.slice(middle, end) + buffer.text.slice(start, middle));
};

const transposeWords: Action = ({ buffer }) => {
  const second = buffer.wordBefore(buffer.wordAfter());
  const first = buffer.wordBefore(second);
  const [firstEnd, end] = [buffer.wordAfter(first), buffer.wordAfter(second)];
  if (firstEnd > second) return;
  const { text } = buffer;
  buffer.replace(first, end, text.slice(second, end) + text.slice(firstEnd, second) + text.slice(first, firstEnd));
};

const yank: Action = (editor) => {
  editor.yank.from = editor.buffer.cursor;
  editor.buffer.insert(editor.memory.kills.current);
  editor.doing = 'yank';
};

const yankOlder: Action = (editor) => {
  if (editor.previous !== 'yank') return;
  editor.memory.kills.rotate();
  editor.buffer.replace(editor.yank.from, editor.buffer.cursor, editor.memory.kills.current);
  editor.doing = 'yank';
};

const yankLastWord: Action = (editor) => {
  const { buffer, request } = editor;
  if (editor.previous !== 'last word') editor.yank = { from: buffer.cursor, age: 0 };
  const entry = request.history.at(-++editor.yank.age);
  if (entry !== undefined) buffer.replace(editor.yank.from, buffer.cursor, splitWords(entry).at(-1)?.text ?? '');
  editor.doing = 'last word';
};

const deleteSpaces: Action = ({ buffer }) => {
  const { text, cursor } = buffer;
  const after = /^[ \t]*/.exec(text.slice(cursor))?.[0].length ?? 0;
  buffer.replace(text.slice(0, cursor).replace(/[ \t]+$/, '').length, cursor + after, '');
};

const commentOut: Action = (editor) => {
  editor.buffer.replace(0, editor.buffer.text.length, editor.buffer.text.replace(/^/gm, '#'));
  editor.ending = 'accepted';
};

const revert: Action = ({ buffer }) => {
  while (buffer.undo());
};

const TABLE: [keys: string[], action: Action][] = [
  [['enter'], accept],
  [['M-enter'], ({ buffer }) => buffer.insert('\n')],
  [['M-#'], commentOut],
  [['C-c'], (editor) => (editor.ending = 'interrupted')],
  [['C-d'], endOrDelete],
  [['C-l'], (editor) => (editor.wantsClearScreen = true)],

  [['left', 'C-b'], ({ buffer }) => (buffer.cursor = buffer.characterBefore())],
  [['right', 'C-f'], forwards((buffer) => buffer.characterAfter())],
  [['M-left', 'C-left', 'M-b'], ({ buffer }) => (buffer.cursor = buffer.wordBefore())],
  [['M-right', 'C-right', 'M-f'], forwards((buffer) => buffer.wordAfter(), true)],
  [['home', 'C-a'], ({ buffer }) => (buffer.cursor = buffer.lineStart())],
  [['end', 'C-e'], forwards((buffer) => buffer.lineEnd())],

  [['backspace', 'C-h'], ({ buffer }) => buffer.replace(buffer.characterBefore(), buffer.cursor, '')],
  [['delete'], deleteForwards],
  [['M-\\'], deleteSpaces],
  [['C-k'], (editor) => editor.kill(Math.max(editor.buffer.lineEnd(), editor.buffer.characterAfter()))],
  [['C-u'], (editor) => editor.kill(editor.buffer.lineStart())],
  [['C-w'], (editor) => editor.kill(editor.buffer.wordBefore(editor.buffer.cursor, /\S/))],
  [['M-backspace', 'M-C-h'], (editor) => editor.kill(editor.buffer.wordBefore())],
  [['M-d', 'C-delete', 'M-delete'], (editor) => editor.kill(editor.buffer.wordAfter())],
  [['C-y'], yank],
  [['M-y'], yankOlder],
  [['M-.', 'M-_'], yankLastWord],
  [['C-_', 'C-x C-u'], ({ buffer }) => buffer.undo()],
  [['M-r'], revert],

  [['C-t'], transposeCharacters],
  [['M-t'], transposeWords],
  [['M-u'], changeCase((word) => word.toUpperCase())],
  [['M-l'], changeCase((word) => word.toLowerCase())],
  [['M-c'], changeCase((word) => word.toLowerCase().replace(/[\p{L}\p{N}]/u, (first) => first.toUpperCase()))],

  [['up', 'C-p'], (editor) => editor.buffer.changeLine(-1) || editor.recall(-1)],
  [['down', 'C-n'], (editor) => editor.buffer.changeLine(1) || editor.recall(1)],
  [['M-<'], (editor) => editor.recall(-Infinity)],
  [['M->'], (editor) => editor.recall(Infinity)],
  [['page-up'], (editor) => editor.recallByPrefix(-1)],
  [['page-down'], (editor) => editor.recallByPrefix(1)],
  [['C-r'], (editor) => editor.startSearch(true)],
  [['C-s'], (editor) => editor.startSearch(false)],
];

export const BINDINGS: ReadonlyMap<string, Action> = new Map(
  TABLE.flatMap(([keys, action]) => keys.map((key) => [key, action] as const)),
);
