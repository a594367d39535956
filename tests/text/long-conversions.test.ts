// Long texts are converted by Node's routines where there are any, and otherwise as a browser must.
import { describe, expect, test, vi } from 'vitest';

async function load(hasNode) {
  vi.resetModules();
  if (hasNode) vi.doUnmock('../../src/text/node-buffer.js');
  else vi.doMock('../../src/text/node-buffer.js', () => ({ nodeBuffers: undefined }));
  return {
    ...(await import('../../src/text/bytes.js')),
    ...(await import('../../src/commands/text/lib/byte-strings.js')),
  };
}

describe.each([true, false])('with Node: %s', (hasNode) => {
  test.each([
    ['ASCII', 'plain ', [0x70, 0x6c, 0x61, 0x69, 0x6e, 0x20]],
    ['Latin-1', 'aé', [0x61, 0xc3, 0xa9]],
    ['a byte order mark and a pair', '\ufeff😀', [0xef, 0xbb, 0xbf, 0xf0, 0x9f, 0x98, 0x80]],
    ['stray bytes', 'ab\udc80é\udcff', [0x61, 0x62, 0x80, 0xc3, 0xa9, 0xff]],
  ])('%s goes to bytes and back', async (_, unit, codes) => {
    const { decode, encode } = await load(hasNode);
    const [text, bytes] = [unit.repeat(3000), Uint8Array.from(Array(3000).fill(codes).flat())];
    expect([decode(bytes), encode(text)]).toStrictEqual([text, bytes]);
  });

  test('a byte string has the code of each byte', async () => {
    const { fromByteString, toByteString } = await load(hasNode);
    const bytes = Uint8Array.from({ length: 1000 }, (_, index) => 255 - index);
    const text = String.fromCharCode(...bytes);
    expect([toByteString(bytes), fromByteString(text)]).toStrictEqual([text, bytes]);
  });
});
