import { nextCharacter } from '../../../../text/regex/types.js';
import { byteLength, concatBytes, encode, isAscii } from '../../../../text/bytes.js';
import { singleQuote } from '../../../../text/quote.js';
import { BASE32, BASE64, RadixDecoder, RadixEncoder } from '../../../text/lib/radix-codec.js';
import { toByteString, upperCaseAscii } from '../../../text/lib/byte-strings.js';
import { LONG_TEXT, slicesOf } from '../../../text/lib/steps.js';
import { raise, reject, rejectPair } from '../engine/errors.js';
import { valuesOf } from '../engine/filters.js';
import type { Machine } from '../engine/machine.js';
import { splitText } from '../engine/operators.js';
import { parseNumber } from '../json/numbers.js';
import { JsonSyntaxError, parseOneInSteps } from '../json/reader.js';
import { isContainer, kindOf, numberOf, type Value } from '../json/values.js';
import { type Builtin, type BuiltinTable, pure, stream } from './kinds.js';

type Format = (input: Value, machine: Machine) => string;

const HTML_ESCAPES: Record<string, string> = { '<': '&lt;', '>': '&gt;', '&': '&amp;', "'": '&apos;', '"': '&quot;' };
const TSV_ESCAPES: Record<string, string> = { '\t': '\\t', '\n': '\\n', '\r': '\\r', '\\': '\\\\', '\0': '\\0' };
const ITEMS_PER_STEP = 4096;
const SPACE = /\p{White_Space}/u;

function rowFormat(name: string, separator: string, quote: (text: string) => string): Format {
  return (row, machine) => {
    if (!Array.isArray(row)) reject(row, `cannot be ${name}-formatted, only array`);
    const show = (cell: Value): string => {
      if (isContainer(cell)) reject(cell, 'is not valid in a csv row');
      return typeof cell === 'string' ? quote(cell) : cell === null || Number.isNaN(cell) ? '' : machine.toJson(cell);
    };
    return row.map(show).join(separator);
  };
}

function encoder(alphabet: string): Format {
  return (input, machine) => {
    const codec = new RadixEncoder(alphabet);
    return toByteString(concatBytes([codec.push(encode(machine.toText(input))), codec.finish()]));
  };
}

function decoder(alphabet: string): Format {
  return (input, machine) => {
    const text = machine.toText(input);
    const symbols = text.split('=', 1)[0];
    const codec = new RadixDecoder(alphabet, false);
    const bytes = codec.push(encode(symbols));
    if (codec.failed) reject(text, `is not valid base${alphabet.length} data`);
    if (alphabet === BASE64 && symbols.replaceAll('\n', '').length % 4 === 1)
      reject(text, 'trailing base64 byte found');
    return new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes);
  };
}

const FORMATS = new Map(
  Object.entries<Format>({
    text: (input, machine) => machine.toText(input),
    json: (input, machine) => machine.toJson(input),
    html: (input, machine) => machine.toText(input).replace(/[<>&'"]/g, (char) => HTML_ESCAPES[char]),
    uri: (input, machine) =>
      encodeURIComponent(machine.toText(input).toWellFormed()).replace(
        /[!'()*]/g,
        (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`,
      ),
    urid(input, machine) {
      const text = machine.toText(input);
      try {
        return decodeURIComponent(text);
      } catch {
        return reject(text, 'is not a valid uri encoding');
      }
    },
    csv: rowFormat('csv', ',', (text) => `"${text.replaceAll('"', '""')}"`),
    tsv: rowFormat('tsv', '\t', (text) => text.replace(/[\t\n\r\\\0]/g, (char) => TSV_ESCAPES[char])),
    sh: (input, machine) =>
      (Array.isArray(input) ? input : [input])
        .map((word) =>
          isContainer(word)
            ? reject(word, 'can not be escaped for shell')
            : typeof word === 'string'
              ? singleQuote(word)
              : machine.toJson(word),
        )
        .join(' '),
    base64: encoder(BASE64),
    base64d: decoder(BASE64),
    base32: encoder(BASE32),
    base32d: decoder(BASE32),
  }),
);

function format(input: Value, [name]: Value[], machine: Machine): string {
  if (typeof name !== 'string') reject(name, 'is not a valid format');
  const text = (FORMATS.get(name) ?? raise(`${name} is not a valid format`))(input, machine);
  machine.checkLength(text.length);
  return text;
}

/** A builtin whose input and arguments must all be strings. */
function onText(complaint: string, compute: (text: string, argument: string, machine: Machine) => Value): Builtin {
  return pure((input, [argument = ''], machine) =>
    typeof input === 'string' && typeof argument === 'string' ? compute(input, argument, machine) : raise(complaint),
  );
}

function trimmer(left: boolean, right: boolean): Builtin {
  return onText('trim input must be a string', (text) => {
    let [start, end] = [0, text.length];
    if (left) while (start < end && SPACE.test(text[start])) start++;
    if (right) while (end > start && SPACE.test(text[end - 1])) end--;
    return text.slice(start, end);
  });
}

function* fromJson(text: Value): Generator<Value | void> {
  if (typeof text !== 'string') reject(text, 'only strings can be parsed');
  try {
    yield yield* parseOneInSteps(text);
  } catch (error) {
    throw error instanceof JsonSyntaxError ? raise(`${error.message} (while parsing '${text}')`) : error;
  }
}

function* explode(text: Value, _: Value[], machine: Machine): Generator<Value | void> {
  if (typeof text !== 'string') raise('explode input must be a string');
  const codes: number[] = [];
  for (const part of slicesOf(text)) {
    for (const char of part) codes.push(char.codePointAt(0) as number);
    machine.checkItems(codes.length);
    yield;
  }
  yield codes;
}

function* split(text: Value, [separator]: Value[], machine: Machine): Generator<Value | void> {
  if (typeof text !== 'string' || typeof separator !== 'string') raise('split input and separator must be strings');
  if (text.length <= LONG_TEXT) return yield splitText(text, separator, machine);
  const pieces: string[] = [];
  for (let at = 0, end = 0; end < text.length; at = end + separator.length) {
    end = separator === '' ? nextCharacter(text, at) : text.indexOf(separator, at);
    if (end < 0) end = text.length;
    machine.checkItems(pieces.push(text.slice(at, end)));
    if (pieces.length % ITEMS_PER_STEP === 0) yield;
  }
  machine.noteKept(pieces);
  yield pieces;
}

/** Joins the texts of the items. `show` also gets the position, and a way to ask for the text so far. */
function* concatenate(
  items: Value[],
  machine: Machine,
  show: (item: Value, position: number, before: () => string) => string,
): Generator<Value | void> {
  let [text, length, pieces] = ['', 0, [] as string[]];
  const before = (): string => text + pieces.join('');
  for (let position = 0; position < items.length; position++) {
    const piece = show(items[position], position, before);
    machine.checkLength((length += piece.length), piece.length);
    if (pieces.push(piece) < ITEMS_PER_STEP) continue;
    [text, pieces] = [before(), []];
    yield;
  }
  yield before();
}

function implode(codes: Value, _: Value[], machine: Machine): Generator<Value | void> {
  if (!Array.isArray(codes)) raise('implode input must be an array');
  const characterOf = (item: Value): string => {
    const code = Math.trunc(numberOf(item) ?? NaN);
    if (Number.isNaN(code)) reject(item, "can't be imploded, unicode codepoint needs to be numeric");
    return code < 0 || code > 0x10ffff ? '\ufffd' : String.fromCodePoint(code).toWellFormed();
  };
  return concatenate(codes, machine, characterOf);
}

function join(input: Value, [separator]: Value[], machine: Machine): Generator<Value | void> {
  return concatenate(valuesOf(input), machine, (item, position, before) => {
    const gap = position > 0 ? (separator ?? '') : '';
    if (typeof gap !== 'string') rejectPair(before(), gap, 'cannot be added');
    if (isContainer(item)) rejectPair(before() + gap, item, 'cannot be added');
    return item === null ? gap : gap + machine.toText(item);
  });
}

export const STRING_BUILTINS: BuiltinTable = {
  'tostring/0': pure((input, _, machine) => machine.toText(input)),
  'tojson/0': stream((input, _, machine) => machine.toJsonInSteps(input)),
  'fromjson/0': stream(fromJson),
  'tonumber/0': pure((input) =>
    kindOf(input) === 'number'
      ? input
      : ((typeof input === 'string' ? parseNumber(input) : undefined) ?? reject(input, 'cannot be parsed as a number')),
  ),
  'toboolean/0': pure((input) =>
    typeof input === 'boolean'
      ? input
      : input === 'true' || (input !== 'false' && reject(input, 'cannot be parsed as a boolean')),
  ),
  'format/1': pure(format),
  'utf8bytelength/0': pure((input) =>
    typeof input === 'string' ? byteLength(input) : reject(input, 'only strings have UTF-8 byte length'),
  ),
  'explode/0': stream(explode),
  'implode/0': stream(implode),
  'ascii_upcase/0': onText('explode input must be a string', upperCaseAscii),
  'ascii_downcase/0': onText('explode input must be a string', (text) =>
    isAscii(text) ? text.toLowerCase() : text.replace(/[A-Z]+/g, (run) => run.toLowerCase()),
  ),
  'split/1': stream(split),
  'join/1': stream(join),
  'startswith/1': onText('startswith() requires string inputs', (text, start) => text.startsWith(start)),
  'endswith/1': onText('endswith() requires string inputs', (text, end) => text.endsWith(end)),
  'ltrimstr/1': onText('startswith() requires string inputs', (text, start) =>
    text.startsWith(start) ? text.slice(start.length) : text,
  ),
  'rtrimstr/1': onText('endswith() requires string inputs', (text, end) =>
    text.endsWith(end) ? text.slice(0, text.length - end.length) : text,
  ),
  'trim/0': trimmer(true, true),
  'ltrim/0': trimmer(true, false),
  'rtrim/0': trimmer(false, true),
};
