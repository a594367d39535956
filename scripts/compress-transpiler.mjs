// The package holds the page's transpiler of components in Brotli, which is 0.5 MB smaller than its own gzip would make it.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync, constants } from 'node:zlib';

const assets = join(import.meta.dirname, '../dist-site/assets');
const file = join(
  assets,
  readdirSync(assets).find((name) => /^js-component-bindgen-component\.core-.*\.wasm$/.test(name)),
);
// The next quality takes ten times as long.
const params = { [constants.BROTLI_PARAM_QUALITY]: 9, [constants.BROTLI_PARAM_LGWIN]: 24 };
writeFileSync(`${file}.br`, brotliCompressSync(readFileSync(file), { params }));
