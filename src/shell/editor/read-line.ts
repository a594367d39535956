import { runWithDefer } from '../../defer/scope.js';
import type { Tty } from '../../kernel/io/tty.js';
import type { Process } from '../../kernel/process/process.js';
import { decode, leadLength } from '../../text/bytes.js';
import { Display } from './display.js';
import { Editor, type EditorMemory, type Ending, type LineRequest } from './editor.js';
import { KeyDecoder } from './keys.js';

const BRACKETED_PASTE_ON = '\x1b[?2004h';
const BRACKETED_PASTE_OFF = '\x1b[?2004l';
// A job's output comes in bursts, and the prompt is drawn once after each.
const REDRAW_DELAY_MS = 16;

/**
 * Lets a person edit one line. It reads no further than the key that ends the line, so that what was typed ahead
 * goes to the command. It rejects if `owner` is interrupted.
 */
export function readLine(
  tty: Tty,
  request: LineRequest,
  memory: EditorMemory,
  owner?: Process,
): Promise<{ ending: Ending; text: string }> {
  const editor = new Editor(request, memory);
  const display = new Display(tty);
  const decoder = new KeyDecoder();
  let timer: ReturnType<typeof setTimeout> | undefined;
  const cancelRedraw = (): void => {
    clearTimeout(timer);
    timer = undefined;
  };
  const draw = (): void => {
    cancelRedraw();
    if (editor.wantsClearScreen) display.clearScreen();
    editor.wantsClearScreen = false;
    const frame = editor.frame(tty.columns, tty.rows);
    if (editor.ending) display.leave(frame);
    else display.draw(frame);
  };
  const hide = (): void => {
    display.erase();
    timer ??= setTimeout(draw, REDRAW_DELAY_MS);
  };
  const nextInput = (): Promise<void> =>
    owner ? owner.wait((resolve) => tty.onChange(resolve)) : new Promise((resolve) => tty.onChange(resolve));

  return runWithDefer(async (defer) => {
    defer(cancelRedraw);
    tty.paint(BRACKETED_PASTE_ON);
    defer(() => tty.paint(BRACKETED_PASTE_OFF));
    tty.editor = { hide, typed: () => editor.buffer.text, replaceLine: (text) => editor.replaceLine(text) };
    defer(() => (tty.editor = undefined));
    editor.stepAside = (work) => {
      const { editor: own } = tty;
      cancelRedraw();
      display.erase();
      tty.editor = undefined;
      return work().finally(() => (tty.editor = own));
    };
    defer(tty.resized.event(draw));
    defer.onFailure(() => display.erase());

    for (let changed = true; !editor.ending; ) {
      const bytes = tty.hungUp ? null : tty.peek();
      if (bytes === null) editor.ending = 'ended';
      else if (bytes === undefined) {
        if (changed) draw();
        changed = false;
        await nextInput();
      } else {
        const char = bytes.subarray(0, leadLength(bytes[0]));
        const key = decoder.push(decode(char));
        tty.consume(char.length);
        const pending = key && editor.press(key);
        if (pending) await pending;
        changed = true;
      }
    }
    if (editor.ending === 'ended') editor.buffer.insert(editor.buffer.text === '' ? (request.farewell ?? 'exit') : '');
    draw();
    return { ending: editor.ending, text: editor.buffer.text };
  });
}
