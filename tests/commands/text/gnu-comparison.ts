import { utimesSync } from 'node:fs';
import { expect, test } from 'vitest';
import { decode, toBytes } from '../../../src/text/bytes.js';
import { createMachine } from '../../support/machine.js';
import { readRealFiles, realDirectory, runReal } from '../../support/real-directory.js';
import { showChanges, showResult } from '../../support/record-file.js';
import { recorded } from '../../support/recorded.js';

const MODIFIED = new Date('2024-03-05T06:07:08Z');

/** Splits `sort -t ' ' <name` into words and the file that is piped in. */
function parseLine(line) {
  const words = line.match(/(?:'[^']*'|[^ '])+/g);
  const piped = words.at(-1).startsWith('<') ? words.pop().slice(1) : undefined;
  return { argv: words.map((word) => word.replaceAll("'", '')), piped };
}

function runGnu(argv, files, input) {
  const cwd = realDirectory(files);
  for (const path of Object.keys(files)) utimesSync(`${cwd}/${path}`, MODIFIED, MODIFIED);
  return { ...runReal(argv, { cwd, input }), files: readRealFiles(cwd) };
}

function filesUnder(vfs, root, prefix = '') {
  return vfs.readdir(root).flatMap(({ name, type }) => {
    if (type === 'directory') return filesUnder(vfs, `${root}/${name}`, `${prefix}${name}/`);
    return [[prefix + name, vfs.readFileString(`${root}/${name}`)]];
  });
}

async function runOurs(argv, files, stdin) {
  const cwd = '/tmp/work';
  const { vfs, exec } = createMachine({
    files: Object.fromEntries(Object.entries(files).map(([path, content]) => [`${cwd}/${path}`, content])),
  });
  vfs.mkdir(cwd, { recursive: true });
  for (const path of Object.keys(files)) vfs.utimes(`${cwd}/${path}`, MODIFIED, MODIFIED);
  return { ...(await exec(argv, { cwd, stdin })), files: Object.fromEntries(filesUnder(vfs, cwd)) };
}

/** Expects the output, status and resulting files that the real tool is recorded to give. */
export async function expectAsGnu(argv, { files = {}, stdin = '', sameMessages = true } = {}) {
  const before = Object.fromEntries(Object.entries(files).map(([path, content]) => [path, decode(toBytes(content))]));
  const asEntry = ({ files: after, stderr, ...result }) =>
    showResult({ ...result, stderr: sameMessages ? stderr : stderr && '(a message)\n' }) + showChanges(before, after);
  const expected = await recorded(() => asEntry(runGnu(argv, files, toBytes(stdin))));
  expect(asEntry(await runOurs(argv, files, toBytes(stdin))), argv.join(' ')).toBe(expected);
}

/** One test for each line of `table`. A line that starts with `~` may word its messages differently. */
export function testAsGnu(files, table) {
  for (const line of table.trim().split(/\n\s*/)) {
    test(line, () => {
      const { argv, piped } = parseLine(line.replace(/^~ /, ''));
      const used = Object.entries(files).filter(([path]) => line.includes(path.split('/')[0]));
      return expectAsGnu(argv, { files: Object.fromEntries(used), stdin: files[piped], sameMessages: line[0] !== '~' });
    });
  }
}

/** A seeded source of integers below `bound`. */
export function seededRandom(seed) {
  let state = seed;
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

export const SAMPLES = {
  empty: '',
  open: 'one\ntwo\nthree',
  dozen: Array.from({ length: 12 }, (_, index) => `line ${index + 1}\n`).join(''),
  large: Array.from({ length: 20000 }, (_, index) => `${(index * 7919) % 10007} row ${index}\n`).join(''),
  wide: 'héllo wörld\n日本語\tテキスト\u00a0x\n\n😀 end\n',
  binary: Uint8Array.from({ length: 300 }, (_, index) => (index * 37) % 256),
  nuls: 'b\0a\nz\0a\nz\0c',
  'folder/inside': 'x\n',
};
