// The example that removes everything in the home directory, for `undo` to bring back.
import { HOME } from '../../kernel/system/tree.js';
import type { VFS } from '../../kernel/vfs/vfs.js';
import { readScalar } from '../../shell/state/read.js';
import type { Occupant } from '../workspace/index.js';
import { EXAMPLE_FILES, writeExamples } from './index.js';

const LINE = 'rm -r ~/*';

function holdsOnlyExamples(vfs: VFS, path: string): boolean {
  const { type } = vfs.lstat(path);
  if (type !== 'directory') return type === 'file' && EXAMPLE_FILES.get(path) === vfs.readFileString(path);
  const names = vfs.readdir(path).map(({ name }) => name);
  const reached = path === HOME ? names.filter((name) => !name.startsWith('.')) : names;
  return reached.length > 0 && reached.every((name) => holdsOnlyExamples(vfs, `${path}/${name}`));
}

/** Gives what to tell the user. A click never removes files of their own, since a closed tab could not bring them back. */
export function runUndoExample({ workspace: { sandbox }, tty, seat, session, prompted }: Occupant): string {
  if (!tty.editor) return 'A command is still running. Ctrl-C stops it.';
  writeExamples(sandbox.vfs);
  tty.editor.replaceLine('');
  seat.input(LINE);
  const { shell } = session;
  const isPlain =
    readScalar(shell, 'HOME') === HOME && !shell.shopts.has('dotglob') && !readScalar(shell, 'GLOBIGNORE');
  if (!isPlain || !holdsOnlyExamples(sandbox.vfs, HOME))
    return 'This would remove your own files too. To try it, press Enter, and run undo before you close the tab.';
  const next = prompted.event(() => {
    next.dispose();
    if (tty.editor?.typed() === '') seat.input('undo');
  });
  seat.input('\r');
  return 'All gone. Press Enter to undo it.';
}
