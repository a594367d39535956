// Commands that take over or set up the terminal.
import type { CommandTable } from '../registry.js';

export const screenCommands: CommandTable = {
  less: () => import('./less/index.js'),
  more: () => import('./less/more.js'),
  nano: () => import('./nano/index.js'),
  reset: () => import('./reset.js'),
  sl: () => import('./sl.js'),
  stty: () => import('./stty.js'),
  top: () => import('./top.js'),
  tput: () => import('./tput.js'),
  watch: () => import('./watch.js'),
};
