// What Lifo gives a package that this library has no use for itself, and so does not export.
import type { CommandContext } from '../../kernel/process/command.js';
import { Tty } from '../../kernel/io/tty.js';
import type { Process } from '../../kernel/process/process.js';

const sgr = (code: number): string => `\x1b[${code}m`;

const HUES = ['RED', 'GREEN', 'YELLOW', 'BLUE', 'MAGENTA', 'CYAN'];
const STYLES: Record<string, string> = {
  ...Object.fromEntries(['RESET', 'BOLD', 'DIM', 'ITALIC', 'UNDERLINE'].map((name, code) => [name, sgr(code)])),
  ...Object.fromEntries([...HUES, 'WHITE'].map((name, index) => [name, sgr(31 + index)])),
  ...Object.fromEntries(HUES.map((name, index) => [`BRIGHT_${name}`, sgr(91 + index)])),
};
const ERROR_CODES = ['ENOENT', 'EEXIST', 'ENOTDIR', 'EISDIR', 'ENOTEMPTY', 'EINVAL'];

/** Further exports of `@lifo-sh/core`. */
export const CORE_EXTRAS: object = {
  ...STYLES,
  ...Object.fromEntries(
    [...HUES, 'BOLD', 'DIM'].map((name) => [name.toLowerCase(), (text: string) => STYLES[name] + text + STYLES.RESET]),
  ),
  ErrorCode: Object.fromEntries(ERROR_CODES.map((code) => [code, code])),
};

/** Lifo's stdin has `feed` and `closed` only on a terminal, and packages tell one by them. */
export function markTerminalInput({ fds }: Process, { stdin }: CommandContext): void {
  const tty = fds.get(0);
  if (!stdin || !(tty instanceof Tty)) return;
  Object.defineProperties(stdin, {
    feed: { value: (text: string) => tty.input(text) },
    closed: { get: () => tty.hungUp },
  });
}
