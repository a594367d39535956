import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Inode } from '../../src/kernel/vfs/inode.js';

const MIB = 1024 * 1024;
// Around the edges of blocks, where the mistakes would be.
const place = fc
  .tuple(fc.nat(2), fc.integer({ min: -2, max: 70 }))
  .map(([blocks, more]) => Math.max(0, blocks * MIB + more));
const step = fc.tuple(fc.constantFrom('write', 'write', 'truncate', 'share'), place, place);

test('content in blocks reads as one array would, and what was shared never changes', () => {
  const property = fc.property(fc.array(step, { minLength: 8, maxLength: 12 }), (steps) => {
    const inode = new Inode('file', 0o644, 0, 0);
    let model = Buffer.alloc(0);
    const shared = [];
    steps.forEach(([action, at, length], index) => {
      if (action === 'share') shared.push([inode.shareContent(), model]);
      else if (action === 'truncate') {
        inode.truncate(at);
        model = Buffer.concat([model, Buffer.alloc(at)], at);
      } else if (length > 0) {
        inode.writeAt(new Uint8Array(length).fill(index + 1), at);
        model = Buffer.concat([model, Buffer.alloc(at + length)], Math.max(model.length, at + length)).fill(
          index + 1,
          at,
          at + length,
        );
      }
      expect(model.equals(inode.view())).toBe(true);
      expect(model.subarray(at, at + length).equals(inode.view(at, at + length))).toBe(true);
    });
    for (const [content, then] of shared) expect(then.equals(content.view(0, content.size))).toBe(true);
  });
  fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.ROUNDS ?? 40) });
});
