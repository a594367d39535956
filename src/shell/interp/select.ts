// The menu and the question of `select`.
import { FileInput } from '../../kernel/io/input.js';
import { assignScalar } from '../state/assign.js';
import { readScalar } from '../state/read.js';
import type { Shell } from '../state/shell.js';

const TAB = 8;
const GAP = 2;

function padding(from: number, to: number): string {
  const tabs = Math.floor(to / TAB) - Math.floor(from / TAB);
  return tabs > 0 ? '\t'.repeat(tabs) + ' '.repeat(to % TAB) : ' '.repeat(to - from);
}

/** Down the columns, as many as fit. What would make one row makes one column. */
function menuOf(items: readonly string[], columns: number): string {
  const digits = String(items.length).length;
  const width = items.reduce((widest, { length }) => Math.max(widest, length), 0) + digits + ') '.length + GAP;
  const needed = Math.ceil(items.length / Math.max(1, Math.floor(columns / width)));
  const rows = needed === 1 ? items.length : needed;
  let menu = '';
  for (let row = 0; row < rows; row++) {
    for (let index = row, start = 0; index < items.length; index += rows, start += width) {
      const cell = `${String(index + 1).padStart(start === 0 ? String(rows).length : digits)}) ${items[index]}`;
      menu += cell + (index + rows < items.length ? padding(start + cell.length, start + width) : '\n');
    }
  }
  return menu;
}

/** Sets `name` to the item that is chosen. It gives false at the end of input. */
export async function askChoice(
  shell: Shell,
  name: string,
  items: readonly string[],
  isFirst: boolean,
): Promise<boolean> {
  const { process } = shell;
  for (let showsMenu = isFirst || !readScalar(shell, 'REPLY'); ; showsMenu = true) {
    const menu = showsMenu ? menuOf(items, Number(readScalar(shell, 'COLUMNS')) || 80) : '';
    process.warn(menu + (readScalar(shell, 'PS3') ?? '#? '));
    const file = process.fds.get(0);
    const reply = file && (await new FileInput(process, file).read());
    if (!reply) {
      process.fds.get(1)?.write('\n', process);
      return false;
    }
    assignScalar(shell, 'REPLY', reply.replace(/\n$/, ''));
    if (reply === '\n') continue;
    assignScalar(shell, name, (/^\s*\d+\s*$/.test(reply) && items[Number(reply) - 1]) || '');
    return true;
  }
}
