import { expect, test } from 'vitest';
import { checkKeys } from '../../src/kernel/arguments.js';

const KNOWN = ['readOnly', 'cwd', 'env', 'timeout', 'stat'];

test.each([
  ['readonly', 'readOnly'],
  ['read_only', 'readOnly'],
  ['raedOnyl', 'readOnly'],
  ['timeoutMs', 'timeout'],
  ['CWD', 'cwd'],
  ['evn', 'env'],
  ['envs', 'env'],
])('%s is a near miss of %s', (key, meant) => {
  expect(() => checkKeys('options', { [key]: 1, [meant]: 2 }, KNOWN)).toThrow(
    new TypeError(`options: unknown key '${key}'; did you mean '${meant}'?`),
  );
});

test('other unknown keys, and state beside a method, are ignored', () => {
  expect(() => checkKeys('options', { cmd: 1, id: 1, time: 1, stats: 1, stat() {} }, KNOWN)).not.toThrow();
});

test.each([
  [null, 'null'],
  ['/tmp', "the string '/tmp'"],
  [[], 'an array'],
  [Promise.resolve({}), 'a Promise; await it first'],
])('%j is not an object of options', (value, described) => {
  expect(() => checkKeys('options', value, KNOWN)).toThrow(`options must be an object, not ${described}`);
});
