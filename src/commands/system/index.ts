import type { CommandTable } from '../registry.js';

export const systemCommands: CommandTable = {
  date: () => import('./date.js'),
  env: () => import('./env.js'),
  flock: () => import('./flock.js'),
  groups: () => import('./groups.js'),
  hostname: () => import('./hostname.js'),
  id: () => import('./id.js'),
  nproc: () => import('./nproc.js'),
  printenv: () => import('./printenv.js'),
  sleep: () => import('./sleep.js'),
  timeout: () => import('./timeout.js'),
  tty: () => import('./tty.js'),
  uname: () => import('./uname.js'),
  which: () => import('./which.js'),
  whoami: () => import('./whoami.js'),
};
