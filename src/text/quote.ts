import { encode } from './bytes.js';

const NAMED_CONTROLS: Record<string, string> = {
  '\x07': '\\a',
  '\b': '\\b',
  '\t': '\\t',
  '\n': '\\n',
  '\v': '\\v',
  '\f': '\\f',
  '\r': '\\r',
};
const UNPRINTABLE = /[\0-\x1f\x7f-\x9f\udc80-\udcff]/u;
const UNPRINTABLE_RUN = new RegExp(`${UNPRINTABLE.source}+`, 'gu');

export function hasUnprintable(text: string): boolean {
  return UNPRINTABLE.test(text);
}

/** Writes control characters and stray bytes as C escapes. */
export function escapeUnprintable(text: string): string {
  const octal = (byte: number): string => `\\${byte.toString(8).padStart(3, '0')}`;
  return text.replace(UNPRINTABLE_RUN, (run) =>
    Array.from(run, (char) => NAMED_CONTROLS[char] ?? Array.from(encode(char), octal).join('')).join(''),
  );
}

export function singleQuote(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** `$'...'`, as bash prints text with control characters. */
export function ansiQuote(text: string): string {
  return `$'${escapeUnprintable(text.replace(/['\\]/g, '\\$&').replaceAll('\x1b', '\\E'))}'`;
}

/** One shell word that stands for `text`, quoted only if it needs to be. */
export function shellQuote(text: string): string {
  if (text !== '' && !/[\s'"\\|&;()<>!{}*[?\]^$`]|^[#~]|[=:]~/.test(text) && !hasUnprintable(text)) return text;
  if (text === "'") return "\\'";
  return /[\0-\x08\x0b-\x1f\x7f-\x9f\udc80-\udcff]/u.test(text) ? ansiQuote(text) : singleQuote(text);
}

/** `printf %q`: backslashes, or `$'...'` for control characters. */
export function backslashQuote(text: string): string {
  if (text === '') return "''";
  return hasUnprintable(text) ? ansiQuote(text) : text.replace(/[ '"\\|&;()<>!{}*[?\]^$`,]|^[#~]|(?<=[=:])~/g, '\\$&');
}

/** A file name as GNU tools put it in a message: always in quotes. */
export function quoteName(name: string): string {
  if (name.includes("'") && !/["$`\\!]/.test(name) && !hasUnprintable(name)) return `"${name}"`;
  const quoted = singleQuote(name).replace(UNPRINTABLE_RUN, (run) => `'$'${escapeUnprintable(run)}''`);
  return hasUnprintable(name.slice(-1)) ? quoted.slice(0, -2) : quoted;
}

/** A file name as GNU tools put it before a colon: in quotes only if a shell would need them. */
export function quoteNameIfNeeded(name: string): string {
  return name === '' || /[ '"\\|&;()<>!*[?^$`=:]|^[#~]/.test(name) || hasUnprintable(name) ? quoteName(name) : name;
}
