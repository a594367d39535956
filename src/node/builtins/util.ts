import { runtime } from 'builtin:runtime';
import { takeBackAtomics } from './parts/lent-atomics.js';
import { format, formatWithOptions, inspect, stripVTControlCharacters } from 'node-inspect-extracted';
import { invalidType } from '../runtime/node-error.js';
import { deepEqual } from './parts/deep-equal.js';
import { parseArgs } from './parts/parse-args.js';
import { ERRORS } from './parts/system-error.js';

takeBackAtomics();

type AnyFunction = (this: unknown, ...args: unknown[]) => unknown;
type Predicate = (value: unknown) => boolean;

const PROMISIFIED = Symbol.for('nodejs.util.promisify.custom');
const TAGS =
  'Date RegExp Map Set WeakMap WeakSet Promise ArrayBuffer SharedArrayBuffer DataView Uint8Array Uint8ClampedArray ' +
  'Uint16Array Uint32Array Int8Array Int16Array Int32Array Float32Array Float64Array BigInt64Array BigUint64Array';

function tagged(tags: string): Predicate {
  const pattern = new RegExp(`^\\[object (${tags})\\]$`);
  return (value) => Object(value) === value && pattern.test(Object.prototype.toString.call(value));
}

const types: Record<string, Predicate> = {
  ...Object.fromEntries(TAGS.split(' ').map((tag) => [`is${tag}`, tagged(tag)])),
  ...Object.fromEntries(
    ['Number', 'String', 'Boolean', 'Symbol', 'BigInt'].map((tag) => [`is${tag}Object`, tagged(tag)]),
  ),
  isNativeError: tagged('Error'),
  isAnyArrayBuffer: tagged('(Shared)?ArrayBuffer'),
  isAsyncFunction: tagged('Async(Generator)?Function'),
  isGeneratorFunction: tagged('(Async)?GeneratorFunction'),
  isGeneratorObject: tagged('(Async)?Generator'),
  isArgumentsObject: tagged('Arguments'),
  isBoxedPrimitive: tagged('Number|String|Boolean|Symbol|BigInt'),
  isModuleNamespaceObject: tagged('Module'),
  isMapIterator: tagged('Map Iterator'),
  isSetIterator: tagged('Set Iterator'),
  isArrayBufferView: (value) => ArrayBuffer.isView(value),
  isTypedArray: (value) => ArrayBuffer.isView(value) && !(value instanceof DataView),
};

function promisify(original: AnyFunction & { [PROMISIFIED]?: AnyFunction }): AnyFunction {
  if (typeof original !== 'function') throw invalidType('original', 'of type function', original);
  return (
    original[PROMISIFIED] ??
    function (...args) {
      return new Promise((resolve, reject) => {
        original.call(this, ...args, (error: unknown, value: unknown) => (error ? reject(error) : resolve(value)));
      });
    }
  );
}

function callbackify(original: AnyFunction): AnyFunction {
  return function (...args) {
    const done = args.pop() as (error: unknown, value?: unknown) => void;
    runtime.when(original.apply(this, args) as Promise<unknown>, (value) => done(null, value), done);
  };
}

function deprecate(original: AnyFunction, message: string): AnyFunction {
  let warned = false;
  return function deprecated(...args) {
    if (!warned) runtime.process.emitWarning(message, 'DeprecationWarning');
    warned = true;
    return new.target ? Reflect.construct(original, args) : original.apply(this, args);
  };
}

function debuglog(section: string): AnyFunction {
  const { env, stderr, pid } = runtime.process;
  const name = section.toUpperCase();
  const enabled = (env.NODE_DEBUG ?? '').toUpperCase().split(',').includes(name);
  const log = (...args: unknown[]): void => {
    if (enabled) stderr.write(`${name} ${pid}: ${format(...args)}\n`);
  };
  return Object.assign(log, { enabled });
}

function styleText(styles: string | string[], text: string): string {
  return [styles].flat().reduceRight((inner, style) => {
    const codes = (inspect.colors as unknown as Record<string, number[] | undefined>)[style];
    if (!codes) throw invalidType('format', 'the name of a style', style);
    return `\x1b[${codes[0]}m${inner}\x1b[${codes[1]}m`;
  }, text);
}

export default {
  inspect,
  format,
  formatWithOptions,
  stripVTControlCharacters,
  styleText,
  types,
  promisify: Object.assign(promisify, { custom: PROMISIFIED }),
  callbackify,
  deprecate,
  debuglog,
  parseArgs,
  inherits(child: AnyFunction, parent: AnyFunction): void {
    Object.defineProperty(child, 'super_', { value: parent, writable: true, configurable: true });
    Object.setPrototypeOf(child.prototype, parent.prototype as object);
  },
  debug: debuglog,
  toUSVString: (text: unknown): string => String(text).toWellFormed(),
  getSystemErrorName: (errno: number): string | undefined =>
    Object.keys(ERRORS).find((code) => ERRORS[code][0] === -errno),
  // Node 20 still has these old forms.
  ...Object.fromEntries(
    ['Boolean', 'Function', 'Number', 'String', 'Symbol', 'Undefined'].map((type) => [
      `is${type}`,
      (value: unknown) => typeof value === type.toLowerCase(),
    ]),
  ),
  _extend: Object.assign,
  isArray: Array.isArray,
  isBuffer: (value: unknown): boolean => Buffer.isBuffer(value),
  isDate: types.isDate,
  isError: (value: unknown): boolean => value instanceof Error,
  isNull: (value: unknown): boolean => value === null,
  isNullOrUndefined: (value: unknown): boolean => value === null || value === undefined,
  isObject: (value: unknown): boolean => typeof value === 'object' && value !== null,
  isPrimitive: (value: unknown): boolean => Object(value) !== value,
  isRegExp: types.isRegExp,
  isDeepStrictEqual: (left: unknown, right: unknown): boolean => deepEqual(left, right, true),
  get TextEncoder(): unknown {
    return TextEncoder;
  },
  get TextDecoder(): unknown {
    return TextDecoder;
  },
};
