import type { CommandTable } from '../registry.js';

export const fsCommands: CommandTable = {
  basename: () => import('./basename.js'),
  cat: () => import('./cat.js'),
  chmod: () => import('./chmod.js'),
  cp: () => import('./cp.js'),
  dirname: () => import('./dirname.js'),
  ln: () => import('./ln.js'),
  mkdir: () => import('./mkdir.js'),
  mkfifo: () => import('./mkfifo.js'),
  mktemp: () => import('./mktemp.js'),
  mv: () => import('./mv.js'),
  readlink: () => import('./readlink.js'),
  realpath: () => import('./realpath.js'),
  rm: () => import('./rm.js'),
  rmdir: () => import('./rmdir.js'),
  touch: () => import('./touch.js'),
};
