import { readFileSync } from 'node:fs';
import { inflateRawSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { dump, fillQuota, noticesOf, open, plant, useEmptyStorage } from '../support/stored-filesystem.js';

const released = JSON.parse(readFileSync(new URL('fixtures/store-1.txt', import.meta.url), 'utf8'));

function plantFormat1(keeps = () => true) {
  const chunks = released.chunks.filter(keeps).map((chunk) => ({
    ...chunk,
    bytes: new Uint8Array(inflateRawSync(Buffer.from(chunk.bytes, 'base64'))),
  }));
  const stores = [
    { name: 'state', keys: ['state'], values: [released.state] },
    { name: 'inodes', keyPath: 'id', values: released.inodes },
    { name: 'chunks', keyPath: ['id', 'index'], values: chunks },
  ];
  return plant({ version: 1, stores });
}

useEmptyStorage();

test('a store of format 1 opens whole, is migrated, and goes on being saved to', async () => {
  await plantFormat1();
  const first = await open();
  expect(noticesOf(first)).toEqual([expect.stringContaining('rm stale')]);
  expect((await first.commands.run(`${released.check}; echo new > ../new`)).stdout).toBe(released.expected);
  await first.destroy();
  const { version, stores } = await dump();
  const counts = stores.map(({ name, values }) => [name, values.length]);
  expect([version, Object.fromEntries(counts)]).toMatchObject([2, { chunks: 3, packs: 2 }]);
  const second = await open();
  expect(await second.commands.run(`${released.check}; cat ../new`)).toMatchObject({
    stdout: `${released.expected}new\n`,
    stderr: '',
  });
});

test('a migration that fails changes nothing, and the files can still be read', async () => {
  await plantFormat1();
  const before = await dump();
  fillQuota('state');
  const sandbox = await open();
  expect([sandbox.persistence.state, noticesOf(sandbox)]).toEqual(['off', [expect.stringMatching(/quota is full/)]]);
  expect((await sandbox.commands.run(`rm stale; ${released.check}`)).stdout).toBe(released.expected);
  expect(await dump()).toEqual(before);
});

test.each([
  ['small', (chunk) => chunk !== released.chunks[0]],
  ['large', ({ index }) => index === 0],
])('a store of format 1 with a damaged %s file is not migrated', async (_size, keeps) => {
  await plantFormat1(keeps);
  const before = await dump();
  expect(noticesOf(await open())).toEqual([expect.stringMatching(/damaged/)]);
  expect(await dump()).toEqual(before);
});
