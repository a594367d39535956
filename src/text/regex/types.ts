export interface RegexOptions {
  /** `awk` is `extended` with C escapes, which also work in brackets, and with `\y` for a word boundary. */
  syntax: 'basic' | 'extended' | 'awk' | 'fixed' | 'perl';
  ignoreCase?: boolean;
  /** `^` and `$` also match at newlines, and `.` and `[^x]` match none. */
  multiline?: boolean;
  /** The text is lines, and no match reaches outside one. What takes a block of lines needs this. */
  withinLines?: boolean;
  /** A match must be a whole word, or the whole text. */
  whole?: 'word' | 'line';
  /** Read `\n`, `\t`, `\x41`, `\o101`, `\d065` and `\cA` as characters, as sed does. */
  characterEscapes?: boolean;
  /** The pattern and the text have the character U+0000 to U+00FF for each byte, and only ASCII has letters. */
  bytes?: boolean;
  /** `.` and `[^x]` match no stray byte. */
  wholeCharacters?: boolean;
  /** In Perl syntax, `\b` takes in the letters of every script, not only ASCII's. */
  unicodeBoundaries?: boolean;
  /** Only `test` will be used, so where a match starts and ends need not be right. */
  testOnly?: boolean;
  /** Accept a repetition of nothing and a stray `{` in an extended pattern, as grep does. */
  lenient?: boolean;
}

/** Offsets count UTF-16 units. Group 0 is the whole match; one that took no part gives `undefined`. */
export interface Match {
  readonly start: number;
  readonly end: number;
  group(index: number): string | undefined;
  groupStart(index: number): number | undefined;
}

/** It holds no state between calls. Matching throws a `RegexError` if backreferences or lookaround cost too much. */
export interface Regex {
  readonly groupCount: number;
  /** One call may take long, so a caller should offer to yield after each. */
  readonly costly: boolean;
  /** It has backreferences or the like, so even `test` is slow on a long text. */
  readonly backtracks: boolean;
  test(text: string): boolean;
  /** The leftmost match that starts at or after `from`. Anchors still see the text before `from`. */
  exec(text: string, from?: number): Match | null;
  /** `exec` for a long text. It yields now and then, so that the caller can pause or stop. */
  execInSteps(text: string, from?: number): Generator<void, Match | null>;
  /**
   * Replaces every match at once, if the native engine may. `template` is as for `String.replace`, with two
   * digits for each group.
   * Otherwise it gives `undefined`, and the caller goes a match at a time.
   */
  tryReplaceAll(text: string, template: string): string | undefined;
  /** As `tryReplaceAll`, in a block of lines that each end in a newline: every match, or the first of each line. */
  tryReplaceInLines(block: string, template: string, global: boolean): string | undefined;
  /** The text of every match in a block of lines, if the native engine may find them all at once. */
  tryMatchInLines?(block: string): string[] | undefined;
  /** For a block of lines: given the start of one, the result finds an offset in the next that matches, or -1. */
  scanner(block: string): (from: number) => number;
}

/** What a search through lines needs. */
export type Searcher = Omit<Regex, 'groupCount' | 'tryReplaceAll' | 'tryReplaceInLines'>;

export class RegexError extends Error {
  override name = 'RegexError';
}

/** Where to search next so as to get past an empty match at `at`. */
export function nextCharacter(text: string, at: number): number {
  return at + ((text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1);
}
