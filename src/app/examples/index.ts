import type { VFS } from '../../kernel/vfs/vfs.js';
import { HOME } from '../../kernel/system/tree.js';
import { dirname } from '../../text/path.js';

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

const sources = import.meta.glob<string>(
  ['./*.{sh,conf}', '../../../examples/lifo-pkg-scratch/{package.json,scratch.js}'],
  {
    eager: true,
    query: '?raw',
    import: 'default',
  },
);

/** The content of each, by its path. */
export const EXAMPLE_FILES: ReadonlyMap<string, string> = new Map(
  Object.entries(sources).map(([source, content]) => [
    `${HOME}/examples/${source.replace(/^(.*\/examples|\.)\//, '')}`,
    content,
  ]),
);

/** Fills ~/examples with whichever of its files are missing. One that the user has changed stays as it is. */
export function writeExamples(vfs: VFS): void {
  for (const [path, content] of EXAMPLE_FILES) {
    if (vfs.tryLstat(path)) continue;
    vfs.mkdir(dirname(path), { recursive: true });
    vfs.writeFile(path, content, { mode: content.startsWith('#!') ? 0o777 : 0o666 });
  }
}

/** Gives a new filesystem its greeting, ~/.bashrc and examples. After that they are the user's, to change or remove. */
export function furnish(vfs: VFS): void {
  if (vfs.exists(MOTD) || vfs.exists(`${HOME}/.bashrc`) || !vfs.exists(HOME)) return;
  vfs.mkdir('/etc', { recursive: true });
  vfs.writeFile(MOTD, GREETING);
  vfs.writeFile(`${HOME}/.bashrc`, BASHRC);
  writeExamples(vfs);
}
