import { expect, test } from 'vitest';
import { editDistance } from '../../src/text/edit-distance.js';

test.each([
  ['', '', 0],
  ['', 'abc', 3],
  ['grep', 'grep', 0],
  ['gerp', 'grep', 1],
  ['gre', 'grep', 1],
  ['grap', 'grep', 1],
  ['kitten', 'sitting', 3],
])('%j and %j are %i edits apart', (left, right, distance) => {
  expect([editDistance(left, right), editDistance(right, left)]).toEqual([distance, distance]);
});
