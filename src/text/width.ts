import { eastAsianWidth } from 'get-east-asian-width';

const ZERO_WIDTH = /[\p{Cc}\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff]/u;

/** Terminal columns of one character, as `wcwidth` gives them, with 0 for controls. */
export function charWidth(codePoint: number): number {
  if (codePoint < 0x7f) return codePoint < 0x20 ? 0 : 1;
  return codePoint !== 0xad && ZERO_WIDTH.test(String.fromCodePoint(codePoint)) ? 0 : eastAsianWidth(codePoint);
}

export function displayWidth(text: string): number {
  let width = 0;
  for (const char of text) width += charWidth(char.codePointAt(0) as number);
  return width;
}

const NARROWEST = 20;

/** Breaks prose at spaces into lines of at most `width`, where its words allow. */
export function breakLine(text: string, width: number): string[] {
  return text.match(new RegExp(`\\S(.{0,${Math.max(NARROWEST, width) - 2}}\\S)?(?= |$)|\\S+`, 'g')) ?? [''];
}
