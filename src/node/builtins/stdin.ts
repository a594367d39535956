// `process.stdin`. It is a module of its own so that `process` loads without `buffer` and `stream`.
import { runtime } from 'builtin:runtime';
import { readStream } from './parts/descriptor-streams.js';

const stdin = Object.assign(readStream({ open: () => 0, closes: false }, { lazy: true }), { fd: 0, isRaw: false });

function setRawMode(on: boolean): unknown {
  runtime.call('setRawMode', (stdin.isRaw = on));
  return stdin;
}

export default Object.assign(stdin, runtime.call('terminal', 0) && { isTTY: true, setRawMode });
