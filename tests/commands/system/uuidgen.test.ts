import { expect, test } from 'vitest';
import { run } from '../../support/sandbox.js';

test.each([
  // The names are the examples of RFC 9562.
  ['uuidgen -m -n @dns -N www.example.com', /^5df41881-3aed-3515-88a7-2f4a814cf09e\n$/],
  ['uuidgen -s -n @dns -N www.example.com', /^2ed6657d-e927-568b-95e1-2665a8aea6a2\n$/],
  ['{ uuidgen; uuidgen; } | uniq', /^([\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}\n){2}$/],
])('%s', async (script, expected) => {
  expect((await run(script)).stdout).toMatch(expected);
});
