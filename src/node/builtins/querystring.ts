import { Buffer } from 'builtin:buffer';

type Query = Record<string, string | string[]>;

function escape(value: unknown): string {
  return encodeURIComponent(String(value));
}

/** Unlike `decodeURIComponent`, it takes any text. */
function unescape(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}

function parse(text: unknown, separator?: string | null, equals?: string | null, { maxKeys = 1000 } = {}): Query {
  const query = Object.create(null) as Query;
  const pairs = typeof text === 'string' ? text.split(separator || '&', maxKeys || undefined) : [];
  for (const pair of pairs.filter(Boolean)) {
    const [first, ...rest] = pair.split(equals || '=');
    const [name, value] = [first, rest.join(equals || '=')].map((part) => unescape(part.replaceAll('+', ' ')));
    query[name] = name in query ? [query[name], value].flat() : value;
  }
  return query;
}

function stringify(query: object | null | undefined, separator?: string | null, equals?: string | null): string {
  const hasText = (value: unknown): boolean =>
    ['string', 'bigint', 'boolean'].includes(typeof value) || Number.isFinite(value);
  return Object.entries(query ?? {})
    .flatMap(([name, values]) =>
      [values].flat().map((value) => escape(name) + (equals || '=') + (hasText(value) ? escape(value) : '')),
    )
    .join(separator || '&');
}

export default { parse, decode: parse, stringify, encode: stringify, escape, unescape };
