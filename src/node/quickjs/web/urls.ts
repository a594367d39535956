// The Worker's own URL does the parsing.
import { engine } from 'builtin:engine';
import { runtime } from 'builtin:runtime';
import { nodeError } from '../../runtime/node-error.js';

type Pair = [string, string];
type Parts = Record<string, string>;

const INSPECT = Symbol.for('nodejs.util.inspect.custom');
const owners = new WeakMap<URLSearchParams, URL>();

function decodePairs(query: string): Pair[] {
  const { unescape } = runtime.builtin<typeof import('querystring')>('querystring');
  const fields = query.replace(/^\?/, '').replaceAll('+', ' ').split('&').filter(Boolean);
  return fields.map((field) => field.split('=')).map(([name, ...value]) => [unescape(name), unescape(value.join('='))]);
}

function encodeField(text: string): string {
  const escape = (char: string): string => `%${char.charCodeAt(0).toString(16).toUpperCase()}`;
  return encodeURIComponent(text.toWellFormed())
    .replace(/[!'()~]/g, escape)
    .replaceAll('%20', '+');
}

function encodePairs(pairs: Pair[]): string {
  return pairs.map((pair) => pair.map(encodeField).join('=')).join('&');
}

class URLSearchParams {
  #own: Pair[];

  constructor(init: string | Iterable<Pair> | Record<string, unknown> = '') {
    const given =
      typeof init === 'string' ? decodePairs(init) : Symbol.iterator in init ? [...init] : Object.entries(init);
    this.#own = given.map(([name, value]) => [String(name), String(value)]);
  }

  /** Those of a URL live in its `search`. */
  get #pairs(): Pair[] {
    const owner = owners.get(this);
    return owner ? decodePairs(owner.search) : this.#own;
  }

  set #pairs(pairs: Pair[]) {
    const owner = owners.get(this);
    if (owner) owner.search = encodePairs(pairs);
    else this.#own = pairs;
  }

  get size(): number {
    return this.#pairs.length;
  }

  getAll(name: string): string[] {
    return this.#pairs.flatMap(([key, value]) => (key === String(name) ? [value] : []));
  }

  get(name: string): string | null {
    return this.getAll(name)[0] ?? null;
  }

  has(name: string, value?: string): boolean {
    return this.getAll(name).some((one) => value === undefined || one === String(value));
  }

  append(name: string, value: string): void {
    this.#pairs = [...this.#pairs, [String(name), String(value)]];
  }

  delete(name: string, value?: string): void {
    this.#pairs = this.#pairs.filter(
      ([key, one]) => key !== String(name) || (value !== undefined && one !== String(value)),
    );
  }

  set(name: string, value: string): void {
    const pairs = this.#pairs;
    const first = pairs.findIndex(([key]) => key === String(name));
    const others = pairs.filter(([key]) => key !== String(name));
    this.#pairs = others.toSpliced(first < 0 ? others.length : first, 0, [String(name), String(value)]);
  }

  sort(): void {
    this.#pairs = this.#pairs.toSorted(([a], [b]) => Number(a > b) - Number(a < b));
  }

  entries(): Iterator<Pair> & Iterable<Pair> {
    return this.#pairs.map((pair): Pair => [...pair]).values();
  }

  keys(): Iterable<string> {
    return this.#pairs.map(([name]) => name).values();
  }

  values(): Iterable<string> {
    return this.#pairs.map(([, value]) => value).values();
  }

  forEach(visit: (value: string, name: string, all: this) => void, self?: unknown): void {
    for (const [name, value] of this.#pairs) visit.call(self, value, name, this);
  }

  [Symbol.iterator](): Iterator<Pair> {
    return this.entries();
  }

  toString(): string {
    return encodePairs(this.#pairs);
  }

  [INSPECT](): string {
    return `URLSearchParams {${this.#pairs.map(([name, value]) => ` '${name}' => '${value}'`).join(',')}${this.size > 0 ? ' ' : ''}}`;
  }
}

function parse(href: string, base?: string, part?: string, value?: string): Parts {
  const json = engine.parseUrl(href, base, part, value);
  if (json === undefined) throw Object.assign(nodeError('ERR_INVALID_URL', 'Invalid URL', TypeError), { input: href });
  return JSON.parse(json) as Parts;
}

class URL {
  declare search: string;
  #parts: Parts;
  readonly #searchParams = new URLSearchParams();

  static {
    for (const part of Object.keys(parse('about:blank'))) {
      Object.defineProperty(this.prototype, part, {
        enumerable: true,
        configurable: true,
        get(this: URL) {
          return this.#parts[part];
        },
        set(this: URL, value: unknown) {
          this.#parts =
            part === 'href' ? parse(String(value)) : parse(this.#parts.href, undefined, part, String(value));
        },
      });
    }
  }

  static canParse(href: string | URL, base?: string | URL): boolean {
    return engine.parseUrl(String(href), base?.toString()) !== undefined;
  }

  constructor(href: string | URL, base?: string | URL) {
    this.#parts = parse(String(href), base?.toString());
    owners.set(this.#searchParams, this);
  }

  get searchParams(): URLSearchParams {
    return this.#searchParams;
  }

  get [Symbol.toStringTag](): string {
    return 'URL';
  }

  toString(): string {
    return this.#parts.href;
  }

  toJSON(): string {
    return this.#parts.href;
  }

  [INSPECT](_depth: number, options: object, inspect: (value: unknown, options: object) => string): string {
    const { hash, ...parts } = this.#parts;
    return `URL ${inspect({ ...parts, searchParams: this.#searchParams, hash }, options)}`;
  }
}

export default { URL, URLSearchParams };
