import { SAMPLES, testAsGnu } from './gnu-comparison.js';

const OPEN_MD5 = 'af80be2e6d697f29a9d85b87a4999205';

testAsGnu(
  {
    ...SAMPLES,
    coded: 'aGVs\nbG8=IQ==\n',
    unpadded: 'aGVsbG8',
    noisy: 'aGVs*bG8= ',
    five: 'NBSWY3DPEE======\n',
    zeros: `a${'\0'.repeat(90)}b${'\0'.repeat(36)}c${'\0'.repeat(63)}`,
    dump: '00000004: 6865 6c6c  hell\nnot so\n00000010: 6f0a       o.\n',
    digits: '68 65\n6c6C 6\nf',
    utf16: 'x\0\0h\0e\0l\0l\0o\0\0\0',
    'back\\slash': 'x',
    sums: `${OPEN_MD5}  open\n# note\nMD5 (dozen) = ${OPEN_MD5}\njunk\n${OPEN_MD5} *gone\n`,
  },
  `base64 binary
  base64 -w0 large
  base64 -w5 open
  base64 empty
  base64 -d coded
  base64 -d unpadded
  base64 -d noisy
  base64 -di noisy
  base32 wide
  base32 -d five
  xxd binary
  xxd -u -c5 -g3 -s2 -l22 -o 0x10 binary
  xxd -s -4 -d open
  xxd -b open
  xxd -e dozen
  xxd -g0 open result
  xxd -ps binary
  xxd -p -c0 binary
  xxd -i open
  xxd -i <open
  xxd -i -C -n 1x empty
  xxd -a zeros
  xxd -r dump
  xxd -r dump dozen
  xxd -r -p digits
  xxd missing
  strings binary wide dozen
  strings -f -n2 -tx binary
  strings -el -td utf16
  strings -w -s, open
  md5sum open - missing back\\slash <large
  md5sum -c sums open dozen
  md5sum -c --ignore-missing --quiet sums open dozen
  md5sum -cw sums open
  md5sum -c --status <sums
  md5sum --strict open
  sha1sum --tag open
  sha224sum -b open
  sha256sum -z open folder
  sha384sum empty
  sha512sum large
  cksum open empty large
  cksum <binary
  cksum -a sha256 open
  cksum -a md5 --untagged open`,
);
