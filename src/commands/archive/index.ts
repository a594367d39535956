// Commands that pack and unpack archives.
import type { CommandTable } from '../registry.js';

export const archiveCommands: CommandTable = {
  gunzip: () => import('./gzip/gunzip.js'),
  gzip: () => import('./gzip/gzip.js'),
  tar: () => import('./tar/index.js'),
  unzip: () => import('./zip/unzip.js'),
  zcat: () => import('./gzip/zcat.js'),
  zgrep: () => import('./gzip/zgrep.js'),
  zip: () => import('./zip/zip.js'),
  zipinfo: () => import('./zip/zipinfo.js'),
};
