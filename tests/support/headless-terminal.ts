import xterm from '@xterm/headless';
import { shareWidths } from '../../src/terminal/widths.js';
import { personAt, readScreen } from './person.js';
import { createSandbox } from './sandbox.js';

export function headlessTerminal(options = {}) {
  const terminal = new xterm.Terminal({ cols: 80, rows: 40, scrollback: 0, allowProposedApi: true, ...options });
  shareWidths(terminal);
  return terminal;
}

export function personAtHeadless(terminal) {
  return personAt({
    type: (keys) => terminal.input(keys),
    look: () => new Promise((resolve) => terminal.write('', () => resolve(readScreen(terminal)))),
  });
}

/** A sandbox whose prompt is `$ `, on a real terminal emulator with no page. */
export async function openPrompt({ xterm: size = {}, env = {}, ...options } = {}) {
  const terminal = headlessTerminal(size);
  const sandbox = await createSandbox({ ...options, env: { PS1: '$ ', ...env }, terminal });
  const person = personAtHeadless(terminal);
  await person.shows({ editing: true });
  return { sandbox, terminal, ...person };
}
