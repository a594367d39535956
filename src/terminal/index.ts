// `defersh/terminal`: shows a sandbox's prompt in an xterm.js terminal. It is the only library code that touches the DOM.
import type { Terminal } from '@xterm/xterm';
import { type Subscription, toDisposable } from '../defer/disposable.js';
import { DeferStack } from '../defer/stack.js';
import { ANY, checkOptions, FLAG, FUNCTION, type Kind } from '../kernel/arguments.js';
import { connect } from '../sandbox/attachment.js';
import { asText } from '../sandbox/console.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import { openScreen, type ScreenOptions, type ThemeName } from './screen.js';

export type { ThemeName };

export interface TerminalOptions extends ScreenOptions {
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

  const screen = openScreen(defer, element, options);
  const { terminal } = screen;
  const connection = connect(sandbox, terminal, { onExit: options.onExit });
  const { tty } = connection;
  defer(connection);
  screen.hidePrompt = () => tty.editor?.hide();

  return {
    ...toDisposable(() => void resources.unwind()),
    terminal,
    get theme() {
      return screen.theme;
    },
    set theme(name) {
      screen.theme = name;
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
