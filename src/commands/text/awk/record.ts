import type { Runtime } from './runtime.js';
import { type Splitter, splitAtBlanks } from './splitters.js';
import { Fatal, fromInput, type Value } from './values.js';

/** `$0` and its fields. Each is worked out from the other only when, and as far as, it is asked for. */
export class CurrentRecord {
  /** How the next record will be split. */
  splitter: Splitter = splitAtBlanks;
  readonly #runtime: Runtime;
  #split: Splitter = splitAtBlanks;
  /** `undefined` once a field has changed. */
  #text: string | undefined = '';
  #fields: string[] = [];
  /** Where splitting stopped, or -1 when it is complete. */
  #splitTo = -1;
  /** What the program has stored in fields, which keeps its type. */
  #stored: Value[] | undefined;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  load(text: string): void {
    this.#text = text;
    this.#split = this.splitter;
    this.#splitTo = 0;
    this.#stored = undefined;
  }

  get whole(): string {
    return this.#text ?? this.#rebuild();
  }

  get count(): number {
    if (this.#splitTo >= 0) this.#splitUpTo(Infinity);
    return this.#fields.length;
  }

  set count(count: number) {
    if (!(count >= 0)) throw new Fatal('NF set to negative value');
    this.#runtime.checkCount(count);
    const wanted = Math.trunc(count);
    for (let have = this.count; have < wanted; have++) this.#fields.push('');
    this.#fields.length = wanted;
    this.#stored = this.#stored?.slice(0, wanted + 1);
    this.#text = undefined;
  }

  /** `index` is an integer. */
  text(index: number): string {
    if (index === 0) return this.whole;
    if (!(index > 0)) throw new Fatal(`attempt to access field ${index}`);
    if (this.#splitTo === 0 || (this.#splitTo > 0 && index > this.#fields.length)) this.#splitUpTo(index);
    return index <= this.#fields.length ? this.#fields[index - 1] : '';
  }

  value(index: number): Value {
    return this.#stored?.[index] ?? fromInput(this.text(index));
  }

  /** The number that the program stored in a field, which its text may have rounded. */
  storedNumber(index: number): number | undefined {
    const stored = this.#stored?.[index];
    return typeof stored === 'number' ? stored : undefined;
  }

  store(index: number, value: Value): void {
    const text = this.#runtime.text(value);
    if (index === 0) return this.load(text);
    if (!(index > 0)) throw new Fatal(`attempt to access field ${index}`);
    if (index > this.count) this.count = index;
    this.#fields[index - 1] = text;
    (this.#stored ??= [])[index] = value;
    this.#text = undefined;
  }

  #splitUpTo(wanted: number): void {
    if (this.#splitTo === 0) this.#fields = [];
    const text = this.#text as string;
    this.#splitTo = this.#split(text, this.#splitTo, wanted, this.#fields);
    this.#runtime.charge(text.length);
  }

  #rebuild(): string {
    return (this.#text = this.#runtime.checked(this.#fields.join(this.#runtime.outputSeparator)));
  }
}
