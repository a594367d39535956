// What a key can be bound to: one of readline's functions, some text, or a command of the shell.
import { backslashQuote } from '../../text/quote.js';
import { bindTemporary } from '../interp/assignments.js';
import { runText } from '../interp/script.js';
import { readScalar } from '../state/read.js';
import type { Editor } from './editor.js';
import { expanderOf, HistoryError } from './history-expansion.js';
import { type Key, KeyDecoder } from './keys.js';

type Press = (editor: Editor, key: Key) => Promise<void> | undefined;

export interface Binding {
  /** What the terminal sends. */
  sequence: string;
  kind: 'function' | 'macro' | 'command' | 'nothing';
  /** The function's name, the macro or the command. */
  text: string;
  press: Press;
}

/** The departures from the usual keys and settings. */
export interface Keymap {
  /** By the name of the key, or by its character. */
  readonly bindings: ReadonlyMap<string, Binding>;
  readonly variables: ReadonlyMap<string, string>;
}

/** The functions that have keys from the start, with what the terminal sends for those. */
export const USUAL_KEYS: Readonly<Record<string, readonly string[]>> = {
  'accept-line': ['\n', '\r'],
  'backward-char': ['\x02', '\x1bOD', '\x1b[D'],
  'backward-delete-char': ['\b', '\x7f'],
  'backward-kill-word': ['\x1b\b', '\x1b\x7f'],
  'backward-word': ['\x1b[1;3D', '\x1b[1;5D', '\x1bb'],
  'beginning-of-history': ['\x1b<'],
  'beginning-of-line': ['\x01', '\x1bOH', '\x1b[H'],
  'capitalize-word': ['\x1bc'],
  'clear-screen': ['\f'],
  complete: ['\t'],
  'delete-char': ['\x1b[3~'],
  'delete-horizontal-space': ['\x1b\\'],
  'downcase-word': ['\x1bl'],
  'end-of-file': ['\x04'],
  'end-of-history': ['\x1b>'],
  'end-of-line': ['\x05', '\x1bOF', '\x1b[F'],
  'forward-char': ['\x06', '\x1bOC', '\x1b[C'],
  'forward-search-history': ['\x13'],
  'forward-word': ['\x1b[1;3C', '\x1b[1;5C', '\x1bf'],
  'history-search-backward': ['\x1b[5~'],
  'history-search-forward': ['\x1b[6~'],
  'insert-comment': ['\x1b#'],
  'kill-line': ['\v'],
  'kill-word': ['\x1b[3;5~', '\x1bd'],
  'next-history': ['\x0e', '\x1bOB', '\x1b[B'],
  'previous-history': ['\x10', '\x1bOA', '\x1b[A'],
  'reverse-search-history': ['\x12'],
  'revert-line': ['\x1br'],
  'transpose-chars': ['\x14'],
  'transpose-words': ['\x1bt'],
  undo: ['\x18\x15', '\x1f'],
  'unix-line-discard': ['\x15'],
  'unix-word-rubout': ['\x17'],
  'upcase-word': ['\x1bu'],
  yank: ['\x19'],
  'yank-last-arg': ['\x1b.', '\x1b_'],
  'yank-pop': ['\x1by'],
};

export function keysIn(sequence: string): Key[] {
  const decoder = new KeyDecoder();
  return Array.from(sequence.replaceAll('\r', '\n')).flatMap((char) => decoder.push(char) ?? []);
}

const like =
  (sequence: string): Press =>
  (editor) =>
    editor.pressAsUsual(keysIn(sequence)[0]);

const atOnce =
  (act: (editor: Editor, key: Key) => void): Press =>
  (editor, key) => {
    act(editor, key);
    return undefined;
  };

function expandHistory({ buffer, request }: Editor): void {
  const before = buffer.text.slice(0, buffer.cursor);
  try {
    buffer.replace(0, buffer.cursor, expanderOf(request.history).expand(before).text);
  } catch (error) {
    if (!(error instanceof HistoryError)) throw error;
  }
}

const cycles = new WeakMap<Editor, { from: number; choices: string[]; index: number }>();

/** Puts each completion in the line in turn. */
const cycleCompletions =
  (step: 1 | -1): Press =>
  async (editor) => {
    const { buffer } = editor;
    let cycle = editor.previous === 'cycle' ? cycles.get(editor) : undefined;
    if (!cycle) {
      const completion = await editor.request.complete(buffer.text.slice(0, buffer.cursor));
      if (!completion) return;
      buffer.replace(completion.from, buffer.cursor, completion.text);
      const choices = completion.items.map(({ label }) => backslashQuote(label));
      if (choices.length < 2) return;
      const before = buffer.text.slice(0, buffer.cursor).toLowerCase();
      let typed = choices[0].toLowerCase();
      while (!before.endsWith(typed)) typed = typed.slice(0, -1);
      cycles.set(editor, (cycle = { from: buffer.cursor - typed.length, choices, index: step > 0 ? -1 : 0 }));
    }
    cycle.index = (cycle.index + step + cycle.choices.length) % cycle.choices.length;
    buffer.replace(cycle.from, buffer.cursor, cycle.choices[cycle.index]);
    editor.doing = 'cycle';
  };

export const FUNCTIONS: ReadonlyMap<string, Press> = new Map([
  ...Object.entries(USUAL_KEYS).map(([name, [sequence]]): [string, Press] => [name, like(sequence)]),
  ['backward-kill-line', like('\x15')],
  ['history-expand-line', atOnce(expandHistory)],
  ['insert-last-argument', like('\x1b.')],
  ['kill-whole-line', atOnce((editor) => editor.replaceLine(''))],
  [
    'magic-space',
    atOnce((editor) => {
      expandHistory(editor);
      editor.buffer.insert(' ');
    }),
  ],
  ['menu-complete', cycleCompletions(1)],
  ['menu-complete-backward', cycleCompletions(-1)],
  // The line is drawn again after every key.
  ['redraw-current-line', () => undefined],
  ['self-insert', atOnce(({ buffer }, { text = '' }) => buffer.insert(text))],
  ['tab-insert', atOnce(({ buffer }) => buffer.insert('\t'))],
  ['unix-filename-rubout', atOnce((editor) => editor.kill(editor.buffer.wordBefore(editor.buffer.cursor, /[^\s/]/)))],
]);

/** Presses the keys of `text`. A key in it that has the same macro does as usual, so that a macro always ends. */
export function macro(text: string): Press {
  let isPlaying = false;
  return async (editor, pressed) => {
    if (isPlaying) return editor.pressAsUsual(pressed);
    isPlaying = true;
    try {
      for (const key of keysIn(text)) if (!editor.ending) await editor.press(key);
    } finally {
      isPlaying = false;
    }
  };
}

/** Runs `script`, which may change the line through READLINE_LINE and READLINE_POINT. */
export function command(script: string): Press {
  return ({ buffer, request, stepAside }) =>
    stepAside?.(async () =>
      request.inShell?.(async (shell) => {
        const frame = shell.variables.pushFrame('code');
        try {
          bindTemporary(shell, frame, 'READLINE_LINE', buffer.text);
          bindTemporary(shell, frame, 'READLINE_POINT', String(Array.from(buffer.text.slice(0, buffer.cursor)).length));
          await runText(shell, script);
          const line = readScalar(shell, 'READLINE_LINE') ?? '';
          const point = Math.max(0, Number(readScalar(shell, 'READLINE_POINT')) || 0);
          if (line !== buffer.text) buffer.replace(0, buffer.text.length, line);
          buffer.cursor = Array.from(line).slice(0, point).join('').length;
        } finally {
          shell.variables.popFrame(frame);
        }
      }),
    );
}
