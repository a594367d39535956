import type { CommandTable } from '../registry.js';

export const archiveCommands: CommandTable = {
  gunzip: () => import('./gunzip.js'),
  gzip: () => import('./gzip.js'),
  tar: () => import('./tar/index.js'),
  unzip: () => import('./unzip.js'),
  zcat: () => import('./zcat.js'),
  zip: () => import('./zip.js'),
};
