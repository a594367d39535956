import { ITEM_BYTES } from '../../../kernel/memory.js';
import type { Runtime } from './runtime.js';
import { Bounds, FIELDS_PER_STEP, fieldOf, type Splitter, splitAtBlanks } from './splitters.js';
import { Fatal, fromInput, type Value } from './values.js';

/** The most that a program's rules do with fields: read some, use NF, or change one. */
export type FieldUse = 'some' | 'count' | 'edit';

/** For so few, adding them up one by one is quicker than the engine's `join`. */
const FEW_FIELDS = 32;

function joinFields(fields: string[], separator: string): string {
  if (fields.length === 0 || fields.length > FEW_FIELDS) return fields.join(separator);
  let text = fields[0];
  for (let index = 1; index < fields.length; index++) text += separator + fields[index];
  return text;
}

/** `$0` and its fields. Each is worked out from the other only when, and as far as, it is asked for. */
export class CurrentRecord {
  /** How the next record will be split. */
  splitter: Splitter = splitAtBlanks;
  readonly #runtime: Runtime;
  readonly #bounds = new Bounds();
  #split: Splitter = splitAtBlanks;
  /** `undefined` from when a field changes until the record is joined again. */
  #text: string | undefined = '';
  /** Where splitting stopped, or -1 when it is complete. */
  #splitTo = -1;
  /** Once the program changes a field, these take over from the bounds. */
  #edited: string[] | undefined;
  /** The fields of a long record, cut out beforehand for a change that is to come. */
  #prepared: string[] | undefined;
  /** What the program has stored in fields, which keeps its type. */
  #stored: Value[] | undefined;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  load(text: string): void {
    this.#text = text;
    this.#split = this.splitter;
    this.#splitTo = text === '' ? -1 : 0;
    this.#bounds.count = 0;
    this.#edited = this.#prepared = this.#stored = undefined;
  }

  get whole(): string {
    return (this.#text ??= this.#runtime.checked(joinFields(this.#edit(), this.#runtime.outputSeparator)));
  }

  get count(): number {
    if (this.#splitTo >= 0) this.#splitUpTo(this.#runtime.ctx.limits.arrayLength + 1);
    return this.#edited?.length ?? this.#bounds.count;
  }

  set count(count: number) {
    if (!(count >= 0)) throw new Fatal('NF set to negative value');
    this.#runtime.checkCount(count);
    const wanted = Math.trunc(count);
    const fields = this.#edit();
    while (fields.length < wanted) fields.push('');
    fields.length = wanted;
    if (this.#stored && this.#stored.length > wanted) this.#stored.length = wanted + 1;
  }

  /** `index` is an integer. */
  text(index: number): string {
    if (index === 0) return this.whole;
    if (!(index > 0)) throw new Fatal(`attempt to access field ${index}`);
    if (this.#edited) return this.#edited[index - 1] ?? '';
    const bounds = this.#bounds;
    if (index > bounds.count && this.#splitTo >= 0) this.#splitUpTo(index);
    return index <= bounds.count ? fieldOf(this.#text as string, bounds, index - 1, this.#split) : '';
  }

  value(index: number): Value {
    if (index === 0 && this.#edited) return this.whole;
    return this.#stored?.[index] ?? fromInput(this.text(index));
  }

  /** The number that the program stored in a field, which its text may have rounded. */
  storedNumber(index: number): number | undefined {
    const stored = index > 0 ? this.#stored?.[index] : undefined;
    return typeof stored === 'number' ? stored : undefined;
  }

  store(index: number, value: Value): void {
    const text = this.#runtime.text(value);
    if (!(index >= 0)) throw new Fatal(`attempt to access field ${index}`);
    if (index === 0) this.load(text);
    else {
      if (index > this.count) this.count = index;
      this.#edit()[index - 1] = text;
    }
    (this.#stored ??= [])[index] = value;
  }

  /** Splits a long record beforehand. It stops short of the limit, which is for whatever asks for the fields to meet. */
  *splitInSteps(use: FieldUse): Generator<void> {
    const most = this.#runtime.ctx.limits.arrayLength;
    for (let wanted = FIELDS_PER_STEP; this.#splitTo >= 0 && wanted < most; wanted += FIELDS_PER_STEP) {
      this.#splitTo = this.#split(this.#text as string, this.#splitTo, wanted, this.#bounds);
      this.#runtime.checkCount(this.#bounds.count);
      yield;
    }
    if (use !== 'edit' || this.#splitTo >= 0) return;
    const { count } = this.#bounds;
    this.#runtime.ctx.memory.ensureRoom(ITEM_BYTES * count);
    const fields = (this.#prepared = Array<string>(count));
    for (let index = 0; index < count; index++) {
      fields[index] = this.text(index + 1);
      if (index % FIELDS_PER_STEP === 0) yield;
    }
  }

  /** The fields, to be changed. */
  #edit(): string[] {
    this.#edited ??= this.#prepared;
    if (!this.#edited) {
      const fields = [];
      for (let index = 1, { count } = this; index <= count; index++) fields.push(this.text(index));
      this.#edited = fields;
    }
    this.#text = undefined;
    return this.#edited;
  }

  #splitUpTo(wanted: number): void {
    const text = this.#text as string;
    this.#splitTo = this.#split(text, this.#splitTo, wanted, this.#bounds);
    this.#runtime.charge(text.length);
    this.#runtime.checkCount(this.#bounds.count);
  }
}
