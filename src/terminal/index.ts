// `defersh/terminal`: shows a sandbox's prompt in an xterm.js terminal. It is the only library code that touches the DOM.
import { FitAddon } from '@xterm/addon-fit';
import { WebLinksAddon } from '@xterm/addon-web-links';
import { type ITerminalOptions, Terminal } from '@xterm/xterm';
import xtermStyles from '@xterm/xterm/css/xterm.css?inline';
import { type Subscription, toDisposable } from '../defer/disposable.js';
import { DeferStack } from '../defer/stack.js';
import type { Defer } from '../defer/types.js';
import { ANY, checkOptions, FLAG, FUNCTION, type Kind } from '../kernel/arguments.js';
import type { Tty } from '../kernel/io/tty.js';
import { connect } from '../sandbox/attachment.js';
import { asText } from '../sandbox/console.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import { sharePageKeys } from './page-keys.js';
import { THEMES } from './themes.js';
import { shareWidths } from './widths.js';

export type ThemeName = 'auto' | 'light' | 'dark';

export interface TerminalOptions {
  /** `auto`, the default, follows the system. */
  theme?: ThemeName;
  /** Take the keyboard at once. The default is true. */
  focus?: boolean;
  /** Laid over the defaults: `fontSize`, `screenReaderMode`, a `theme` of your own colours, and so on. */
  xterm?: ITerminalOptions;
  /** Called after `exit` or Ctrl-D, once the shell's defers have run. The shell starts again unless this disposes of it. */
  onExit?: (status: number) => void;
}

/** Disposing of it ends and unwinds what the terminal started, and empties the element. The sandbox lives on. */
export interface AttachedTerminal extends Subscription {
  readonly terminal: Terminal;
  theme: ThemeName;
  /** Enters a line at the prompt, as if typed. While a command is running it does nothing, and gives false. */
  run(line: string): boolean;
  /** Shows plain text above the prompt: now, or when the running command has ended. */
  print(message: string): void;
}

const THEME: Kind = ["'auto', 'light' or 'dark'", (name) => name === 'auto' || name === 'light' || name === 'dark'];

const DEFAULTS: ITerminalOptions = {
  cursorBlink: true,
  fontFamily: 'ui-monospace, "SF Mono", "Cascadia Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace',
  fontSize: 14,
  lineHeight: 1.2,
  minimumContrastRatio: 3,
  scrollback: 5000,
};

// The viewport would show black in the strip that whole rows and columns leave over.
// For inverse text xterm measures the contrast of the wrong colour, and then dims the text until it is hard to read.
const STYLES = `${xtermStyles}
.defersh-terminal { height: 100%; overflow: hidden; background: var(--background); }
.defersh-terminal .xterm { height: 100%; padding: 8px 0 8px 10px; box-sizing: border-box; }
.defersh-terminal .xterm .xterm-viewport { background: none; overflow: hidden; }
.defersh-terminal .xterm-bg-257:not([class*=xterm-fg-], .xterm-cursor) { color: var(--background) !important; }`;

/** Puts a terminal with a prompt into `element`. It fills the element, or has 24 rows if that has no height. */
export function attachTerminal(
  sandbox: Sandbox,
  element: HTMLElement,
  options: TerminalOptions = {},
): AttachedTerminal {
  if (!element?.ownerDocument) throw new TypeError('attachTerminal needs an element to put the terminal in');
  checkOptions('attachTerminal: options', options, { theme: THEME, focus: FLAG, xterm: ANY, onExit: FUNCTION });
  sandbox.assertAlive();
  const resources = new DeferStack();
  const { defer } = resources;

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
  fit(terminal, fitter, frame);
  if (options.focus ?? true) terminal.focus();

  const connection = connect(sandbox, terminal, options.onExit);
  const { tty } = connection;
  defer(connection);
  followSize(defer, tty, terminal, frame, () => fit(terminal, fitter, frame));

  return {
    ...toDisposable(() => void resources.unwind()),
    terminal,
    get theme() {
      return theme;
    },
    set theme(name) {
      theme = name;
      paint();
    },
    run(line) {
      if (!tty.editor) return false;
      tty.editor.replaceLine(line);
      terminal.input('\r');
      return true;
    },
    print: (message) => tty.announce(`${asText(message)}\n`),
  };
}

function fit(terminal: Terminal, fitter: FitAddon, frame: HTMLElement): void {
  const size = frame.clientWidth > 0 ? fitter.proposeDimensions() : undefined;
  if (size && size.cols > 0 && size.rows > 0) terminal.resize(size.cols, size.rows);
}

function followSize(defer: Defer, tty: Tty, terminal: Terminal, frame: HTMLElement, refit: () => void): void {
  let size = [frame.clientWidth, frame.clientHeight].join();
  const observer = new ResizeObserver(() => {
    const previous = size;
    size = [frame.clientWidth, frame.clientHeight].join();
    if (size === previous) return;
    // xterm loses the cursor when it rewraps lines below it, so the prompt is taken away first.
    tty.editor?.hide();
    terminal.write('', () => tty.hungUp || refit());
  });
  observer.observe(frame);
  defer(() => observer.disconnect());
}
