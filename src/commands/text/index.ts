import type { CommandTable } from '../registry.js';

export const textCommands: CommandTable = {
  cut: () => import('./cut.js'),
  head: () => import('./head.js'),
  od: () => import('./od/index.js'),
  seq: () => import('./seq.js'),
  sort: () => import('./sort/index.js'),
  tac: () => import('./tac.js'),
  tail: () => import('./tail/index.js'),
  tee: () => import('./tee.js'),
  tr: () => import('./tr.js'),
  uniq: () => import('./uniq.js'),
  wc: () => import('./wc.js'),
  yes: () => import('./yes.js'),
};
