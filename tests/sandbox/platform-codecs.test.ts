// Hashes and DEFLATE use Node's own where it has them. A page must get the same answers without.
import { createHash } from 'node:crypto';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';

// Compressible, and long enough for several blocks.
const inputs = fc
  .tuple(fc.uint8Array({ minLength: 1, maxLength: 300 }), fc.oneof(fc.nat(9), fc.nat(200_000), fc.constant(131_072)))
  .map(([seed, length]) => Buffer.from(Uint8Array.from({ length }, (_, at) => seed[(at + (at >> 9)) % seed.length])));

describe.each(['in Node', 'as in a page'])('%s', (platform) => {
  async function open() {
    vi.resetModules();
    if (platform !== 'in Node') {
      const spy = vi.spyOn(process, 'getBuiltinModule').mockReturnValue(undefined);
      onTestFinished(() => spy.mockRestore());
    }
    const sandbox = await (await import('../../src/sandbox/index.js')).Sandbox.create();
    onTestFinished(() => sandbox.destroy());
    return sandbox;
  }

  test('gzip, base64 and the sums agree with Node, however the input is cut up', async () => {
    const { commands, fs } = await open();
    const agrees = fc.asyncProperty(inputs, fc.integer({ min: 1000, max: 70_000 }), async (bytes, piece) => {
      await fs.writeFile('f', bytes);
      const { stdout, stderr } = await commands.run(`pieces() { dd if=$1 bs=${piece} status=none; }
        pieces f | gzip > packed; pieces packed | gunzip | cmp - f
        pieces f | base64 > text; pieces text | base64 -d | cmp - f
        md5sum < f; sha512sum < f; b2sum < f`);
      const sums = ['md5', 'sha512', 'blake2b512'].map(
        (name) => `${createHash(name).update(bytes).digest('hex')}  -\n`,
      );
      expect([stdout, stderr]).toEqual([sums.join(''), '']);
      expect(gunzipSync(await fs.readFile('packed', null)).equals(bytes)).toBe(true);
      expect((await fs.readFile('text')).replaceAll('\n', '')).toBe(bytes.toString('base64'));
    });
    await fc.assert(agrees, { seed: 1, numRuns: 15 });
  });
});
