import { expect, test } from 'vitest';
import { AwkArray } from '../../../src/commands/languages/awk/array.js';
import { seededRandom } from '../text/gnu-comparison.js';

test.each([1, 2, 3])('an array holds what a Map does, in the same order (seed %i)', (seed) => {
  const random = seededRandom(seed);
  const [array, map] = [new AwkArray(), new Map()];
  for (let step = 0; step < 20_000; step++) {
    // After each clearing it is a list for a while.
    const isList = step % 2000 < 200;
    const key = isList ? map.size + random(2) || 1 : random(2) ? random(300) : `key ${random(300)}`;
    expect([array.has(key), array.get(key), array.size]).toEqual([map.has(key), map.get(key), map.size]);
    const deletes = random(3) === 0;
    for (const table of [array, map]) {
      if (deletes) table.delete(key);
      else table.set(key, step);
    }
    if (step % 2000 < 1999) continue;
    expect([...array]).toEqual([...map]);
    for (const table of [array, map]) table.clear();
  }
});
