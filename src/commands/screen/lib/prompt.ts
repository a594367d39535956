import { cellsOf, clip, columnOf, fit, inverse, stepBack, stepForward } from './cells.js';
import type { Frame, FullScreen } from './full-screen.js';
import { isPrintable } from './keys.js';

export interface Question {
  label: () => string;
  /** Negative rows count from the bottom. */
  row: number;
  initial?: string;
  /** Drawn as a bar across the screen. */
  bar?: boolean;
  /** Backspace with nothing typed cancels. */
  backsOut?: boolean;
  /** Earlier answers, oldest first, for the up and down keys. The answer is added. */
  history?: string[];
  /** Sees the keys that do not edit. */
  onKey?: (key: string) => void;
}

/** Reads one line at a place on the screen. It gives `undefined` for Escape and Ctrl-C. */
export function ask(screen: FullScreen, question: Question): Promise<string | undefined> {
  const { history = [] } = question;
  let [before, after] = [question.initial ?? '', ''];
  let recalled = history.length;

  function withField({ rows }: Frame): Frame {
    const row = Math.max(0, question.row < 0 ? screen.rows + question.row : question.row);
    const start = question.label() + before;
    const column = columnOf(start, start.length);
    const hidden = Math.max(0, column - screen.columns + 1);
    const shown = clip(cellsOf(start + after), hidden, screen.columns).map(({ text }) => text);
    const field = question.bar ? inverse(fit(shown.join(''), screen.columns, true)) : shown.join('');
    return { rows: Object.assign([...rows], { [row]: field }), cursor: { row, column: column - hidden } };
  }

  function moveTo(at: number): void {
    const text = before + after;
    [before, after] = [text.slice(0, at), text.slice(at)];
  }

  function edit(key: string): void {
    if (isPrintable(key) || key === 'tab') before += key === 'tab' ? '\t' : key;
    else if (key === 'backspace') before = before.slice(0, stepBack(before, before.length));
    else if (key === 'delete' || key === '^D') after = after.slice(stepForward(after, 0));
    else if (key === 'left') moveTo(stepBack(before, before.length));
    else if (key === 'right') moveTo(before.length + stepForward(after, 0));
    else if (key === 'home' || key === '^A') moveTo(0);
    else if (key === 'end' || key === '^E') moveTo(Infinity);
    else if (key === '^K' || key === '^U') before = after = '';
    else if ((key === 'up' || key === 'down') && history.length > 0) {
      recalled = Math.max(0, Math.min(history.length, recalled + (key === 'up' ? -1 : 1)));
      [before, after] = [history[recalled] ?? '', ''];
    } else question.onKey?.(key);
  }

  return screen.overlay(withField, async () => {
    for (let isPasting = false; ; ) {
      const key = await screen.readKey();
      if (key.startsWith('paste')) isPasting = key === 'paste';
      else if (isPasting && !isPrintable(key)) continue;
      else if (key === 'enter') break;
      else if (key === 'escape' || key === '^C') return undefined;
      else if (key === 'backspace' && question.backsOut && before + after === '') return undefined;
      else edit(key);
    }
    const answer = before + after;
    if (answer !== '' && answer !== history.at(-1)) history.push(answer);
    return answer;
  });
}
