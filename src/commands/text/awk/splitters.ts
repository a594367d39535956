import { nextCharacter, type Regex } from '../../../text/regex/index.js';
import { Fatal, wideCharacters } from './values.js';

/**
 * Adds the fields of `text` from the offset `from` on, and may stop once there are `wanted` of them.
 * Gives the offset to go on from, or -1 when none are left. `gaps[i]` gets what stood before field `i + 1`.
 */
export type Splitter = (text: string, from: number, wanted: number, fields: string[], gaps?: string[]) => number;

function isBlank(code: number): boolean {
  return code <= 32 && (code === 32 || code === 9 || code === 10);
}

export const splitAtBlanks: Splitter = (text, from, wanted, fields, gaps) => {
  const { length } = text;
  for (let at = from; ; ) {
    const gap = at;
    while (at < length && isBlank(text.charCodeAt(at))) at++;
    if (gaps && at > gap) gaps[fields.length] = text.slice(gap, at);
    if (at === length) return -1;
    const start = at;
    while (at < length && !isBlank(text.charCodeAt(at))) at++;
    if (fields.push(text.slice(start, at)) >= wanted) return at;
  }
};

export const splitCharacters: Splitter = (text, _from, _wanted, fields) => {
  for (const char of text) fields.push(char);
  return -1;
};

export function splitAtText(separator: string): Splitter {
  return (text, from, wanted, fields, gaps) => {
    if (text === '') return -1;
    for (let at = from; ; ) {
      const end = text.indexOf(separator, at);
      fields.push(text.slice(at, end < 0 ? text.length : end));
      if (end < 0) return -1;
      if (gaps) gaps[fields.length] = separator;
      at = end + separator.length;
      if (fields.length >= wanted) return at;
    }
  };
}

export function splitAtRegex(regex: Regex): Splitter {
  return (text, from, wanted, fields, gaps) => {
    if (text === '') return -1;
    let start = from;
    for (let at = from, match; (match = regex.exec(text, at)); ) {
      if (match.end === match.start) {
        at = nextCharacter(text, match.end);
        continue;
      }
      fields.push(text.slice(start, match.start));
      if (gaps) gaps[fields.length] = text.slice(match.start, match.end);
      at = start = match.end;
      if (fields.length >= wanted) return start;
    }
    fields.push(text.slice(start));
    return -1;
  };
}

/** The pattern describes the fields themselves, as FPAT does. */
export function splitByContent(regex: Regex): Splitter {
  return (text, _from, _wanted, fields, gaps) => {
    if (text === '') return -1;
    let end = 0;
    for (let at = 0, match; (match = regex.exec(text, at)); ) {
      at = match.end > match.start ? match.end : nextCharacter(text, match.end);
      if (match.end === end && fields.length > 0) continue;
      if (gaps) gaps[fields.length] = text.slice(end, match.start);
      fields.push(text.slice(match.start, (end = match.end)));
    }
    if (gaps) gaps[fields.length] = text.slice(end);
    return -1;
  };
}

export function splitByWidths(list: string): Splitter {
  const columns = (list.match(/\S+/g) ?? []).map((word) => {
    const [, skip = 0, width] = /^(?:(\d+):)?(\d+|\*)$/.exec(word) ?? [];
    if (width === undefined) throw new Fatal(`invalid FIELDWIDTHS value, near \`${word}'`);
    return [Number(skip), width === '*' ? Infinity : Number(width)];
  });
  return (text, _from, _wanted, fields) => {
    const characters = wideCharacters(text);
    let at = 0;
    for (const [skip, width] of columns) {
      if (at >= (characters ?? text).length) break;
      at += skip;
      fields.push(characters ? characters.slice(at, at + width).join('') : text.slice(at, at + width));
      at += width;
    }
    return -1;
  };
}

/** RFC 4180: commas, and double quotes that may be doubled inside. */
export const splitCsv: Splitter = (text, _from, _wanted, fields) => {
  if (text === '') return -1;
  for (const [, quoted, plain] of `,${text}`.matchAll(/,(?:"([^"]*(?:""[^"]*)*)"(?![^,])|([^,]*))/g)) {
    fields.push(plain ?? quoted.replaceAll('""', '"'));
  }
  return -1;
};
