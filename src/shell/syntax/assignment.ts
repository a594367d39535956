import { intern } from '../memo.js';
import type { ArrayElement, Part, Word } from './ast.js';
import type { Cursor } from './cursor.js';
import { STRIDE } from './progress.js';
import { skipNewlines } from './redirect.js';
import { rawSince, readUnquoted, readWord, trySubscript } from './words.js';

const NO_WORD: Word = { parts: [], raw: '' };
const WORD_ENDS = ' \t\n;&|()<>';

/** The word from `start` to here, of which `tail` is the last piece, read as ordinary text. */
function wholeWord(cursor: Cursor, start: number, tail: Word): Word {
  const raw = rawSince(cursor, start);
  const text = raw.slice(0, raw.length - tail.raw.length);
  const head: Part[] = /^\w+\+?=$/.test(text)
    ? [{ type: 'literal', text, quoted: false }]
    : readUnquoted(cursor.within(text), '');
  const parts: Part[] = [...head, ...tail.parts];
  const [before, after] = [parts[head.length - 1], parts[head.length]];
  if (before?.type === 'literal' && after?.type === 'literal' && before.quoted === after.quoted) {
    parts.splice(head.length - 1, 2, { ...before, text: before.text + after.text });
  }
  return { parts, raw };
}

/** A list as ordinary text. That reading is rarely wanted, so for a long list it waits until it is. */
function asText(cursor: Cursor, raw: string): Word {
  const inner = cursor.within(raw);
  if (raw.length < STRIDE) return { parts: readUnquoted(inner, ''), raw };
  let parts: Part[] | undefined;
  return {
    raw,
    get parts() {
      return (parts ??= readUnquoted(inner, ''));
    },
  };
}

/** Reads `name=value`, `name[subscript]+=value` or `name=(...)`. Only before a command may a subscript hold blanks. */
export function tryAssignment(cursor: Cursor, beforeCommand: boolean): Word | undefined {
  const start = cursor.at;
  const name = cursor.take(/[A-Za-z_]\w*(?=[[=+])/y);
  if (name === undefined) return undefined;
  cursor.skipContinuations();
  const bracketed = cursor.char === '[';
  const subscript = bracketed ? trySubscript(cursor, beforeCommand ? '' : WORD_ENDS) : undefined;
  if (bracketed && beforeCommand && subscript === undefined) cursor.unmatched(']', cursor.line);
  const operator = cursor.take(/\+?=/y);
  if (operator === undefined) {
    if (beforeCommand && subscript !== undefined) return wholeWord(cursor, start, readWord(cursor) ?? NO_WORD);
    cursor.at = start;
    return undefined;
  }
  const target = { name: intern(name), subscript, append: operator === '+=' };
  cursor.skipContinuations();
  if (cursor.char !== '(') {
    const value = readWord(cursor) ?? NO_WORD;
    return { ...wholeWord(cursor, start, value), assignment: { ...target, value } };
  }
  const head = rawSince(cursor, start);
  const elements = readArrayElements(cursor);
  const list = `(${elements.map(({ word }) => word.raw).join(' ')})`;
  // With more text after the parenthesis it is no array, only a string that has parentheses in it.
  const trailing = readWord(cursor);
  const raw = list + (trailing?.raw ?? '');
  const assignment = { ...target, value: asText(cursor, raw), elements: trailing ? undefined : elements };
  return Object.assign(asText(cursor, head + raw), { assignment });
}

/** Reads `(...)`. */
export function readArrayElements(cursor: Cursor): ArrayElement[] {
  const { line } = cursor;
  const opened = ++cursor.at;
  const isResumable = cursor.heredocs.length === 0;
  const [elements] = cursor.resume<[ArrayElement[]]>('elements') ?? [[]];
  for (;;) {
    if (cursor.at > cursor.pauseAt && isResumable) cursor.offerPause('elements', opened, [elements]);
    skipNewlines(cursor);
    if (cursor.accept(')')) return elements;
    if (cursor.atEnd) cursor.unmatched(')', line);
    const start = cursor.at;
    const subscript = cursor.char === '[' ? trySubscript(cursor) : undefined;
    if (subscript === undefined) {
      elements.push({ word: readWord(cursor) ?? cursor.unexpected() });
      continue;
    }
    const operator = cursor.take(/\+?=/y);
    const value = readWord(cursor) ?? NO_WORD;
    const keyed = operator === undefined ? undefined : { subscript, append: operator === '+=', value };
    elements.push({ word: wholeWord(cursor, start, value), keyed });
  }
}
