import type { Terminal } from '@xterm/xterm';
import { byId, create } from './dom.js';
import { keepFocusOnClick } from './layout.js';

const control = (letter: string, label = `^${letter}`): [string, string, string] => [
  label,
  `Control ${letter}`,
  String.fromCharCode(letter.charCodeAt(0) - 64),
];

const KEYS: [label: string, name: string, sends: string][] = [
  control('C', 'Ctrl-C'),
  ['Tab', 'Tab', '\t'],
  ['↑', 'Up', '\x1b[A'],
  ['↓', 'Down', '\x1b[B'],
  ['←', 'Left', '\x1b[D'],
  ['→', 'Right', '\x1b[C'],
  ['|', 'Pipe', '|'],
  ['/', 'Slash', '/'],
  ['-', 'Dash', '-'],
  ['~', 'Tilde', '~'],
  ['Esc', 'Escape', '\x1b'],
  ...Array.from('DZRSXFKUGOW', (letter) => control(letter)),
];

// What nano needs comes first while a full-screen command runs, and fits the narrowest phone.
const FULL_SCREEN_KEYS = ['^S', '^X', '^F', '^K', '^U', '↑', '↓', '←', '→'];

/** The keys that a phone's keyboard lacks or hides. */
export function setUpKeyBar(terminal: Terminal): void {
  keepFocusOnClick(byId('keys'));
  for (const [label, ariaLabel, sends] of KEYS) {
    const onclick = (): void => terminal.input(sends);
    const className = FULL_SCREEN_KEYS.includes(label) ? 'for-full-screen' : '';
    byId('keys').append(Object.assign(create('button', className, label), { ariaLabel, onclick }));
  }
  terminal.buffer.onBufferChange(({ type }) => {
    byId('keys').classList.toggle('full-screen', type === 'alternate');
    byId('keys').scrollLeft = 0;
  });
}
