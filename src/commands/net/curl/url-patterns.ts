import { CurlError } from './options.js';

const BAD_URL = 3;
const MOST_URLS = 100_000;
// Brackets with a colon in them, right after the //, are an IPv6 address.
const PATTERN = /\{([^{}]*)\}|(?<!\/\/|@)\[([^[\]]+)\]/;

function rangeOf(text: string): string[] {
  const [, from = '', to = '', step = '1'] = /^(\d+|[a-zA-Z])-(\d+|[a-zA-Z])(?::([1-9]\d*))?$/.exec(text) ?? [];
  const isNumeric = /\d/.test(from);
  const [first, last] = [from, to].map((end) => (isNumeric ? Number(end) : end.charCodeAt(0)));
  const length = Math.floor((last - first) / Number(step)) + 1;
  if (!(length > 0 && length <= MOST_URLS))
    throw new CurlError(BAD_URL, `bad range [${text}] in URL; use -g to send it as it is`);
  return Array.from({ length }, (_, index) => first + index * Number(step)).map((value) =>
    isNumeric ? String(value).padStart(from.length, '0') : String.fromCharCode(value),
  );
}

/** The URLs that `{a,b}` and `[1-9]` stand for, each with the choices that made it. */
export function* expandUrl(pattern: string, start = '', choices: string[] = []): Generator<[string, string[]]> {
  const match = PATTERN.exec(pattern);
  if (!match) return yield [start + pattern, choices];
  for (const choice of match[1]?.split(',') ?? rangeOf(match[2]))
    yield* expandUrl(pattern.slice(match.index + match[0].length), start + pattern.slice(0, match.index) + choice, [
      ...choices,
      choice,
    ]);
}
