import { Tty } from '../../src/kernel/io/tty.js';
import { installWasm } from '../../src/sandbox/wasm.js';
import { createMachine } from './machine.js';

/** A machine that runs `.wasm` files, and can do so on a terminal. */
export function createWasmMachine({ wasm = {}, ...options } = {}) {
  const machine = createMachine(options);
  installWasm(machine.kernel, wasm);

  function execOnTerminal(argv) {
    const terminal = { screen: '' };
    const tty = new Tty((text, done) => {
      terminal.screen += text;
      done();
    });
    const prepare = (process) => {
      process.tty = tty;
      tty.foreground = process.job;
      for (const fd of [0, 1, 2]) process.fds.set(fd, tty.retain());
    };
    return Object.assign(terminal, { tty, ended: machine.exec(argv, { prepare }) });
  }
  return { ...machine, execOnTerminal };
}
