import { CommandError } from '../../failure.js';

export interface Item {
  text: string;
  endsLine: boolean;
}

/** Turns a stream of text into arguments. An empty `text` marks the end of the stream. */
export type Splitter = (text: string) => Iterable<Item>;

export function splitAt(delimiter: string, longest: number): Splitter {
  let partial = '';
  return (text) => {
    const pieces = (partial + text).split(delimiter);
    partial = text === '' && partial !== '' ? '' : (pieces.pop() as string);
    if (partial.length > longest) throw new CommandError('argument line too long');
    return pieces.map((piece) => ({ text: piece, endsLine: true }));
  };
}

/** Splits at blanks, or with `wholeLines` only at newlines, except within quotes or after a backslash. */
export function splitWords(wholeLines: boolean, longest: number): Splitter {
  const ordinary = wholeLines ? /[^\n'"\\]+/y : /[^\n \t'"\\]+/y;
  let word: string | undefined;
  /** The quote or backslash that is open. */
  let open = '';
  const unmatched = (): CommandError =>
    new CommandError(
      `unmatched ${open === '"' ? 'double' : 'single'} quote; by default quotes are special to xargs unless you use the -0 option`,
    );

  return function* (text) {
    if (text === '' && open !== '' && open !== '\\') throw unmatched();
    if (text === '' && word) yield { text: word, endsLine: true };
    for (let at = 0; at < text.length; at++) {
      const char = text[at];
      if (open === '\\') {
        word += char;
        open = '';
      } else if (open !== '') {
        if (char === '\n') throw unmatched();
        if (char === open) open = '';
        else word += char;
      } else if (word === undefined && (char === ' ' || (char >= '\t' && char <= '\r'))) continue;
      else if (char === '\n' || (!wholeLines && (char === ' ' || char === '\t'))) {
        yield { text: word as string, endsLine: char === '\n' };
        word = undefined;
      } else if (char === '"' || char === "'" || char === '\\') {
        open = char;
        word ??= '';
      } else {
        ordinary.lastIndex = at;
        ordinary.test(text);
        word = (word ?? '') + text.slice(at, ordinary.lastIndex);
        at = ordinary.lastIndex - 1;
      }
    }
    if (word !== undefined && word.length > longest) throw new CommandError('argument line too long');
  };
}
