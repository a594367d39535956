import { byteToChar, recompose } from './bytes.js';

/**
 * Where the escapes are. They differ in octal, which is `\0NNN` for `echo`, `\NNN` in a `format` and in
 * `$'...'` (`ansi`), and either for `%b` (`argument`); in the quotes they know; and in `\c`.
 */
export type EscapeDialect = 'echo' | 'argument' | 'format' | 'ansi';

const LETTERS: Record<string, string> = {
  a: '\x07',
  b: '\b',
  e: '\x1b',
  E: '\x1b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  '\\': '\\',
};

const COMMON = String.raw`[abeEfnrtv\\]|x[\da-fA-F]{1,2}|u[\da-fA-F]{1,4}|U[\da-fA-F]{1,8}`;
const PATTERNS: Record<EscapeDialect, RegExp> = {
  echo: new RegExp(String.raw`\\(${COMMON}|0[0-7]{0,3}|c[^]*)`, 'g'),
  argument: new RegExp(String.raw`\\(${COMMON}|0[0-7]{0,3}|[0-7]{1,3}|c[^]*)`, 'g'),
  format: new RegExp(String.raw`\\(${COMMON}|[0-7]{1,3}|['"?])`, 'g'),
  ansi: new RegExp(String.raw`\\(${COMMON}|x\{[\da-fA-F]*\}?|[0-7]{1,3}|['"?]|c\\\\|c[^])`, 'g'),
};

/** Also spells surrogates and values past U+10FFFF in UTF-8's pattern, as bash does. */
function codePointText(code: number): string {
  if (code <= 0x10ffff && (code < 0xd800 || code > 0xdfff)) return String.fromCodePoint(code);
  if (code > 0x7fffffff) return '';
  const following = code < 0x10000 ? 2 : code < 0x200000 ? 3 : code < 0x4000000 ? 4 : 5;
  let text = byteToChar(((0xff80 >> following) & 0xff) | (code >> (6 * following)));
  for (let index = following - 1; index >= 0; index--) text += byteToChar(0x80 | ((code >> (6 * index)) & 0x3f));
  return text;
}

/** `stopped` says that a `\c` cut the text short, after which nothing more is to be printed. */
export function expandEscapes(source: string, dialect: EscapeDialect): { text: string; stopped: boolean } {
  if (!source.includes('\\')) return { text: source, stopped: false };
  let stopped = false;
  const text = source.replace(PATTERNS[dialect], (_match, escape: string) => {
    const [kind] = escape;
    if (kind === 'x') return byteToChar(Number.parseInt(`0${escape.replace(/[x{}]/g, '').slice(-2)}`, 16));
    if (kind === 'u' || kind === 'U') return codePointText(Number.parseInt(escape.slice(1), 16));
    if (kind >= '0' && kind <= '7') return byteToChar(Number.parseInt(escape, 8) & 0xff);
    if (kind !== 'c') return LETTERS[kind] ?? kind;
    if (dialect === 'ansi') return escape[1] === '?' ? '\x7f' : String.fromCharCode(escape.charCodeAt(1) & 0x1f);
    stopped = true;
    return '';
  });
  return { text: recompose(text), stopped };
}
