// `printf`, as the builtin and the command share it.
import { byteLength, decode, encode, isAscii, recompose } from './bytes.js';
import { expandEscapes } from './escapes.js';
import {
  type BinaryFloat,
  type Directive,
  formatFloat,
  formatInteger,
  type FormatSpec,
  pad,
  parseFormat,
  parseLongDouble,
  withStars,
} from './format.js';
import { detached } from './ropes.js';

export interface PrintfHost {
  /** For `%q`. */
  quote(text: string): string;
  /** For `%(format)T`. */
  formatTime?(format: string, seconds: number): string;
  /** For `%n`. */
  assign?(name: string, value: string): void;
  /** Checks the size of the output as it grows. */
  checkLength(length: number): void;
  warn(message: string): void;
}

const INTEGER = /^\s*([-+]?)(0[xX][\da-fA-F]+|0[0-7]*|[1-9]\d*)/;
const FLOAT = /^\s*([-+]?)(?:(0x[\da-f]+)|(inf(?:inity)?|nan)|((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?))/i;
const INT64_MAX = 2n ** 63n - 1n;
const UINT64_MAX = 2n ** 64n - 1n;

const MOST_FORMATS = 256;
const LONGEST_FORMAT = 1024;
const formats = new Map<string, (string | Directive)[]>();

function piecesOf(format: string): (string | Directive)[] {
  let pieces = formats.get(format);
  if (pieces) return pieces;
  const own = detached(format);
  pieces = parseFormat(own).map((piece) => (typeof piece === 'string' ? expandEscapes(piece, 'format').text : piece));
  if (formats.size >= MOST_FORMATS) formats.clear();
  if (format.length <= LONGEST_FORMAT) formats.set(own, pieces);
  return pieces;
}

/** Width and precision count bytes. */
function formatBytes(spec: FormatSpec, text: string): string {
  const { width, precision } = spec;
  if (width === undefined && precision === undefined) return text;
  const cut =
    precision === undefined
      ? text
      : isAscii(text)
        ? text.slice(0, precision)
        : decode(encode(text).subarray(0, precision));
  return pad(spec, cut, byteLength(cut));
}

export class Printf {
  status = 0;
  readonly #args: readonly string[];
  readonly #host: PrintfHost;
  #next = 0;
  #stopped = false;
  /** Where the output of this use of the format begins. */
  #roundStart = 0;

  constructor(args: readonly string[], host: PrintfHost) {
    this.#args = args;
    this.#host = host;
  }

  /** Uses the format again for as long as it takes arguments and some are left. */
  render(format: string, repeats = true): string {
    const pieces = piecesOf(format);
    let output = '';
    do {
      this.#roundStart = output.length;
      for (const piece of pieces) {
        output += typeof piece === 'string' ? piece : this.#convert(piece, output);
        if (this.#stopped) return recompose(output);
      }
      this.#host.checkLength(output.length);
    } while (repeats && this.#next > 0 && this.#next < this.#args.length);
    return recompose(output);
  }

  #text(): string {
    return this.#args[this.#next++] ?? '';
  }

  #fail(message: string): string {
    this.#host.warn(message);
    this.status = 1;
    return '';
  }

  #convert(directive: Directive, before: string): string {
    const spec = withStars(directive, () => Number(this.#integer(false)));
    const { conversion } = spec;
    this.#host.checkLength(Math.max(spec.width ?? 0, 'sbqQ'.includes(conversion) ? 0 : (spec.precision ?? 0)));
    switch (directive.position === undefined ? conversion : '$') {
      case 's':
        return formatBytes(spec, this.#text());
      case 'd':
      case 'i':
      case 'u':
      case 'o':
      case 'x':
      case 'X':
        return formatInteger(spec, this.#integer(conversion !== 'd' && conversion !== 'i'));
      case 'c':
        return formatBytes({ ...spec, precision: 1 }, this.#text() || '\0');
      case 'b': {
        const { text, stopped } = expandEscapes(this.#text(), 'argument');
        this.#stopped = stopped;
        return formatBytes(spec, text);
      }
      case 'q':
        return formatBytes(spec, this.#host.quote(this.#text()));
      case 'Q':
        return formatBytes({ ...spec, precision: undefined }, this.#host.quote(this.#text().slice(0, spec.precision)));
      default:
        if (/^[aefg]$/i.test(conversion) && directive.position === undefined) return formatFloat(spec, this.#float());
        if (conversion === 'T' && directive.timeFormat !== undefined && this.#host.formatTime) {
          const seconds = this.#next < this.#args.length ? Number(this.#integer(false)) : -1;
          return formatBytes(spec, this.#host.formatTime(directive.timeFormat || '%X', seconds));
        }
        if (conversion === 'n' && this.#host.assign) {
          this.#host.assign(this.#text(), String(byteLength(before.slice(this.#roundStart))));
          return '';
        }
        this.#stopped = true;
        return this.#fail(
          conversion ? `\`${conversion}': invalid format character` : `\`${spec.source}': missing format character`,
        );
    }
  }

  /** A leading quote stands for the code of the character after it. */
  #characterCode(text: string): number | undefined {
    if (text[0] !== "'" && text[0] !== '"') return undefined;
    const code = text.codePointAt(1) ?? 0;
    return code >= 0xdc80 && code <= 0xdcff ? code - 0xdc00 : code;
  }

  #integer(unsigned: boolean): number | bigint {
    const text = this.#text();
    if (/^(0|-?[1-9]\d{0,14}|)$/.test(text)) return Number(text);
    const code = this.#characterCode(text);
    if (code !== undefined) return code;
    const [matched = '', sign = '', digits = '0'] = INTEGER.exec(text) ?? [];
    if (matched !== text)
      this.#fail(`${text}: invalid ${/^0\d/.test(text) ? 'octal ' : text.startsWith('0x') ? 'hex ' : ''}number`);
    const magnitude = BigInt(/^0\d/.test(digits) ? `0o${digits}` : digits);
    const largest = unsigned ? UINT64_MAX : sign === '-' ? INT64_MAX + 1n : INT64_MAX;
    if (magnitude <= largest) return sign === '-' ? -magnitude : magnitude;
    this.#host.warn(`warning: ${text}: Numerical result out of range`);
    return sign === '-' && !unsigned ? -largest : largest;
  }

  #float(): number | BinaryFloat {
    const text = this.#text();
    const code = this.#characterCode(text);
    if (code !== undefined) return code;
    const [matched = '', sign = '', hex, word, decimal = '0'] = FLOAT.exec(text) ?? [];
    if (matched !== text) this.#fail(`${text}: invalid number`);
    if (word) return /nan/i.test(word) ? Number.NaN : sign === '-' ? -Infinity : Infinity;
    return parseLongDouble(sign + (hex ? BigInt(hex).toString() : decimal));
  }
}
