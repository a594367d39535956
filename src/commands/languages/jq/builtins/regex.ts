import { compileRegex, type Match, nextCharacter, type Regex, RegexError } from '../../../../text/regex/index.js';
import { LONG_TEXT } from '../../../text/lib/steps.js';
import { raise, reject } from '../engine/errors.js';
import type { Machine } from '../engine/machine.js';
import { add } from '../engine/operators.js';
import { codePointCount } from '../engine/paths.js';
import { type JsonObject, kindOf, objectOf, type Value } from '../json/values.js';
import { type Builtin, type BuiltinTable, pure, stream } from './kinds.js';

interface Search {
  regex: Regex;
  /** The name, or null, of each group from the first. */
  names: (string | null)[];
  global: boolean;
  skipsEmpty: boolean;
}

const GROUP_OR_OTHER = /\\.|\[\^?\]?(?:\[:\w+:\]|\\.|[^\]\\])*\]|\((?:\?P?[<'](\w+)[>']|(?!\?))/gs;
const WORD_MEMBERS = String.raw`\p{L}\p{M}\p{N}_`;
const CACHE_SIZE = 64;
const searches = new Map<string, Search>();

/** In jq, `\w` takes in the letters of every script. */
function withUnicodeWords(pattern: string): string {
  return pattern.replace(GROUP_OR_OTHER, (item) => {
    if (item[0] === '[') return item.replace(/\\./gs, (escape) => (escape === '\\w' ? WORD_MEMBERS : escape));
    return item === '\\w' ? `[${WORD_MEMBERS}]` : item === '\\W' ? `[^${WORD_MEMBERS}]` : item;
  });
}

function prepare(pattern: Value, given: Value): Search {
  if (typeof pattern !== 'string') reject(pattern, 'is not a string');
  const flags = given === null ? '' : typeof given === 'string' ? given : reject(given, 'is not a string');
  const key = `${flags}/${pattern}`;
  let search = searches.get(key);
  if (search) return search;
  if (/[^gimxnpsl]/.test(flags)) raise(`${flags} is not a valid modifier string`);
  if (flags.includes('l')) raise('the l modifier is not supported');
  const modes = (flags.includes('x') ? '(?x)' : '') + (/[pm]/.test(flags) ? '(?s)' : '');
  try {
    search = {
      regex: compileRegex(modes + withUnicodeWords(pattern), {
        syntax: 'perl',
        unicodeBoundaries: true,
        ignoreCase: flags.includes('i'),
      }),
      names: [...pattern.matchAll(GROUP_OR_OTHER)].filter(([text]) => text[0] === '(').map(([, name]) => name ?? null),
      global: flags.includes('g'),
      skipsEmpty: flags.includes('n'),
    };
  } catch (error) {
    throw error instanceof RegexError ? raise(`Regex failure: ${error.message}`) : error;
  }
  if (searches.size === CACHE_SIZE) searches.clear();
  searches.set(key, search);
  return search;
}

/** A lone argument may also be `[pattern, flags]`. */
function searchOf([pattern, flags]: Value[]): Search {
  if (flags !== undefined || typeof pattern === 'string') return prepare(pattern, flags ?? null);
  if (!Array.isArray(pattern) || pattern.length === 0) raise(`${kindOf(pattern)} not a string or array`);
  return prepare(pattern[0], pattern[1] ?? null);
}

function requireText(input: Value): string {
  return typeof input === 'string' ? input : reject(input, 'cannot be matched, as it is not a string');
}

/** Yields what `show` makes of each match, and nothing now and then within a long search. */
function* matchesIn(
  text: string,
  { regex, skipsEmpty, global }: Search,
  show: (match: Match) => Value,
  all: boolean = global,
): Generator<Value | void> {
  for (let from = 0; from <= text.length; ) {
    const match = text.length > LONG_TEXT ? yield* regex.execInSteps(text, from) : regex.exec(text, from);
    if (!match) return;
    const isEmpty = match.end === match.start;
    from = isEmpty ? nextCharacter(text, match.end) : match.end;
    if (isEmpty && skipsEmpty) continue;
    yield show(match);
    if (!all) return;
  }
}

function describeMatches(text: string, search: Search): Generator<Value | void> {
  let [counted, offset] = [0, 0];
  const offsetOf = (at: number): number => {
    offset += at < counted ? -codePointCount(text.slice(at, counted)) : codePointCount(text.slice(counted, at));
    counted = at;
    return offset;
  };
  return matchesIn(text, search, (match) => {
    const place = (group: number): Record<string, Value> => {
      const string = match.group(group);
      if (group > 0 && !string)
        return {
          offset: string === undefined ? -1 : offsetOf(match.groupStart(group) as number),
          string: string ?? null,
          length: 0,
        };
      return {
        offset: offsetOf(match.groupStart(group) as number),
        length: codePointCount(string as string),
        string: string as string,
      };
    };
    const whole = place(0);
    return objectOf({
      ...whole,
      captures: search.names.map((name, position) => objectOf({ ...place(position + 1), name })),
    });
  });
}

function namedCaptures(match: Match, { names }: Search): JsonObject {
  const captures: JsonObject = new Map();
  names.forEach((name, position) => name !== null && captures.set(name, match.group(position + 1) ?? null));
  return captures;
}

function searching(generate: (text: string, search: Search) => Generator<Value | void>): Builtin {
  return stream((input, args) => generate(requireText(input), searchOf(args)));
}

const match = searching(describeMatches);

const capture = searching((text, search) => matchesIn(text, search, (found) => namedCaptures(found, search)));

const scan = searching((text, search) => {
  const groupsOf = (found: Match): Value =>
    search.names.length > 0
      ? search.names.map((_, position) => found.group(position + 1) ?? null)
      : (found.group(0) as string);
  return matchesIn(text, search, groupsOf, true);
});

const splits = searching(function* (text, search) {
  let start = 0;
  const before = (found: Match): string => {
    const piece = text.slice(start, found.start);
    start = found.end;
    return piece;
  };
  yield* matchesIn(text, search, before, true);
  yield text.slice(start);
});

const test = pure((input, args) => {
  const [text, search] = [requireText(input), searchOf(args)];
  return search.skipsEmpty ? [...matchesIn(text, search, () => true, false)].includes(true) : search.regex.test(text);
});

/** The first result uses the first replacement for each match, the second the second, and so on. */
function* splice(input: Value, [found]: Value[], machine: Machine): Generator<Value | void> {
  const text = input as string;
  const edits = found as [start: number, end: number, replacements: Value[]][];
  const results = edits.reduce((most, edit) => Math.max(most, edit[2].length), 0);
  if (results === 0) yield text;
  for (let turn = 0; turn < results; turn++) {
    let [result, from]: [Value, number] = ['', 0];
    for (const [start, end, replacements] of edits) {
      if (turn < replacements.length)
        result = add(result, add(text.slice(from, start), replacements[turn], machine), machine);
      from = end;
      if (text.length > LONG_TEXT) yield;
    }
    yield add(result, text.slice(from), machine);
  }
}

export const REGEX_BUILTINS: BuiltinTable = {
  ...Object.fromEntries(
    Object.entries({ test, match, capture, scan, splits }).flatMap(([name, builtin]) =>
      [1, 2].map((arity) => [`${name}/${arity}`, builtin]),
    ),
  ),
  '_spans/2': searching((text, search) =>
    matchesIn(text, search, (found) => [found.start, found.end, namedCaptures(found, search)]),
  ),
  '_splice/1': stream(splice),
};
