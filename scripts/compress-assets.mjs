// The package holds the page's two large .wasm files in Brotli, which is 0.6 MB less than its own gzip would make them.
import { readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { brotliCompress, constants } from 'node:zlib';

const assets = join(import.meta.dirname, '../dist-site/assets');
const names = (await readdir(assets)).filter((name) =>
  /^(rg|js-component-bindgen-component\.core)-.*\.wasm$/.test(name),
);
// The next quality takes ten times as long.
const params = { [constants.BROTLI_PARAM_QUALITY]: 9, [constants.BROTLI_PARAM_LGWIN]: 24 };

async function compress(file) {
  await writeFile(`${file}.br`, await promisify(brotliCompress)(await readFile(file), { params }));
}
await Promise.all(names.map((name) => compress(join(assets, name))));
