import { LONG_TEXT } from '../../text/lib/steps.js';
import { MemoryMeter } from '../lib/memory-meter.js';
import { LimitError } from '../../../kernel/limits.js';
import { compareBytewise, recompose } from '../../../text/bytes.js';
import { compileRegex, type Regex } from '../../../text/regex/index.js';
import { compacted } from '../../../text/ropes.js';
import type { ToolContext } from '../../tool-context.js';
import type { Coding } from '../../text/lib/byte-locale.js';
import { AWK_VERSION } from '../../versions.js';
import { AwkArray, type Key } from './array.js';
import { searchPath } from './libraries.js';
import { notFinite, sprintf } from './printf.js';
import { Random } from './random.js';
import { CurrentRecord } from './record.js';
import {
  type Splitter,
  splitAtBlanks,
  splitAtRegex,
  splitAtCharacter,
  splitByContent,
  splitByWidths,
  splitCharacters,
  splitCsv,
} from './splitters.js';
import { comparesAsText, fromInput, isIntegerKey, isTrue, keyOf, notScalar, toNumber, type Value } from './values.js';

export interface Global {
  value: Value;
  /** For the variables that steer awk itself. */
  onChange: ((value: Value) => void) | undefined;
}

/** An element of an array with a short value, for the meter. */
export const ELEMENT_BYTES = 100;

/** How much longer a text is than the value that it replaces, which it often just adds to. */
function growth(old: Value, text: string): number {
  return Math.max(0, text.length - (typeof old === 'string' ? old.length : 0));
}

const REGEX_CACHE_SIZE = 500;
/** Characters of text that cost about as much to go through as one step of a program. */
const CHARACTERS_PER_STEP = 8;

/** The state of a running program, and the conversions that depend on it. */
export class Runtime {
  readonly ctx: ToolContext;
  readonly csv: boolean;
  readonly coding: Coding;
  readonly random: Random = new Random();
  readonly record: CurrentRecord = new CurrentRecord(this);
  /** Steps left until the machine looks at the clock and the output. */
  fuel = 0;
  ignoreCase = false;
  fieldSeparator = ' ';
  recordSeparator = '\n';
  outputSeparator = ' ';
  outputTerminator = '\n';
  subscriptSeparator = '\x1c';
  #conversionFormat = '%.6g';
  #outputFormat = '%.6g';
  #fieldsBy = 'FS';
  readonly meter: MemoryMeter;
  readonly #globals = new Map<string, Global>();
  readonly #regexes = new Map<string, Regex>();

  constructor(ctx: ToolContext, csv: boolean, coding: Coding) {
    this.coding = coding;
    this.ctx = ctx;
    this.meter = new MemoryMeter(ctx);
    this.csv = csv;
    const steer = (name: string, initial: Value, onChange: (text: string, value: Value) => void): void => {
      Object.assign(this.global(name), { value: initial, onChange: (now: Value) => onChange(this.text(now), now) });
    };
    const fromEntries = (entries: [string, string | number][]): AwkArray =>
      new AwkArray(
        entries.map(([key, value]) => [
          keyOf(coding.fromText(key)),
          typeof value === 'string' ? fromInput(coding.fromText(value)) : value,
        ]),
      );
    const { pid, uid, gid, parent } = ctx.process;
    const identity = { pid, ppid: parent?.pid ?? 0, uid, euid: uid, gid, egid: gid };
    this.set(
      'PROCINFO',
      fromEntries(Object.entries({ ...identity, version: AWK_VERSION, FS: 'FS', strftime: '%a %b %e %H:%M:%S %Z %Y' })),
    );
    this.set('ENVIRON', fromEntries(Object.entries({ ...ctx.env, AWKPATH: searchPath(ctx) })));
    for (const name of ['NR', 'FNR', 'RSTART', 'ARGIND']) this.set(name, 0);
    for (const name of ['FILENAME', 'RT', 'ERRNO']) this.set(name, '');
    this.set('RLENGTH', -1);
    steer('NF', 0, (_, value) => (this.record.count = toNumber(value)));
    steer('ORS', '\n', (text) => (this.outputTerminator = text));
    steer('SUBSEP', '\x1c', (text) => (this.subscriptSeparator = text));
    steer('CONVFMT', '%.6g', (text) => (this.#conversionFormat = text));
    steer('OFMT', '%.6g', (text) => (this.#outputFormat = text));
    steer('OFS', ' ', (text) => {
      // A record whose fields have changed is joined with the separator of that time.
      this.record.text(0);
      this.outputSeparator = text;
    });
    steer('RS', '\n', (text) => {
      this.recordSeparator = text;
      this.#splitFieldsBy(this.#fieldsBy);
    });
    steer('IGNORECASE', 0, (_, value) => {
      this.ignoreCase = isTrue(value);
      this.#regexes.clear();
      this.#splitFieldsBy(this.#fieldsBy);
    });
    steer('FS', ' ', (text) => {
      this.fieldSeparator = text;
      this.#splitFieldsBy('FS');
    });
    steer('FPAT', '[^[:space:]]+', () => this.#splitFieldsBy('FPAT'));
    steer('FIELDWIDTHS', '', () => this.#splitFieldsBy('FIELDWIDTHS'));
    this.#splitFieldsBy('FS');
  }

  global(name: string): Global {
    let global = this.#globals.get(name);
    if (!global) this.#globals.set(name, (global = { value: undefined, onChange: undefined }));
    return global;
  }

  set(name: string, value: Value): void {
    const global = this.global(name);
    global.value = value;
    global.onChange?.(value);
  }

  /** One of awk's own arrays. */
  table(name: 'ARGV' | 'ENVIRON' | 'PROCINFO'): AwkArray {
    return this.global(name).value as AwkArray;
  }

  readonly text = (value: Value): string => {
    if (typeof value === 'string') return value;
    if (typeof value === 'number') return this.#numberText(value, this.#conversionFormat);
    return value === undefined ? '' : value instanceof AwkArray ? notScalar() : value.text;
  };

  /** A value as ordinary text, for use outside the program. */
  outsideText(value: Value): string {
    return recompose(this.coding.toText(this.text(value)));
  }

  outputText(value: Value): string {
    return typeof value === 'number' ? this.#numberText(value, this.#outputFormat) : this.text(value);
  }

  #numberText(number: number, format: string): string {
    if (Number.isSafeInteger(number)) return `${number}`;
    if (Number.isInteger(number)) return `${BigInt(number)}`;
    return Number.isFinite(number)
      ? sprintf(format, [number], () => this.#numberText(number, '%.6g'), this.coding.bytes)
      : notFinite(number);
  }

  key(value: Value): Key {
    return typeof value === 'number' && isIntegerKey(value) ? value : keyOf(this.text(value));
  }

  /** Negative, zero or positive; NaN if either is. */
  compare(left: Value, right: Value): number {
    if (comparesAsText(left) || comparesAsText(right)) return this.compareText(this.text(left), this.text(right));
    const a = toNumber(left);
    const b = toNumber(right);
    return a < b ? -1 : a > b ? 1 : a === b ? 0 : NaN;
  }

  compareText(left: string, right: string): number {
    if (left === right) return 0;
    if (!this.ignoreCase) return compareBytewise(left, right);
    return compareBytewise(this.coding.changeCase(left, false), this.coding.changeCase(right, false));
  }

  regex(source: string): Regex {
    let regex = this.#regexes.get(source);
    if (!regex) {
      if (this.#regexes.size === REGEX_CACHE_SIZE) this.#regexes.clear();
      this.#regexes.set(
        source,
        (regex = compileRegex(source, {
          syntax: 'awk',
          ignoreCase: this.ignoreCase,
          bytes: this.coding.bytes,
        })),
      );
    }
    return regex;
  }

  /** What a value of FS means. */
  splitterFor(separator: string): Splitter {
    if (separator === ' ') return splitAtBlanks;
    if (separator === '') return splitCharacters;
    return separator.length === 1 ? splitAtCharacter(separator) : splitAtRegex(this.regex(separator));
  }

  #splitFieldsBy(name: string): void {
    this.table('PROCINFO').set('FS', (this.#fieldsBy = name));
    this.record.splitter = this.#recordSplitter(name, this.text(this.global(name).value));
  }

  #recordSplitter(name: string, setting: string): Splitter {
    if (this.csv) return splitCsv;
    if (name === 'FPAT') return splitByContent(this.regex(setting));
    if (name === 'FIELDWIDTHS') return splitByWidths(setting);
    // Between blank lines, a newline also separates fields.
    if (this.recordSeparator === '' && setting.length === 1 && setting !== ' ') {
      return splitAtRegex(compileRegex([setting, '\n'], { syntax: 'fixed', bytes: this.coding.bytes }));
    }
    return this.splitterFor(setting);
  }

  /** Accounts for work on a text or array of this size, so that slow steps bring the next check closer. */
  charge(size: number): void {
    this.fuel -= (size / CHARACTERS_PER_STEP) | 0;
    this.meter.grown += size;
  }

  checked(text: string): string {
    if (text.length > this.ctx.limits.stringLength) throw new LimitError(this.ctx.limits, 'stringLength');
    this.charge(text.length);
    return compacted(text);
  }

  /** `checked`, for texts put end to end, which takes next to no memory. */
  joined(text: string): string {
    this.meter.grown -= text.length;
    return this.checked(text);
  }

  /** Every global variable, for the meter. */
  get roots(): unknown {
    return this.#globals;
  }

  checkCount(count: number): void {
    if (count > this.ctx.limits.arrayLength) throw new LimitError(this.ctx.limits, 'arrayLength');
  }

  /** `array.placeOf`, which also accounts for a new element. */
  placeOf(array: AwkArray, key: Key): number {
    const { size } = array;
    const place = array.placeOf(key);
    if (array.size === size) return place;
    this.meter.grown += ELEMENT_BYTES + (typeof key === 'string' ? key.length : 0);
    this.checkCount(size + 1);
    return place;
  }

  storeAt({ values }: AwkArray, place: number, value: Value): void {
    if (typeof value === 'string')
      this.meter.grown += value.length > LONG_TEXT ? growth(values[place], value) : value.length;
    values[place] = value;
  }

  store(array: AwkArray, key: Key, value: Value): void {
    this.storeAt(array, this.placeOf(array, key), value);
  }
}
