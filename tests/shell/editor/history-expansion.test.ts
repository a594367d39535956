import { expect, test } from 'vitest';
import { HistoryExpander } from '../../../src/shell/editor/history-expansion.js';

const HISTORY = ['ls -l /usr/lib/libc.so.6', 'echo "a b" $(date +%F) | wc -c', 'cp one.txt two.txt dir/three.tar.gz'];

function expand(line) {
  try {
    return new HistoryExpander(HISTORY).expand(line).text;
  } catch (error) {
    return `error: ${error.message}`;
  }
}

// The results are those of `history -p` in bash 5.2.
const AS_BASH = [
  ['!!', HISTORY[2]],
  ['sudo !! && !1', `sudo ${HISTORY[2]} && ${HISTORY[0]}`],
  ['!-2', HISTORY[1]],
  ['!ec', HISTORY[1]],
  ['!ls; x', `${HISTORY[0]}; x`],
  ['!?libc?', HISTORY[0]],
  ['x !?libc?%', 'x /usr/lib/libc.so.6'],
  ['x !$ !^', 'x dir/three.tar.gz one.txt'],
  ['x !*', 'x one.txt two.txt dir/three.tar.gz'],
  ['x !:0 !!:2', 'x cp two.txt'],
  ['x !!:1-2', 'x one.txt two.txt'],
  ['x !!:-1', 'x cp one.txt'],
  ['x !!:2*', 'x two.txt dir/three.tar.gz'],
  ['x !!:1-', 'x one.txt two.txt'],
  ['x !ls:$', 'x /usr/lib/libc.so.6'],
  ['x !2:1 !2:2 !2:3', 'x "a b" $(date +%F) |'],
  ['x !$:h !$:t !$:r !$:e !$:t:r:r', 'x dir three.tar.gz dir/three.tar .gz three'],
  ['x !2:1:q', `x '"a b"'`],
  ['!!:s/txt/md/', 'cp one.md two.txt dir/three.tar.gz'],
  ['!!:gs/txt/&.bak', 'cp one.txt.bak two.txt.bak dir/three.tar.gz'],
  ['!!:s/txt/md/:&', 'cp one.md two.md dir/three.tar.gz'],
  ['^one^1', 'cp 1.txt two.txt dir/three.tar.gz'],
  ['^one^1^ -v', 'cp 1.txt two.txt dir/three.tar.gz -v'],
  ['x a !#:1', 'x a a'],
  ['x "!^"', 'x "one.txt"'],
  [`x "'!^'"`, `x "'one.txt'"`],
  ['!nope', 'error: !nope: event not found'],
  ['!99', 'error: !99: event not found'],
  ['!!:9', 'error: :9: bad word specifier'],
  ['!!:z', 'error: z: unrecognized history modifier'],
  ['^zz^y', 'error: :s^zz^y: substitution failed'],
  ...["x '!!'", 'x \\!!', 'x "hi!"', 'x hi!', '! true', '[ a != b ]', 'x $!', 'x ${!name}', 'x [!a]', 'x # !!'].map(
    (line) => [line, line],
  ),
];

test.each(AS_BASH)('%s', (line, expected) => expect(expand(line)).toBe(expected));

test('a here-document is left alone, and what follows it is not', () => {
  expect(expand("cat <<'E'\n#!/bin/sh it's !!\nE\nx !^")).toBe("cat <<'E'\n#!/bin/sh it's !!\nE\nx one.txt");
});
