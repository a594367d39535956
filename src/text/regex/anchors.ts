import { CharSet, codeBefore, WORD_MEMBERS } from './char-set.js';

/** What lies on one side of a position. It is all that an anchor can see. */
export type Side = 0 | 1 | 2 | 3 | 4;
export const EDGE = 0;
const NEWLINE = 1;
const OTHER = 2;
const WORD = 3;
/** Also a word character, and the only kind that Perl's boundaries know. */
const ASCII_WORD = 4;

export interface Anchor {
  /** The same test in native syntax. */
  readonly source: string;
  holds(before: Side, after: Side): boolean;
}

const W = `[${WORD_MEMBERS}]`;
const wordCharacters = new CharSet(W, false);

export const ANCHORS = {
  textStart: { source: '^', holds: (before) => before === EDGE },
  textEnd: { source: '$', holds: (_, after) => after === EDGE },
  lineStart: { source: '(?<![^\\n])', holds: (before) => before <= NEWLINE },
  lineEnd: { source: '(?![^\\n])', holds: (_, after) => after <= NEWLINE },
  wordStart: { source: `(?<!${W})(?=${W})`, holds: (before, after) => before < WORD && after >= WORD },
  wordEnd: { source: `(?<=${W})(?!${W})`, holds: (before, after) => before >= WORD && after < WORD },
  boundary: {
    source: `(?:(?<!${W})(?=${W})|(?<=${W})(?!${W}))`,
    holds: (before, after) => before >= WORD !== after >= WORD,
  },
  notBoundary: {
    source: `(?:(?<=${W})(?=${W})|(?<!${W})(?!${W}))`,
    holds: (before, after) => before >= WORD === after >= WORD,
  },
  asciiBoundary: { source: '\\b', holds: (before, after) => (before === ASCII_WORD) !== (after === ASCII_WORD) },
  notAsciiBoundary: { source: '\\B', holds: (before, after) => (before === ASCII_WORD) === (after === ASCII_WORD) },
  asciiWordStart: { source: '\\b(?=\\w)', holds: (before, after) => before !== ASCII_WORD && after === ASCII_WORD },
  asciiWordEnd: { source: '\\b(?!\\w)', holds: (before, after) => before === ASCII_WORD && after !== ASCII_WORD },
  noAsciiWordBefore: { source: '(?<!\\w)', holds: (before) => before !== ASCII_WORD },
  noAsciiWordAfter: { source: '(?!\\w)', holds: (_, after) => after !== ASCII_WORD },
  noWordBefore: { source: `(?<!${W})`, holds: (before) => before < WORD },
  noWordAfter: { source: `(?!${W})`, holds: (_, after) => after < WORD },
} satisfies Record<string, Anchor>;

type AnchorName = keyof typeof ANCHORS;

const FOR_BYTES: Partial<Record<AnchorName, AnchorName>> = {
  wordStart: 'asciiWordStart',
  wordEnd: 'asciiWordEnd',
  boundary: 'asciiBoundary',
  notBoundary: 'notAsciiBoundary',
  noWordBefore: 'noAsciiWordBefore',
  noWordAfter: 'noAsciiWordAfter',
};

/** Where a character is one byte, only ASCII makes words. */
export function anchorFor(name: AnchorName, bytes = false): Anchor {
  return ANCHORS[(bytes && FOR_BYTES[name]) || name];
}

export function sideOf(code: number | undefined): Side {
  if (code === undefined) return EDGE;
  if (!wordCharacters.has(code)) return code === 10 ? NEWLINE : OTHER;
  return code < 0x80 ? ASCII_WORD : WORD;
}

export function sideBefore(text: string, at: number): Side {
  return at === 0 ? EDGE : sideOf(codeBefore(text, at));
}

export function holdsAt(anchor: Anchor, text: string, at: number): boolean {
  return anchor.holds(sideBefore(text, at), sideOf(text.codePointAt(at)));
}
