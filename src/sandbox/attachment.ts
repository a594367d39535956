// Lifo's way of giving a sandbox a terminal: the `terminal` option, `attach` and `detach`.
import { checkValue, FUNCTION, wrongArgument } from '../kernel/arguments.js';
import { Tty } from '../kernel/io/tty.js';
import { type Console, type ConsoleOptions, openConsole } from './console.js';
import type { Sandbox } from './sandbox.js';

/** A terminal of the host's own. An xterm.js `Terminal` is one. */
export interface ITerminal {
  /** If it declares `done`, it must call that once it has shown the text, and output is paced by it. */
  write(data: string, done?: () => void): void;
  onData(listener: (data: string) => void): unknown;
  onResize?(listener: () => void): unknown;
  readonly cols: number;
  readonly rows: number;
  focus?(): void;
}

/** The type of an element, in a way that also compiles without the DOM's types. */
type PageElement = typeof globalThis extends { HTMLElement: { prototype: infer Element } } ? Element : never;

/** A CSS selector, an element, or a terminal of the host's own. */
export type TerminalTarget = string | PageElement | ITerminal;

export interface Attachment {
  dispose(): void;
}

/** @internal */
export function connect(
  sandbox: Sandbox,
  terminal: ITerminal,
  options?: ConsoleOptions,
): Attachment & Pick<Console, 'tty' | 'session'> {
  const tty = new Tty((text, done) => {
    if (terminal.write.length > 1) return terminal.write(text, done);
    terminal.write(text);
    done();
  }, sandbox.kernel.limits);
  const measure = (): void => tty.resize(terminal.cols, terminal.rows);
  tty.reflowsCursorLine = false;
  measure();
  const prompt = openConsole(sandbox, tty, options);
  const subscriptions = [
    terminal.onResize?.(measure),
    terminal.onData((data) => {
      measure();
      if (!tty.hungUp) tty.input(data);
    }),
  ];
  return {
    tty,
    session: prompt.session,
    dispose() {
      for (const subscription of subscriptions) (subscription as Partial<Attachment> | undefined)?.dispose?.();
      void prompt.hangUp();
    },
  };
}

/** @internal */
export async function attachTo(sandbox: Sandbox, target: TerminalTarget): Promise<Attachment> {
  if (!target || (typeof target !== 'object' && typeof target !== 'string')) {
    throw wrongArgument('the terminal', 'a selector, an element or an ITerminal object', target);
  }
  if (typeof target === 'object' && 'onData' in target) {
    for (const method of ['write', 'onData'] as const)
      checkValue(`terminal.${method}`, Reflect.get(target, method), FUNCTION);
    target.focus?.();
    return connect(sandbox, target);
  }
  if (typeof document === 'undefined')
    throw new TypeError('outside a page, a terminal must be an ITerminal object, with write, onData, cols and rows');
  const element = typeof target === 'string' ? document.querySelector<HTMLElement>(target) : target;
  if (!element) throw new TypeError(`no element matches '${target as string}'`);
  return (await import('../terminal/index.js')).attachTerminal(sandbox, element);
}
