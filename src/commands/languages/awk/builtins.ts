import { strftime } from '../../../text/strftime.js';
import { nearestInstant, timeZoneOf, utcTime } from '../../../text/time-zone.js';
import { AwkArray } from './array.js';
import type { Evaluate, Expressions } from './expressions.js';
import type { Runtime } from './runtime.js';
import { type Builtin, STRING_FUNCTIONS } from './string-functions.js';
import type { Expression } from './syntax.js';
import { Fatal, isTrue, NumericText, parseConstant, toNumber, TypedRegex, type Value } from './values.js';

function withValues(compute: (runtime: Runtime, values: Value[]) => Value): Builtin {
  return (expressions, args) => {
    const values = args.map((arg) => expressions.value(arg));
    return (frame) =>
      compute(
        expressions.runtime,
        values.map((value) => value(frame)),
      );
  };
}

function mathematical(compute: (number: number) => number): Builtin {
  return (expressions, [arg]) => {
    const number = expressions.number(arg);
    return (frame) => compute(number(frame));
  };
}

/** On unsigned 64-bit integers, keeping the lowest 53 significant bits, as gawk does. */
function bitwise(name: string, compute: (integers: bigint[]) => bigint): Builtin {
  return withValues((_, values) => {
    const integers = values.map(toNumber).map((number) => {
      if (number < 0) throw new Fatal(`${name}: negative values are not allowed`);
      return number < 2 ** 64 ? BigInt(Math.trunc(number)) : 0n;
    });
    const result = BigInt.asUintN(64, compute(integers));
    return Number(result && result % ((result & -result) << 53n));
  });
}

function zoneName(runtime: Runtime, isUtc: Value): string {
  return isTrue(isUtc) ? 'GMT0' : runtime.text(runtime.table('ENVIRON').get('TZ'));
}

const now = (): number => Math.floor(Date.now() / 1000);

const OTHER_FUNCTIONS: Record<string, Builtin> = {
  cos: mathematical(Math.cos),
  exp: mathematical(Math.exp),
  int: mathematical(Math.trunc),
  log: mathematical(Math.log),
  sin: mathematical(Math.sin),
  sqrt: mathematical(Math.sqrt),
  atan2: withValues((_, [y, x]) => Math.atan2(toNumber(y), toNumber(x))),
  rand:
    ({ runtime }) =>
    () =>
      runtime.random.next(),
  srand: withValues((runtime, values) => runtime.random.reseed(values.length > 0 ? toNumber(values[0]) : now())),

  and: bitwise('and', (integers) => integers.reduce((a, b) => a & b)),
  or: bitwise('or', (integers) => integers.reduce((a, b) => a | b)),
  xor: bitwise('xor', (integers) => integers.reduce((a, b) => a ^ b)),
  compl: bitwise('compl', ([integer]) => ~integer),
  lshift: bitwise('lshift', ([integer, count]) => integer << (count & 63n)),
  rshift: bitwise('rshift', ([integer, count]) => integer >> (count & 63n)),

  strtonum: withValues((runtime, [value]) => (typeof value === 'number' ? value : parseConstant(runtime.text(value)))),
  isarray: withValues((_, [value]) => Number(value instanceof AwkArray)),
  typeof: withValues((_, [value]) => {
    if (value === undefined) return 'untyped';
    if (value instanceof TypedRegex) return 'regexp';
    return value instanceof AwkArray ? 'array' : value instanceof NumericText ? 'strnum' : typeof value;
  }),

  systime: () => now,
  strftime: withValues((runtime, [format = runtime.table('PROCINFO').get('strftime'), seconds = now(), isUtc]) =>
    strftime(runtime.text(format), Math.trunc(toNumber(seconds)) * 1000, zoneName(runtime, isUtc)),
  ),
  mktime: withValues((runtime, [specification, isUtc]) => {
    const parts = runtime.text(specification).trim().split(/\s+/);
    const [year, month, day, hour, minute, second] = parts.map((part) => parseInt(part, 10));
    const wall = utcTime(year, month - 1, day, hour * 3600 + minute * 60 + second);
    return Number.isNaN(wall) ? -1 : nearestInstant(wall, timeZoneOf(zoneName(runtime, isUtc))) / 1000;
  }),
};

/** The built-in functions that never wait. */
export function compileBuiltin(expressions: Expressions, name: string, args: readonly Expression[]): Evaluate<Value> {
  return (STRING_FUNCTIONS[name] ?? OTHER_FUNCTIONS[name])(expressions, args);
}
