import { describeError } from '../../kernel/errors.js';
import { byId, create, hint } from '../dom.js';
import { isNarrow, keepFocusOnClick, show } from '../layout.js';
import type { Page } from '../page.js';

const EXAMPLES = [
  {
    title: 'Interrupt a build',
    detail: 'Ctrl-C makes it unwind',
    line: '~/examples/build.sh',
    showsPanel: true,
  },
  { title: 'Delete, then undo', detail: 'rm -r ~/* is no disaster', showsPanel: true },
  {
    title: 'Undo a failure',
    detail: 'A transaction rolls back',
    line: 'transaction ~/examples/migrate.sh; cat ~/examples/app.conf',
  },
  { title: 'Run a .wasm tool', detail: 'ripgrep, on your files', line: "rg '^defer' ~/examples" },
  {
    title: 'Install a package',
    detail: 'It adds a command',
    line: 'lifo install ~/examples/lifo-pkg-scratch && scratch',
    showsPanel: true,
  },
];

export function setUpExamples(page: Page): void {
  for (const { title, detail, line, showsPanel } of EXAMPLES) {
    const button = create('button', '', create('strong', '', title), ' ', create('span', '', detail));
    keepFocusOnClick(button);
    button.onclick = async () => {
      // On a phone, taking the focus would bring up a keyboard over the result.
      if (!isNarrow()) page.terminal.focus();
      try {
        if (!line) hint(await page.seat.act('runUndoExample'));
        else if (!(await page.seat.runExample(line))) return hint('A command is still running. Ctrl-C stops it.');
        if (showsPanel) show('panel', true);
      } catch (error) {
        hint(`The example cannot run: ${describeError(error)}`);
      }
    };
    byId('examples').append(button);
  }
}
