// tsc declares every module. This removes the declarations that no entry point leads to, which are most of them.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

const root = join(import.meta.dirname, '..');
const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const needed = new Set(Object.values(exports).flatMap(({ types }) => (types ? resolve(root, types) : [])));
for (const file of needed) {
  for (const [, path] of readFileSync(file, 'utf8').matchAll(/(?:from |import ?\(?)["'](\.[^"']*)\.js["']/g))
    needed.add(resolve(dirname(file), `${path}.d.ts`));
}
for (const entry of readdirSync(join(root, 'dist/types'), { recursive: true, withFileTypes: true })) {
  const file = join(entry.parentPath, entry.name);
  if (entry.isFile() && !needed.has(file)) rmSync(file);
}
