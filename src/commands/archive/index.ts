import type { CommandTable } from '../registry.js';

export const archiveCommands: CommandTable = {
  gunzip: () => import('./gunzip.js'),
  gzip: () => import('./gzip.js'),
  tar: () => import('./tar/index.js'),
  unzip: () => import('./zip/unzip.js'),
  zcat: () => import('./zcat.js'),
  zgrep: () => import('./zgrep.js'),
  zip: () => import('./zip/zip.js'),
  zipinfo: () => import('./zip/zipinfo.js'),
};
