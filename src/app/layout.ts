// The parts of the page that can be shown and hidden, and its size.
import type { Terminal } from '@xterm/xterm';
import { byId } from './dom.js';
import { prefer, preferences } from './preferences.js';

const PARTS = ['examples', 'panel'] as const;
type Part = (typeof PARTS)[number];

// A phone is taller than this, until its keyboard comes up or it is turned on its side.
const ROOMY_PX = 500;

export const isNarrow = (): boolean => matchMedia('(max-width: 760px)').matches;

const wanted = { examples: preferences.examples ?? true, panel: preferences.panel ?? !isNarrow() };
/** The terminal needs all the room that there is, so the other parts step aside. */
let cramped = false;

function arrange(): void {
  for (const part of PARTS) {
    byId(part).hidden = cramped || !wanted[part];
    byId(`toggle-${part}`).ariaPressed = String(!byId(part).hidden);
  }
}

export function show(part: Part, visible: boolean): void {
  wanted[part] = visible;
  arrange();
}

/** Gives the function to call once there is a terminal. */
export function setUpLayout(): (terminal: Terminal) => void {
  arrange();
  return (terminal) => {
    const textarea = terminal.textarea as HTMLTextAreaElement;
    const measure = (): void => {
      const height = visualViewport ? visualViewport.height * visualViewport.scale : innerHeight;
      // Safari lays its keyboard over the page, where other browsers make the page shorter.
      document.body.style.setProperty('--visible-height', `${height}px`);
      const isTyping = document.activeElement === textarea && matchMedia('(pointer: coarse)').matches;
      cramped = isTyping && (height < ROOMY_PX || (isNarrow() && terminal.buffer.active.type === 'alternate'));
      arrange();
    };
    measure();
    visualViewport?.addEventListener('resize', measure);
    for (const type of ['focus', 'blur']) textarea.addEventListener(type, measure);
    terminal.buffer.onBufferChange(measure);
    for (const part of PARTS) {
      keepFocusOnClick(byId(`toggle-${part}`));
      byId(`toggle-${part}`).onclick = () => {
        show(part, !!byId(part).hidden);
        prefer({ [part]: wanted[part] });
        // That puts the keyboard away, which makes room.
        if (cramped) terminal.blur();
      };
    }
  };
}

/** A click on one of these leaves the keyboard with the terminal, so that Ctrl-C still reaches it. */
export function keepFocusOnClick(element: HTMLElement): void {
  element.addEventListener('mousedown', (event) => event.preventDefault());
}
