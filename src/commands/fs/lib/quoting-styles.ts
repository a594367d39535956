// How ls and stat spell names: the values of --quoting-style and QUOTING_STYLE.
import { escapeUnprintable, hasUnprintable, quoteName, quoteNameIfNeeded } from '../../../text/quote.js';

function needsQuotes(name: string): boolean {
  const bare = name.replaceAll(':', '_');
  return quoteNameIfNeeded(bare) !== bare;
}

export function hideControls(name: string): string {
  return hasUnprintable(name) ? Array.from(name, (char) => (hasUnprintable(char) ? '?' : char)).join('') : name;
}

const asCString = (name: string): string => `"${escapeUnprintable(name.replace(/["\\]/g, '\\$&'))}"`;
const inCurlyQuotes = (name: string): string => `‘${escapeUnprintable(name.replace(/[’\\]/g, '\\$&'))}’`;

export const QUOTERS: Record<string, (name: string) => string> = {
  literal: (name) => name,
  shell: (name) => (needsQuotes(name) ? quoteName(hideControls(name)) : name),
  'shell-always': (name) => quoteName(hideControls(name)),
  'shell-escape': (name) => (needsQuotes(name) ? quoteName(name) : name),
  'shell-escape-always': quoteName,
  c: asCString,
  'c-maybe': (name) => (hasUnprintable(name) || name.includes('"') ? asCString(name) : name),
  escape: (name) => escapeUnprintable(name.replace(/[ \\]/g, '\\$&')),
  locale: inCurlyQuotes,
  clocale: inCurlyQuotes,
};

export function styleFromEnvironment(env: Record<string, string>): string | undefined {
  return Object.keys(QUOTERS).find((style) => style === env.QUOTING_STYLE);
}
