// An xterm.js terminal in an element, with its theme and size kept up. It knows nothing of a sandbox.
import { FitAddon } from '@xterm/addon-fit';
import { WebLinksAddon } from '@xterm/addon-web-links';
import { type ITerminalOptions, Terminal } from '@xterm/xterm';
import xtermStyles from '@xterm/xterm/css/xterm.css?inline';
import type { Defer } from '../defer/types.js';
import { sharePageKeys } from './page-keys.js';
import { THEMES } from './themes.js';
import { shareWidths } from './widths.js';

export type ThemeName = 'auto' | 'light' | 'dark';

export interface ScreenOptions {
  /** `auto`, the default, follows the system. */
  theme?: ThemeName;
  /** Take the keyboard at once. The default is true. */
  focus?: boolean;
  /** Laid over the defaults: `fontSize`, `screenReaderMode`, a `theme` of your own colours, and so on. */
  xterm?: ITerminalOptions;
}

export interface Screen {
  readonly terminal: Terminal;
  theme: ThemeName;
  /** Takes the prompt away before a resize, because xterm loses the cursor when it rewraps lines below it. */
  hidePrompt?: () => unknown;
}

const DEFAULTS: ITerminalOptions = {
  cursorBlink: true,
  fontFamily: 'ui-monospace, "SF Mono", "Cascadia Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace',
  fontSize: 14,
  lineHeight: 1.2,
  minimumContrastRatio: 3,
  scrollback: 5000,
};

// `all` keeps out what the page's text would pass down, but for whether it is shown and can be pointed at.
// The viewport would show black in the strip that whole rows and columns leave over.
// For inverse text xterm measures the contrast of the wrong colour, and then dims the text until it is hard to read.
const STYLES = `.defersh-terminal { all: initial; display: block; direction: ltr; visibility: inherit; pointer-events: inherit; }
.defersh-terminal { height: 100%; overflow: hidden; background: var(--background); }
${xtermStyles}
.defersh-terminal .xterm { height: 100%; padding: 8px 0 8px 10px; box-sizing: border-box; }
.defersh-terminal .xterm .xterm-viewport { background: none; overflow: hidden; }
.defersh-terminal .xterm-bg-257:not([class*=xterm-fg-], .xterm-cursor) { color: var(--background) !important; }`;

/** It fills `element`, or has 24 rows if that has no height. `defer` is given all that takes it away again. */
export function openScreen(defer: Defer, element: HTMLElement, options: ScreenOptions): Screen {
  const frame = element.ownerDocument.createElement('div');
  frame.className = 'defersh-terminal';
  frame.appendChild(element.ownerDocument.createElement('style')).textContent = STYLES;
  element.append(frame);
  defer(() => frame.remove());

  const terminal = new Terminal({ ...DEFAULTS, ...options.xterm, allowProposedApi: true });
  defer(terminal);
  let theme = options.theme ?? 'auto';
  const prefersDark = matchMedia('(prefers-color-scheme: dark)');
  const paint = (): void => {
    const palette = THEMES[theme === 'dark' || (theme === 'auto' && prefersDark.matches) ? 'dark' : 'light'];
    terminal.options.theme = { ...palette, ...options.xterm?.theme };
    frame.style.setProperty('--background', terminal.options.theme.background ?? '');
  };
  paint();
  prefersDark.addEventListener('change', paint);
  defer(() => prefersDark.removeEventListener('change', paint));

  const fitter = new FitAddon();
  terminal.loadAddon(fitter);
  terminal.loadAddon(new WebLinksAddon());
  shareWidths(terminal);
  sharePageKeys(terminal);
  terminal.open(frame);
  const fit = (): void => {
    const size = frame.clientWidth > 0 ? fitter.proposeDimensions() : undefined;
    if (size && size.cols > 0 && size.rows > 0) terminal.resize(size.cols, size.rows);
  };
  fit();
  if (options.focus ?? true) terminal.focus();

  const screen: Screen = {
    terminal,
    get theme() {
      return theme;
    },
    set theme(name) {
      theme = name;
      paint();
    },
  };
  followSize(defer, frame, async () => {
    await screen.hidePrompt?.();
    if (frame.isConnected) terminal.write('', fit);
  });
  return screen;
}

function followSize(defer: Defer, frame: HTMLElement, refit: () => unknown): void {
  let size = [frame.clientWidth, frame.clientHeight].join();
  const observer = new ResizeObserver(() => {
    const previous = size;
    size = [frame.clientWidth, frame.clientHeight].join();
    if (size !== previous) refit();
  });
  observer.observe(frame);
  defer(() => observer.disconnect());
}
