import { runtime } from 'builtin:runtime';
import { deepEqual } from './parts/deep-equal.js';

type Message = string | Error | undefined;
type Comparison = (actual: unknown, expected: unknown, message?: Message) => void;
type Caught = { error: unknown } | undefined;

const show = (value: unknown): string => runtime.builtin<typeof import('util')>('util').inspect(value, { depth: 10 });

class AssertionError extends Error {
  readonly code = 'ERR_ASSERTION';

  constructor({ message, ...details }: { message?: string; actual?: unknown; expected?: unknown; operator?: string }) {
    super(message);
    Object.assign(this, details);
  }
}

// On the prototype, so that the stack's heading has it.
AssertionError.prototype.name = 'AssertionError';

function raise(
  message: Message,
  fallback: () => string,
  operator: string,
  actual?: unknown,
  expected?: unknown,
): never {
  if (message instanceof Error) throw message;
  throw new AssertionError({ message: message ?? fallback(), actual, expected, operator });
}

function comparison(
  operator: string,
  wording: string,
  holds: (actual: unknown, expected: unknown) => boolean,
): Comparison {
  return (actual, expected, message) => {
    if (holds(actual, expected)) return;
    raise(message, () => `Expected ${show(actual)} ${wording} ${show(expected)}`, operator, actual, expected);
  };
}

function matches(error: unknown, expected: unknown): boolean {
  if (expected instanceof RegExp) return expected.test(String(error));
  if (typeof expected === 'function') {
    if (expected.prototype !== undefined && error instanceof expected) return true;
    return expected !== Error && !(expected.prototype instanceof Error) && expected.call({}, error) === true;
  }
  const keys = [...Object.keys(expected as object), ...(expected instanceof Error ? ['name', 'message'] : [])];
  return keys.every((key) => {
    const [found, wanted] = [error, expected].map((bag) => (Object(bag) as Record<string, unknown>)[key]);
    return wanted instanceof RegExp && typeof found === 'string' ? wanted.test(found) : deepEqual(found, wanted, true);
  });
}

function requireError(caught: Caught, noun: string, expected?: unknown, message?: Message): void {
  const [wanted, note] = typeof expected === 'string' ? [undefined, expected] : [expected, message];
  if (!caught) raise(undefined, () => `Missing expected ${noun}${note ? `: ${String(note)}` : '.'}`, 'throws');
  if (wanted === undefined || matches(caught.error, wanted)) return;
  raise(
    note,
    () => `Expected the ${noun} ${show(caught.error)} to match ${show(wanted)}`,
    'throws',
    caught.error,
    wanted,
  );
}

function forbidError(caught: Caught, noun: string): void {
  if (caught) raise(undefined, () => `Got unwanted ${noun}: ${show(caught.error)}`, 'doesNotThrow', caught.error);
}

function catchThrow(work: () => unknown): Caught {
  if (typeof work !== 'function') throw new TypeError('The "fn" argument must be of type function');
  try {
    return void work();
  } catch (error) {
    return { error };
  }
}

function catchRejection(work: Promise<unknown> | (() => Promise<unknown>)): Promise<Caught> {
  return (typeof work === 'function' ? work() : work).then(
    () => undefined,
    (error: unknown) => ({ error }),
  );
}

function ok(value: unknown, message?: Message): void {
  if (!value) raise(message, () => 'The expression evaluated to a falsy value', '==', value, true);
}

// oxlint-disable-next-line eqeqeq
const isLooselyEqual = (left: unknown, right: unknown): boolean => left == right || Object.is(left, right);
const fits = (text: unknown, pattern: unknown): boolean => (pattern as RegExp).test(text as string);

const methods = {
  AssertionError,
  ok,
  fail: (message?: Message): never => raise(message, () => 'Failed', 'fail'),
  equal: comparison('==', 'to loosely equal', isLooselyEqual),
  notEqual: comparison('!=', 'not to loosely equal', (a, b) => !isLooselyEqual(a, b)),
  strictEqual: comparison('strictEqual', 'to strictly equal', Object.is),
  notStrictEqual: comparison('notStrictEqual', 'not to strictly equal', (a, b) => !Object.is(a, b)),
  deepEqual: comparison('deepEqual', 'to loosely deep-equal', (a, b) => deepEqual(a, b, false)),
  notDeepEqual: comparison('notDeepEqual', 'not to loosely deep-equal', (a, b) => !deepEqual(a, b, false)),
  deepStrictEqual: comparison('deepStrictEqual', 'to strictly deep-equal', (a, b) => deepEqual(a, b, true)),
  notDeepStrictEqual: comparison('notDeepStrictEqual', 'not to strictly deep-equal', (a, b) => !deepEqual(a, b, true)),
  match: comparison('match', 'to match', (text, pattern) => typeof text === 'string' && fits(text, pattern)),
  doesNotMatch: comparison(
    'doesNotMatch',
    'not to match',
    (text, pattern) => typeof text === 'string' && !fits(text, pattern),
  ),
  ifError(value: unknown): void {
    if (value !== null && value !== undefined)
      raise(undefined, () => `ifError got unwanted exception: ${show(value)}`, 'ifError', value);
  },
  throws: (work: () => unknown, expected?: unknown, message?: Message): void =>
    requireError(catchThrow(work), 'exception', expected, message),
  doesNotThrow: (work: () => unknown): void => forbidError(catchThrow(work), 'exception'),
  rejects: async (work: Promise<unknown>, expected?: unknown, message?: Message): Promise<void> =>
    requireError(await catchRejection(work), 'rejection', expected, message),
  doesNotReject: async (work: Promise<unknown>): Promise<void> => forbidError(await catchRejection(work), 'rejection'),
};

const strict = Object.assign(ok.bind(undefined), methods, {
  equal: methods.strictEqual,
  notEqual: methods.notStrictEqual,
  deepEqual: methods.deepStrictEqual,
  notDeepEqual: methods.notDeepStrictEqual,
});

export default Object.assign(ok.bind(undefined), methods, { strict: Object.assign(strict, { strict }) });
