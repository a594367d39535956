// `Intl`, whose work is done by ../intl.ts.
import { engine } from 'builtin:engine';
import type { IntlCall, Reply } from '../natives.js';

type Locales = string | string[] | undefined;
type Method = (...args: unknown[]) => unknown;

const FORMATTING = ['format', 'formatToParts', 'formatRange', 'formatRangeToParts'];
const METHODS = {
  Collator: ['compare'],
  DateTimeFormat: FORMATTING,
  DisplayNames: ['of'],
  ListFormat: FORMATTING.slice(0, 2),
  NumberFormat: FORMATTING,
  PluralRules: ['select'],
  RelativeTimeFormat: FORMATTING.slice(0, 2),
  Segmenter: ['segment'],
};

function pack(value: unknown): IntlCall['args'][number] {
  if (value instanceof Date || typeof value === 'number')
    return ['number', Object.is(value, -0) ? '-0' : String(Number(value))];
  if (typeof value === 'bigint') return ['bigint', String(value)];
  return ['other', typeof value === 'object' && value && Symbol.iterator in value ? [...(value as string[])] : value];
}

function ask(call: IntlCall): unknown {
  const { value, error } = JSON.parse(engine.intl(JSON.stringify(call))) as Reply;
  if (error) throw new (error.name === 'RangeError' ? RangeError : TypeError)(error.message);
  return value;
}

function segments(input: string, pieces: [length: number, isWordLike: boolean | null][]): object {
  let end = 0;
  const all = pieces.map(([length, isWordLike]) => {
    const index = end;
    end += length;
    return { segment: input.slice(index, end), index, input, ...(isWordLike !== null && { isWordLike }) };
  });
  return {
    containing: (at = 0) => (at < end ? all.findLast(({ index }) => index <= at) : undefined),
    [Symbol.iterator]: () => all.values(),
  };
}

function serviceClass(kind: string, methods: string[]): unknown {
  // Some may be called without `new`, and their methods without `this`.
  function Service(locales: Locales = [], options?: object): object {
    const base = { kind, locales: [locales].flat().map(String), options };
    const bound =
      (method: string): Method =>
      (...given) => {
        const args = kind === 'DateTimeFormat' && given[0] === undefined ? [Date.now()] : given;
        const result = ask({ ...base, method, args: args.map(pack) });
        return method === 'segment' ? segments(String(args[0]), result as [number, null][]) : result;
      };
    const members = [...methods, 'resolvedOptions'].map((method) => [method, { value: bound(method) }]);
    return Object.create(Service.prototype as object, Object.fromEntries(members) as PropertyDescriptorMap) as object;
  }
  return Object.defineProperty(Service, 'name', { value: kind });
}

const services = Object.fromEntries(
  Object.entries(METHODS).map(([kind, methods]) => [kind, serviceClass(kind, methods)]),
);

const DATE = { year: 'numeric', month: 'numeric', day: 'numeric' };
const TIME = { hour: 'numeric', minute: 'numeric', second: 'numeric' };
const NAMES_DATE = /^(weekday|year|month|day|(date|time)Style)$/;
const NAMES_TIME = /^(dayPeriod|hour|minute|second|fractionalSecondDigits|(date|time)Style)$/;

function once(
  kind: string,
  method: string,
  locales: Locales = [],
  options: object | undefined,
  ...args: unknown[]
): unknown {
  return ask({ kind, locales: [locales].flat().map(String), options, method, args: args.map(pack) });
}

/** The usual fields are shown, unless the options name one that `named` matches. */
function formatDate(usual: object, ...named: RegExp[]): (date: Date, locales: Locales, options?: object) => unknown {
  return (date, locales, options = {}) => {
    const isChosen = Object.keys(options).some((key) => named.some((pattern) => pattern.test(key)));
    if (Number.isNaN(date.getTime())) return 'Invalid Date';
    // Unlike `format`, these methods give a plain space before AM and PM.
    return String(once('DateTimeFormat', 'format', locales, { ...(!isChosen && usual), ...options }, date)).replaceAll(
      '\u202f',
      ' ',
    );
  };
}

export default {
  Intl: services,
  /** What the language's own methods of these names do, given `this` first. */
  methods: {
    'String.localeCompare': (text: string, other: unknown, locales: Locales, options?: object): unknown =>
      once('Collator', 'compare', locales, options, String(text), String(other)),
    'Number.toLocaleString': (value: number, locales: Locales, options?: object): unknown =>
      once('NumberFormat', 'format', locales, options, Number(value)),
    'BigInt.toLocaleString': (value: bigint, locales: Locales, options?: object): unknown =>
      once('NumberFormat', 'format', locales, options, BigInt(value)),
    'Date.toLocaleString': formatDate({ ...DATE, ...TIME }, NAMES_DATE, NAMES_TIME),
    'Date.toLocaleDateString': formatDate(DATE, NAMES_DATE),
    'Date.toLocaleTimeString': formatDate(TIME, NAMES_TIME),
  },
};
