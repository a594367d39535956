import { expect } from 'vitest';
import { openPrompt } from '../../support/headless-terminal.js';
import { PATIENCE } from '../../support/person.js';

export const [UP, DOWN, RIGHT, LEFT, HOME, END] = [...'ABCDHF'].map((letter) => `\x1b[${letter}`);
export const [PAGE_UP, PAGE_DOWN, DELETE] = [5, 6, 3].map((number) => `\x1b[${number}~`);
export const ctrl = (letter) => String.fromCharCode(letter.toUpperCase().charCodeAt(0) & 31);
export const alt = (key) => `\x1b${key}`;
export const numbers = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => `${from + index}`);

/** A prompt on a screen of 40 by 10, and ways to look at a program that fills it. */
export async function openSmall(files = {}, options = {}) {
  const person = await openPrompt({ files, xterm: { cols: 40, rows: 10 }, ...options });
  const { terminal, sandbox, look } = person;
  const rows = async () => (await look()).text.split('\n');

  /** The characters of a row whose cells pass `test`, such as `isInverse`. */
  const styled = (row, test) =>
    Array.from({ length: terminal.cols }, (_, x) => terminal.buffer.active.getLine(row).getCell(x))
      .map((cell) => (cell[test]() ? cell.getChars() : ''))
      .join('');

  return {
    ...person,
    styled,
    read: (path) => sandbox.fs.readFile(path),
    find: (name) => [...sandbox.session.shell.process.kernel.processes.values()].find((each) => each.name === name),
    /** Waits for these rows to be next to each other, from row `from`. */
    showsRows: (expected, from = 0) =>
      expect.poll(async () => (await rows()).slice(from, from + expected.length), PATIENCE).toEqual(expected),
    open: async (line) => {
      await person.atPrompt();
      person.type(`${line}\r`);
      await person.shows({ alternate: true });
    },
  };
}
