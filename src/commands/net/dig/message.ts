// The wire format of DNS, from RFC 1035, and the text form of its records.
import { encode } from '../../../text/bytes.js';
import { CommandError, UsageError } from '../../failure.js';

export interface DnsRecord {
  name: string;
  type: string;
  ttl: number;
  data: string;
}

export interface Reply {
  status: string;
  flags: string[];
  answer: DnsRecord[];
  authority: DnsRecord[];
  additional: DnsRecord[];
}

const TYPES = new Map(
  Object.entries({
    A: 1,
    NS: 2,
    CNAME: 5,
    SOA: 6,
    PTR: 12,
    HINFO: 13,
    MX: 15,
    TXT: 16,
    AAAA: 28,
    SRV: 33,
    DNAME: 39,
    OPT: 41,
    DS: 43,
    RRSIG: 46,
    DNSKEY: 48,
    SVCB: 64,
    HTTPS: 65,
    ANY: 255,
    CAA: 257,
  }),
);
const STATUSES = ['NOERROR', 'FORMERR', 'SERVFAIL', 'NXDOMAIN', 'NOTIMP', 'REFUSED'];
const FLAGS = { qr: 0x8000, aa: 0x400, tc: 0x200, rd: 0x100, ra: 0x80, ad: 0x20, cd: 0x10 };
const [LONGEST_LABEL, LONGEST_NAME, POINTER, INTERNET] = [63, 255, 0xc0, 1];
const MALFORMED = 9;

export function typeNumber(name: string): number | undefined {
  const number = TYPES.get(name.toUpperCase()) ?? Number(/^type(\d+)$/i.exec(name)?.[1]);
  return number < 0x10000 ? number : undefined;
}

export const typeName = (number: number): string =>
  [...TYPES].find((entry) => entry[1] === number)?.[0] ?? `TYPE${number}`;

/** Its id is 0, as RFC 8484 asks, so that it can be cached. */
export function encodeQuery(name: string, type: number): Uint8Array {
  const labels = name === '.' ? [] : name.replace(/\.$/, '').split('.').map(encode);
  const wire = labels.flatMap((label) => [label.length, ...label]);
  if (wire.length >= LONGEST_NAME || labels.some(({ length }) => length === 0 || length > LONGEST_LABEL))
    throw new UsageError(`'${name}' is not a legal name`);
  return Uint8Array.of(0, 0, FLAGS.rd >> 8, 0, 0, 1, 0, 0, 0, 0, 0, 0, ...wire, 0, type >> 8, type & 0xff, 0, INTERNET);
}

function escaped(bytes: Uint8Array, special: RegExp): string {
  const text = Array.from(bytes, (byte) => String.fromCharCode(byte)).join('');
  return text.replace(special, '\\$&').replace(/[^ -~]/g, (char) => `\\${String(char.charCodeAt(0)).padStart(3, '0')}`);
}

const quoted = (bytes: Uint8Array): string => `"${escaped(bytes, /["\\]/g)}"`;

class Reader {
  at = 0;
  readonly #bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  fail(): never {
    throw new CommandError('the reply is not a well-formed DNS message', MALFORMED);
  }

  take(count: number): Uint8Array {
    if (count < 0 || this.at + count > this.#bytes.length) this.fail();
    return this.#bytes.subarray(this.at, (this.at += count));
  }

  number(size: number): number {
    return this.take(size).reduce((value, byte) => value * 256 + byte, 0);
  }

  counted(): Uint8Array {
    return this.take(this.number(1));
  }

  name(): string {
    let name = '';
    let resume: number | undefined;
    // Counting the steps ends a loop of pointers.
    for (let steps = 0, length; (length = this.number(1)) !== 0; steps++) {
      if (steps > LONGEST_NAME) this.fail();
      if (length < POINTER) name += `${escaped(this.take(length), /[."\\;()@$]/g).replaceAll(' ', '\\032')}.`;
      else {
        const target = (length - POINTER) * 256 + this.number(1);
        resume ??= this.at;
        this.at = target;
      }
    }
    this.at = resume ?? this.at;
    return name || '.';
  }

  record(): DnsRecord {
    const [name, type, , ttl] = [this.name(), typeName(this.number(2)), this.number(2), this.number(4)];
    const end = this.number(2) + this.at;
    const data = this.#fields(type, end).join(' ');
    return this.at === end ? { name, type, ttl, data } : this.fail();
  }

  #fields(type: string, end: number): (string | number)[] {
    const numbers = (...sizes: number[]): number[] => sizes.map((size) => this.number(size));
    switch (type) {
      case 'A':
        return [this.take(4).join('.')];
      case 'AAAA': {
        const groups = Array.from({ length: 8 }, () => this.number(2).toString(16));
        return [new URL(`http://[${groups.join(':')}]`).hostname.slice(1, -1)];
      }
      case 'CNAME':
      case 'DNAME':
      case 'NS':
      case 'PTR':
        return [this.name()];
      case 'MX':
        return [this.number(2), this.name()];
      case 'SRV':
        return [...numbers(2, 2, 2), this.name()];
      case 'SOA':
        return [this.name(), this.name(), ...numbers(4, 4, 4, 4, 4)];
      case 'CAA':
        return [this.number(1), escaped(this.counted(), /["\\]/g), quoted(this.take(end - this.at))];
      case 'HINFO':
      case 'TXT': {
        const strings: string[] = [];
        while (this.at < end) strings.push(quoted(this.counted()));
        return strings;
      }
      default: {
        // The form of RFC 3597, for any type.
        const bytes = this.take(end - this.at);
        return [
          '\\#',
          bytes.length,
          Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0'))
            .join('')
            .toUpperCase(),
        ];
      }
    }
  }
}

export function decodeReply(bytes: Uint8Array): Reply {
  const reader = new Reader(bytes);
  const [, bits, questions, ...counts] = Array.from({ length: 6 }, () => reader.number(2));
  if (!(bits & FLAGS.qr)) reader.fail();
  for (let left = questions; left > 0; left--) {
    reader.name();
    reader.take(4);
  }
  const [answer, authority, additional] = counts.map((length) =>
    Array.from({ length }, () => reader.record()).filter(({ type }) => type !== 'OPT'),
  );
  const flags = Object.entries(FLAGS).flatMap(([name, bit]) => (bits & bit ? [name] : []));
  return { status: STATUSES[bits & 15] ?? `RCODE${bits & 15}`, flags, answer, authority, additional };
}
