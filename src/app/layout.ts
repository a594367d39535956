// The parts of the page that can be shown and hidden, and its size.
import { byId } from './dom.js';
import { prefer, preferences } from './preferences.js';

type Part = 'examples' | 'panel';

export const isNarrow = (): boolean => matchMedia('(max-width: 760px)').matches;

export function show(part: Part, visible: boolean): void {
  byId(part).hidden = !visible;
  byId(`toggle-${part}`).ariaExpanded = String(visible);
}

export function setUpLayout(): void {
  show('examples', preferences.examples ?? true);
  show('panel', preferences.panel ?? !isNarrow());
  for (const part of ['examples', 'panel'] as const) {
    byId(`toggle-${part}`).onclick = () => {
      show(part, !!byId(part).hidden);
      prefer({ [part]: !byId(part).hidden });
    };
  }
  // Safari lays its keyboard over the page, where other browsers make the page shorter.
  visualViewport?.addEventListener('resize', () => {
    const { height, scale } = visualViewport as VisualViewport;
    document.body.style.setProperty('--visible-height', `${height * scale}px`);
  });
}

/** A click on one of these leaves the keyboard with the terminal, so that Ctrl-C still reaches it. */
export function keepFocusOnClick(element: HTMLElement): void {
  element.addEventListener('mousedown', (event) => event.preventDefault());
}
