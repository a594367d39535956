import type { VFS } from '../../kernel/vfs/vfs.js';
import { HOME } from '../../kernel/system/tree.js';
import { dirname } from '../../text/path.js';

const sources = import.meta.glob<string>(
  ['./*.{sh,conf}', '../../../examples/lifo-pkg-scratch/{package.json,scratch.js}'],
  {
    eager: true,
    query: '?raw',
    import: 'default',
  },
);

/** Fills ~/examples with whichever of its files are missing. One that the user has changed stays as it is. */
export function writeExamples(vfs: VFS): void {
  for (const [source, content] of Object.entries(sources)) {
    const path = `${HOME}/examples/${source.replace(/^(.*\/examples|\.)\//, '')}`;
    if (vfs.tryLstat(path)) continue;
    vfs.mkdir(dirname(path), { recursive: true });
    vfs.writeFile(path, content, { mode: content.startsWith('#!') ? 0o777 : 0o666 });
  }
}
