export function byId<Element extends HTMLElement = HTMLElement>(id: string): Element {
  return document.getElementById(id) as Element;
}

/** Strings become text nodes, never markup. */
export function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

const HINT_MS = 4000;
let hintTimer: ReturnType<typeof setTimeout> | undefined;

/** Says something for a moment, outside the terminal. */
export function hint(message: string): void {
  byId('hint').textContent = message;
  clearTimeout(hintTimer);
  hintTimer = setTimeout(() => (byId('hint').textContent = ''), HINT_MS);
}
