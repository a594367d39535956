import { inBrowser } from '../../../kernel/network.js';
import { UsageError } from '../../failure.js';
import { byteStringToText, textToByteString } from '../../text/lib/byte-strings.js';
import type { ToolContext } from '../../tool-context.js';
import { unsendable } from './exchange.js';

export function percentDecode(text: string): string {
  return byteStringToText(
    textToByteString(text).replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16))),
  );
}

export const basicCredentials = (userAndPassword: string): string => `Basic ${btoa(textToByteString(userAndPassword))}`;

/** Takes the user and password out of `url`, where `fetch` does not allow them, and gives them as a header. */
export function takeCredentials(url: URL): string | undefined {
  if (!url.username && !url.password) return undefined;
  const header = basicCredentials(percentDecode(`${url.username}:${url.password}`));
  url.username = url.password = '';
  return header;
}

export interface HeaderSources {
  /** What the command's other options imply. */
  implied: Record<string, string | undefined>;
  /** `Name: value` replaces one of those, `Name:` removes it, and `Name;` is sent empty. */
  lines: string[];
  /** For outside a browser, which has its own. */
  agent: string;
  compressed?: boolean;
}

export function buildHeaders(ctx: ToolContext, { implied, lines, agent, compressed }: HeaderSources): Headers {
  const headers = new Headers();
  const add = (name: string, value: string): void => {
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name) || /[\0\r\n]/.test(value))
      throw new UsageError(`invalid header ${JSON.stringify(name)}`);
    headers.append(name, textToByteString(value));
  };
  const named = new Set<string>();
  for (const line of lines) {
    const [, name = '', mark, value] = /^([^:;]*)(:|;$)\s*(.*)$/s.exec(line) ?? [];
    if (!mark) throw new UsageError(`the header ${JSON.stringify(line)} has no colon`);
    named.add(name.toLowerCase());
    if (value !== '' || mark === ';') add(name, value);
  }
  for (const [name, value] of Object.entries(implied)) if (value !== undefined && !named.has(name)) add(name, value);
  for (const name of unsendable(headers)) {
    ctx.warn(`the ${titled(name)} header is not sent: ${inBrowser() ? 'a browser' : 'fetch'} does not let it be set`);
    headers.delete(name);
  }
  const defaults: Record<string, string> = inBrowser()
    ? {}
    : { 'user-agent': agent, ...(!compressed && { 'accept-encoding': 'identity' }) };
  for (const [name, value] of Object.entries(defaults)) if (!headers.has(name)) headers.set(name, value);
  return headers;
}

const titled = (name: string): string => name.replace(/\b[a-z]/g, (letter) => letter.toUpperCase());

export const headerLines = (headers: Headers): string[] =>
  Array.from(headers, ([name, value]) => `${titled(name)}: ${byteStringToText(value)}`);

/** `fetch` tells neither the version of HTTP nor the order and case of the headers. */
export const responseLines = ({ status, statusText, headers }: Response): string[] => [
  `HTTP/1.1 ${status} ${statusText}`,
  ...headerLines(headers),
];

/** The size of the body as it will arrive, which is after any decompression. */
export function expectedLength({ headers }: Response): number | undefined {
  const length = headers.get('content-length');
  return length === null || headers.has('content-encoding') ? undefined : Number(length);
}

/** The name that a server suggests. It can lead to no other directory, and makes no hidden file. */
export function suggestedName({ headers }: Response): string | undefined {
  const disposition = byteStringToText(headers.get('content-disposition') ?? '');
  const encoded = /\bfilename\*=utf-8'[^']*'([^;\s]+)/i.exec(disposition)?.[1];
  const [, quoted, bare] = /\bfilename=(?:"([^"]*)"|([^;]*))/i.exec(disposition) ?? [];
  const name = encoded ? percentDecode(encoded) : (quoted ?? bare?.trim());
  return (
    name
      ?.replace(/^.*[/\\]/s, '')
      .replace(/[\0-\x1f\x7f]/g, '')
      .replace(/^\.+/, '') || undefined
  );
}
