// Files as Windows and its editors save them.
import { crc32 } from 'node:zlib';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { createMachine } from '../support/machine.js';
import { testAsGnu } from './text/gnu-comparison.js';

const crlf = (text) => text.replaceAll('\n', '\r\n');

testAsGnu(
  {
    plain: 'a\nb\n',
    dos: crlf('a\nb\n'),
    unified: crlf('--- plain\n+++ plain\n@@ -1,2 +1,2 @@\n a\n-b\n+c\n'),
    context: crlf('*** plain\n--- plain\n***************\n*** 1,2 ****\n  a\n! b\n--- 1,2 ----\n  a\n! c\n'),
    normal: crlf('2c2\n< b\n---\n> c\n'),
    faithful: `--- dos\n+++ dos\n@@ -1,2 +1,2 @@\n${crlf(' a\n-b\n+c\n')}`,
    marked: '\ufeff{"n":1}\r\n',
  },
  `
  patch plain unified
  patch -s plain context
  patch plain normal
  patch dos faithful
  patch --binary dos unified
  jq -nc --slurpfile a marked $a
`,
);

/** A zip from DOS of one file, whose name is the four bytes of `name`. */
function zipNamed(name, extra) {
  const zip = Buffer.from(zipSync({ NAME: [new Uint8Array(1), { os: 0, extra }] }));
  return Buffer.from(zip.toString('latin1').replaceAll('NAME', name), 'latin1');
}

function unicodePath(of, name) {
  const field = Buffer.from(`\x01....${name}`);
  field.writeUInt32LE(crc32(of), 1);
  return { 28789: field };
}

test.each([
  ['in CP437', zipNamed('caf\x82'), 'café'],
  ['in UTF-8 without its flag', zipNamed('ca\xc3\xa9'), 'caé'],
  ['in the Unicode path field', zipNamed('____', unicodePath('____', '日本')), '日本'],
  ['that has changed since that field was written', zipNamed('next', unicodePath('____', '日本')), 'next'],
])('unzip reads a name %s', async (_, zip, name) => {
  const { vfs, exec } = createMachine({ files: { 'x.zip': zip } });
  await exec(['unzip', '-q', 'x.zip', '-d', 'out']);
  expect(vfs.readdir('out').map((entry) => entry.name)).toEqual([name]);
});
