// Commands that are languages of their own. Each parses its program and compiles it to closures or instructions,
// never to JavaScript source, so that it stays confined and can pause.
import type { CommandTable } from '../registry.js';

export const languageCommands: CommandTable = {
  awk: () => import('./awk/index.js'),
  bc: () => import('./bc/index.js'),
  gawk: () => import('./awk/gawk.js'),
  jq: () => import('./jq/index.js'),
  sed: () => import('./sed/index.js'),
  yq: () => import('./yq/index.js'),
};
