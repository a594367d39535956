// Commands that pack and unpack archives.
import type { CommandTable } from '../registry.js';

export const archiveCommands: CommandTable = {
  bunzip2: () => import('./compressors/bzip2.js').then(({ bunzip2 }) => ({ default: bunzip2 })),
  bzcat: () => import('./compressors/bzip2.js').then(({ bzcat }) => ({ default: bzcat })),
  bzip2: () => import('./compressors/bzip2.js').then(({ bzip2 }) => ({ default: bzip2 })),
  gunzip: () => import('./compressors/gzip.js').then(({ gunzip }) => ({ default: gunzip })),
  gzip: () => import('./compressors/gzip.js').then(({ gzip }) => ({ default: gzip })),
  tar: () => import('./tar/index.js'),
  unxz: () => import('./compressors/xz.js').then(({ unxz }) => ({ default: unxz })),
  unzip: () => import('./zip/unzip.js'),
  unzstd: () => import('./compressors/zstd.js').then(({ unzstd }) => ({ default: unzstd })),
  xz: () => import('./compressors/xz.js').then(({ xz }) => ({ default: xz })),
  xzcat: () => import('./compressors/xz.js').then(({ xzcat }) => ({ default: xzcat })),
  zcat: () => import('./compressors/gzip.js').then(({ zcat }) => ({ default: zcat })),
  zgrep: () => import('./compressors/zgrep.js'),
  zip: () => import('./zip/zip.js'),
  zipinfo: () => import('./zip/zipinfo.js'),
  zstd: () => import('./compressors/zstd.js').then(({ zstd }) => ({ default: zstd })),
  zstdcat: () => import('./compressors/zstd.js').then(({ zstdcat }) => ({ default: zstdcat })),
};
