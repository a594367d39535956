import { describeError } from '../kernel/errors.js';
import { HOME } from '../kernel/system/tree.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { AttachedTerminal } from '../terminal/index.js';
import { byId, create, hint } from './dom.js';
import { writeExamples } from './examples/index.js';
import { isNarrow, keepFocusOnClick, show } from './layout.js';

const MOTD = '/etc/motd';
// Each line fits on a phone.
const GREETING = `\x1b[1mWelcome to defersh:\x1b[0m bash in your tab.
Click an example, or type \x1b[1;33mhelp\x1b[0m.
Your files stay in this browser.

`;

const BASHRC = `# Read whenever the page opens.
alias ll='ls -l'
alias la='ls -A'
`;

const EXAMPLES = [
  {
    title: 'Interrupt a build',
    detail: 'Ctrl-C, and see it unwind',
    line: '~/examples/build.sh',
    showsPanel: true,
  },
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

/** Gives a new filesystem its greeting, ~/.bashrc and examples. After that they are the user's, to change or remove. */
export function furnish({ vfs }: Sandbox): void {
  if (vfs.exists(MOTD) || vfs.exists(`${HOME}/.bashrc`) || !vfs.exists(HOME)) return;
  vfs.mkdir('/etc', { recursive: true });
  vfs.writeFile(MOTD, GREETING);
  vfs.writeFile(`${HOME}/.bashrc`, BASHRC);
  writeExamples(vfs);
}

export function setUpExamples(sandbox: Sandbox, attached: AttachedTerminal): void {
  for (const { title, detail, line, showsPanel } of EXAMPLES) {
    const button = create('button', '', create('strong', '', title), ' ', create('span', '', detail));
    keepFocusOnClick(button);
    button.onclick = () => {
      try {
        writeExamples(sandbox.vfs);
      } catch (error) {
        return hint(`~/examples cannot be written: ${describeError(error)}`);
      }
      // On a phone, taking the focus would bring up a keyboard over the result.
      if (!isNarrow()) attached.terminal.focus();
      if (!attached.run(line)) hint('A command is still running. Ctrl-C stops it.');
      else if (showsPanel) show('panel', true);
    };
    byId('examples').append(button);
  }
}
