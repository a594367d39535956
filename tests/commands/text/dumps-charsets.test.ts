import { test } from 'vitest';
import { expectAsGnu, SAMPLES, testAsGnu } from './gnu-comparison.js';

testAsGnu(
  {
    ...SAMPLES,
    zeros: new Uint8Array(70),
    signs: 'Æsop’s “café” — 5 € ± ½… 日\n',
    marked: Uint8Array.of(0xff, 0xfe, 0x41, 0, 0x3d, 0xd8, 0, 0xde),
    cut: Uint8Array.of(0x41, 0xc3),
    straddling: `x${'é'.repeat(70_000)}`,
  },
  String.raw`hexdump binary open
  hexdump -C -s3 -n40 binary
  hd zeros
  hexdump -v zeros empty
  hexdump -bcdox open
  hexdump -ve '/1 "%d "' binary
  hexdump -e '"%_ad: " 4/1 "%3_u " "\n"' -e '"|" "%_p"' binary
  hexdump -e '4/4 "%08X" 1 "\n"' -e '"%.4s"' -e '/8 " %g"' dozen
  ~ hexdump -e '/3 "%x"' open
  ~ hexdump -e x open
  od -c open +2
  od -hDOXF open
  iconv -t utf-16 wide
  iconv -t UTF32BE straddling
  iconv -f utf-16 -t utf8 marked
  iconv -t ascii wide
  iconv -c -t latin1 -o out wide
  ~ iconv -t ascii//IGNORE wide
  iconv -t ASCII//TRANSLIT signs
  iconv -f utf-8 -t utf-8 cut
  ~ iconv -f nonsense open
  basenc --base64url binary
  basenc --base32hex open
  basenc --base16 -w8 open
  basenc --base2msbf open
  sum binary large
  sum -s binary large
  cksum -a blake2b -l 128 open
  b2sum open`,
);

test.each(['ISO-8859-1', 'ISO-8859-2', 'ISO-8859-15', 'CP1251', 'CP1252', 'KOI8-R'])('iconv reads all of %s', (name) =>
  expectAsGnu(['iconv', '-c', '-f', name, '-t', 'utf-8'], {
    stdin: Uint8Array.from({ length: 256 }, (_, byte) => byte),
  }),
);
