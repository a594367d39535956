import { nextCharacter, type Regex } from '../../../text/regex/index.js';
import { Fatal } from './values.js';

export const FIELDS_PER_STEP = 1024;

/** Where the fields of a text lie. One serves for record after record, so splitting allocates nothing. */
export class Bounds {
  count = 0;
  readonly starts: number[] = [];
  readonly ends: number[] = [];

  /** Gives the new count. */
  add(start: number, end: number): number {
    this.starts[this.count] = start;
    this.ends[this.count] = end;
    return ++this.count;
  }
}

/**
 * Adds the fields of `text` from the offset `from` on, and may stop once there are `wanted` of them.
 * Gives the offset to go on from, or -1 when none are left. It is never given an empty text.
 */
export type Splitter = (text: string, from: number, wanted: number, bounds: Bounds) => number;

/** The field at `index`, counting from 0. */
export function fieldOf(text: string, bounds: Bounds, index: number, splitter: Splitter): string {
  const field = text.slice(bounds.starts[index], bounds.ends[index]);
  return splitter === splitCsv && /^".*"$/s.test(field) ? field.slice(1, -1).replaceAll('""', '"') : field;
}

/** A longer text is split in steps, and must not be searched for tabs at each. */
const SHORT_TEXT = 4096;

/** The engine's search for each space is quicker than a look at every character. */
const splitAtSpaces: Splitter = (text, from, wanted, bounds) => {
  for (let at = from; at < text.length; at++) {
    if (text.charCodeAt(at) === 32) continue;
    const end = text.indexOf(' ', at);
    if (bounds.add(at, (at = end < 0 ? text.length : end)) >= wanted) return at;
  }
  return -1;
};

export const splitAtBlanks: Splitter = (text, from, wanted, bounds) => {
  const { length } = text;
  if (length < SHORT_TEXT && !text.includes('\t') && !text.includes('\n'))
    return splitAtSpaces(text, from, wanted, bounds);
  let start = from;
  for (let at = from; at < length; at++) {
    const code = text.charCodeAt(at);
    if (code > 32 || (code !== 32 && code !== 9 && code !== 10)) continue;
    if (at > start && bounds.add(start, at) >= wanted) return at;
    start = at + 1;
  }
  if (start < length) bounds.add(start, length);
  return -1;
};

export const splitCharacters: Splitter = (text, from, wanted, bounds) => {
  for (let at = from; at < text.length; ) if (bounds.add(at, (at = nextCharacter(text, at))) >= wanted) return at;
  return -1;
};

export function splitAtCharacter(separator: string): Splitter {
  return (text, from, wanted, bounds) => {
    let at = from;
    for (let end; (end = text.indexOf(separator, at)) >= 0; at = end + 1) {
      if (bounds.add(at, end) >= wanted) return end + 1;
    }
    bounds.add(at, text.length);
    return -1;
  };
}

export function splitAtRegex(regex: Regex): Splitter {
  return (text, from, wanted, bounds) => {
    let start = from;
    for (let at = from, match; (match = regex.exec(text, at)); ) {
      if (match.end === match.start) at = nextCharacter(text, match.end);
      else if (bounds.add(start, match.start) >= wanted) return match.end;
      else at = start = match.end;
    }
    bounds.add(start, text.length);
    return -1;
  };
}

/** The pattern describes the fields themselves, as FPAT does. */
export function splitByContent(regex: Regex): Splitter {
  return (text, from, wanted, bounds) => {
    for (let at = from, match; (match = regex.exec(text, at)); ) {
      at = match.end > match.start ? match.end : nextCharacter(text, match.end);
      const isNew = bounds.count === 0 || match.end !== bounds.ends[bounds.count - 1];
      if (isNew && bounds.add(match.start, match.end) >= wanted) return at;
    }
    return -1;
  };
}

export function splitByWidths(list: string): Splitter {
  const columns = (list.match(/\S+/g) ?? []).map((word) => {
    const [, skip = 0, width] = /^(?:(\d+):)?(\d+|\*)$/.exec(word) ?? [];
    if (width === undefined) throw new Fatal(`invalid FIELDWIDTHS value, near \`${word}'`);
    return [Number(skip), width === '*' ? Infinity : Number(width)];
  });
  return (text, _from, _wanted, bounds) => {
    let at = 0;
    const advance = (count: number): number => {
      for (let left = count; left > 0 && at < text.length; left--) at = nextCharacter(text, at);
      return at;
    };
    for (const [skip, width] of columns) if (at < text.length) bounds.add(advance(skip), advance(width));
    return -1;
  };
}

/** RFC 4180: commas, except between double quotes. */
export const splitCsv: Splitter = (text, from, wanted, bounds) => {
  let start = from;
  for (let at = from, quoted = false; at < text.length; at++) {
    if (text[at] === '"' && text[start] === '"') quoted = !quoted;
    if (text[at] !== ',' || quoted) continue;
    if (bounds.add(start, at) >= wanted) return at + 1;
    start = at + 1;
  }
  bounds.add(start, text.length);
  return -1;
};
