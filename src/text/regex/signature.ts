// Which kinds of character a text has, in 32 bits. It rules out most of a long list of patterns without running any.
import type { CharSet } from './char-set.js';
import { flatten, type Node } from './tree.js';

/** Each letter has a bit whatever its case, and the digits share four. Then come the rest of ASCII, and all beyond. */
const BITS = new Int32Array(0x80).map((_, code) => {
  const letter = (code | 0x20) - 0x61;
  return 1 << (letter >= 0 && letter < 26 ? letter : code >= 0x30 && code <= 0x39 ? 26 + (code & 3) : 30);
});
/** Two letters beyond ASCII are other cases of k and s, so this stands for those too. */
const BEYOND = (1 << 31) | BITS[0x6b] | BITS[0x73];

export function signatureOf(text: string, from: number): number {
  let signature = 0;
  for (let at = from; at < text.length; at++) {
    const code = text.charCodeAt(at);
    signature |= code < 0x80 ? BITS[code] : BEYOND;
  }
  return signature;
}

const known = new WeakMap<CharSet, number>();

function bitsOf(set: CharSet): number {
  let bits = known.get(set);
  if (bits !== undefined) return bits;
  bits = set.reachesBeyondAscii ? BEYOND : 0;
  for (let code = 0; code < 0x80; code++) if (set.has(code)) bits |= BITS[code];
  known.set(set, bits);
  return bits;
}

/** Only a text whose signature shares a bit with each of these can match. */
export function needsOf(tree: Node): number[] {
  const needs: number[] = [];
  for (const step of flatten(tree)) {
    if (step.type === 'set') needs.push(bitsOf(step.set));
    else if (step.type === 'repeat' && step.min > 0) for (const bits of needsOf(step.body)) needs.push(bits);
  }
  return needs;
}

export function meets(signature: number, needs: readonly number[]): boolean {
  for (let index = 0; index < needs.length; index++) if ((signature & needs[index]) === 0) return false;
  return true;
}
